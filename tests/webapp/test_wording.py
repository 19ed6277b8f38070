import re
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lines import towers
from tests.webapp.reports import samples
from webapp.reports import cursors
from webapp.wording import digits, summary, verdict


def test_a_located_fault_is_told_from_both_ends_with_its_section_and_span():
    assert str(verdict(samples.result(), samples.line())).splitlines() == [
        "Phase B to earth, 30.1 km from North (± 0.3 km), 69.9 km from Port.",
        "Overhead section Hill, between towers 76 and 77.",
        "Search from tower 75 to tower 78.",
        "The probability that the fault is in a cable is under 1 %.",
    ]


@pytest.mark.parametrize(
    ("distance_km", "interval_km", "text"),
    [
        (84.1234, (83.8234, 84.4234), "84.1 km (± 0.3 km)"),
        (84.1234, (84.0834, 84.1634), "84.12 km (± 0.04 km)"),
        (84.1234, (84.0034, 84.2434), "84.12 km (± 0.12 km)"),
        (84.1234, (83.8134, 84.4334), "84.1 km (± 0.4 km)"),
        (84.1234, (61.1234, 107.1234), "84 km (± 23 km)"),
        (1.50012, (1.5001, 1.50014), "1.500 km (± 0.001 km)"),
        (0.1, (0.0, 1.25), "0.1 km (0.0 to 1.3 km)"),
    ],
)
def test_a_distance_has_no_more_digits_than_its_interval_supports(distance_km, interval_km, text):
    assert digits.distance(distance_km, interval_km) == text


@given(st.floats(0, 2000), st.floats(0, 100), st.floats(0, 100))
def test_rounding_never_narrows_an_interval(distance_km, below_km, above_km):
    text = digits.margin(distance_km, (distance_km - below_km, distance_km + above_km))
    numbers = [float(number) for number in re.findall(r"-?[\d.]+", text)]
    below, above = numbers * 2 if text.startswith("±") else (distance_km - numbers[0], numbers[1] - distance_km)
    assert below >= below_km - 1e-5
    assert above >= above_km - 1e-5


def test_candidates_are_ranked_and_none_is_given_as_the_answer():
    words = verdict(samples.ambiguous(), samples.line())
    assert words.headline == "Phase B to earth, at one of 2 places."
    assert words.candidates[0].startswith("30.1 km from North (± 0.3 km)")
    assert words.candidates[1].endswith("Cable section Bay, beyond tower 226. Probability 35 %.")
    assert words.where == "The probability that it is somewhere else is 5 %."
    assert words.cable.endswith("is 35 %.")


@pytest.mark.parametrize("status", ["external", "no_fault", "undetermined", "error"])
def test_a_verdict_that_locates_nothing_gives_its_reason_and_no_distance(status):
    result = samples.result(status=status, reason="the wave passed through", cable_probability=None)
    assert str(verdict(result, samples.line())).endswith("\nThe wave passed through.")
    assert "km" not in str(verdict(result, samples.line())) + summary(result)


def test_a_plain_line_with_one_station_needs_no_section_or_cable_probability():
    line = samples.line(
        sections=[{"kind": "cable", "length_km": 100}], stations=[{"name": "Set", "at_km": 0}], towers=[]
    )
    text = str(verdict(samples.result(fault_type=None, cable_probability=1), line))
    assert text == "Fault, 30.1 km from Set (± 0.3 km), 69.9 km from the far end."


def test_at_a_joint_the_words_keep_the_section_that_the_verdict_chose():
    result = samples.result(distance_km=90, interval_km=[89.7, 90.3], section="Bay")
    assert verdict(result, samples.line(towers=[])).where == "Cable section Bay."


@pytest.mark.parametrize(
    ("at_km", "words"), [(25, "5.1 km from Mid toward Port"), (40, "9.9 km from Mid toward North")]
)
def test_without_towers_the_place_is_also_counted_from_a_nearer_station(at_km, words):
    stations = [{"name": name, "at_km": km} for name, km in (("North", 0), ("Mid", at_km), ("Port", 100))]
    assert verdict(samples.result(), samples.line(towers=[], stations=stations)).where.endswith(f"Hill, {words}.")


def test_the_words_need_no_django():
    code = "import sys, webapp.wording; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_position_lies_between_its_towers_and_is_never_guessed_beyond_them():
    assert str(towers.position(samples.line(), 30.1)) == "50.27090, 8.00000"
    assert towers.position(samples.line(), 95) is None


def test_a_span_across_the_date_line_takes_the_short_way():
    ends = [{"name": "a", "at_km": 0, "latitude": 0, "longitude": 179.9}]
    ends.append({"name": "b", "at_km": 40, "latitude": 0, "longitude": -179.7})
    assert towers.position(samples.line(towers=ends), 20).longitude == pytest.approx(-179.9)


def test_cursors_give_distances_through_each_sections_own_velocity():
    # Half of 200 µs is 30 km overhead, or from Port 10 km of cable and 15 km more. The line takes 350 µs.
    assert cursors.reading(samples.line(), 200) == (
        "Δt = 200.00 µs. As an echo: 30.00 km from North, or 25.00 km from Port. "
        "Between the ends' first fronts: 22.50 km from North if its front came first, else 82.50 km."
    )


def test_cursors_further_apart_than_a_round_trip_give_cycles_and_no_distance():
    text = cursors.reading(samples.line(), 50_000)
    assert text.startswith("Δt = 50.00 ms, or 2.50 cycles.")
    assert "km" not in text


def test_an_interval_across_a_joint_names_the_other_section_too():
    result = samples.result(distance_km=90.2, interval_km=[89.7, 90.7], section="Bay")
    words = verdict(result, samples.line(towers=[]))
    assert (words.where, words.search) == ("Cable section Bay.", "The interval reaches into section Hill.")


def test_a_reason_does_not_repeat_the_warning_that_stands_below_it():
    warning = "Check the line."
    result = samples.result(status="undetermined", reason=f"No place fits. {warning}", warnings=(warning,))
    assert verdict(result, samples.line()).reason == "No place fits."


@pytest.mark.parametrize(
    ("value", "within", "shown"),
    [(0.41, 0.0044, "0.4100"), (-0.6586, 0.45, "−0.66"), (-0.0004, 0.45, "0.00"), (1234.5, 250, "1234")],
)
def test_a_learned_value_has_the_decimals_of_its_doubt(value, within, shown):
    assert digits.to_its_doubt(value, within) == shown
