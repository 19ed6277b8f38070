"""The wave methods on typed times: the published worked examples, and cases that can be worked out by hand."""

from itertools import accumulate

import pytest

from tests.locator.wave_events import CABLE, EXACT, MIXED, OVERHEAD, PLAIN, exhibit, holds, line_of, row, typed, warned

STRAIT = line_of(
    (("overhead", 300), 124.411),
    (("cable", 189), 31.4),
    (("overhead", 300), 13.468),
    stations={"M": 0, "P": 124.411, "Q": 155.811, "N": 169.279},
)
LENGTHS_KM = (12, 21, 14, 26, 8, 17, 21, 34, 15, 27, 22, 15, 30, 22, 16)
FIFTEEN = line_of(
    *((("cable", 172.092) if k % 2 else ("overhead", 292.546), km) for k, km in enumerate(LENGTHS_KM)),
    stations={f"K{k}": km for k, km in enumerate(accumulate(LENGTHS_KM, initial=0))},
    tolerance=EXACT | {"clock_us": 0.2},
)
AT_131_KM = "629.8 588.8 466.8 418.8 267.8 240.4 141.6 69.8 127.8 179.2 336.2 411.4 498.6 601.2 729 783.6"
AT_9_KM = "30.8 10.4 132.4 180.2 331.4 358.8 457.6 529.4 727.2 778.2 934.8 1010 1097.4 1200 1327.8 1382.8"


def on_fifteen(times):
    return typed(FIFTEEN, **{f"K{k}": float(time_us) for k, time_us in enumerate(times.split())})


def test_the_published_strait_example_gives_30_km_by_its_published_thresholds():
    analysis = typed(STRAIT, M=[100, 300], P=314.8, Q=480.9, N=525.8)
    assert row(analysis.result, "section_echo").distance_km == pytest.approx(30, abs=0.001)
    decisions = exhibit(analysis, "section_echo", "Choosing the section").rows
    assert [(each[0], each[3], each[4]) for each in decisions] == [
        ("P", "248.6", "before P"),
        ("Q", "121.2", "before Q"),
    ]


def test_in_the_far_half_of_a_section_the_second_front_comes_from_its_far_joint():
    # 20 km into the cable: 105.8 µs to P and 60.3 µs to Q, whose echo reaches P 120.6 µs after the first front.
    result = typed(STRAIT, M=520.52, P=[105.82, 226.455], Q=60.32, N=105.21).result
    assert row(result, "section_echo").distance_km == pytest.approx(144.411, abs=0.001)
    assert (result.section, result.section_kind) == ("S2", "cable")


def test_a_small_clock_error_costs_the_echo_nothing():
    result = typed(STRAIT, M=[103, 303], P=314.8, Q=480.9, N=525.8).result
    assert row(result, "section_echo").distance_km == pytest.approx(30, abs=0.001)
    assert row(result, "two_ended_wave").distance_km == pytest.approx(30.45, abs=0.02)


def test_a_difference_that_equals_its_threshold_names_the_joint():
    answer = row(typed(STRAIT, M=414.7, P=0.0, Q=166.14, N=211.03).result, "section_echo")
    assert answer.distance_km == pytest.approx(124.411)
    assert "at the joint at P" in answer.notes[0]


@pytest.mark.parametrize(("times", "km"), [(AT_131_KM, 131), (AT_9_KM, 9)])
def test_the_published_fifteen_section_times_are_fitted_within_20_m(times, km):
    answer = row(on_fifteen(times).result, "linear_fit")
    assert answer.distance_km == pytest.approx(km, abs=0.02)
    assert holds(answer, km)


def test_the_misprinted_time_is_dropped_named_and_plotted():
    analysis = on_fifteen(AT_131_KM.replace("141.6", "1416"))
    assert row(analysis.result, "linear_fit").distance_km == pytest.approx(131, abs=0.02)
    assert warned(analysis.result, "K6")
    dropped = exhibit(analysis, "linear_fit", "Arrival time").series[-1]
    assert (dropped.name, dropped.labels) == ("Dropped", ("K6 (+1274 µs)",))


def test_a_cable_is_stretched_to_more_overhead_kilometres():
    first_cable = exhibit(on_fifteen(AT_131_KM), "linear_fit", "Normalised lengths").rows[1]
    assert float(first_cable[-1]) == pytest.approx(21 * 292.546 / 172.092, abs=0.001)


@pytest.mark.parametrize("km", [50, 250])
def test_two_fronts_at_each_end_need_no_velocity_and_imply_it(km):
    stated = line_of((("overhead", 299.8), 300), system="dc", frequency_hz=0, tolerance=EXACT | {"velocity_percent": 5})
    west_us, east_us, echo_us = km / 0.29, (300 - km) / 0.29, 100 / 0.29
    analysis = typed(stated, West=[west_us, west_us + echo_us], East=[east_us, east_us + echo_us])
    assert row(analysis.result, "velocity_free").distance_km == pytest.approx(km, abs=0.001)
    assert abs(row(analysis.result, "two_ended_wave").distance_km - km) == pytest.approx(3.38, abs=0.01)
    assert analysis.result.distance_km == pytest.approx(km, abs=0.001)
    assert ("Implied mean velocity", "290.00 km/ms") in exhibit(analysis, "velocity_free", "The four fronts").rows


def test_first_fronts_locate_across_mixed_sections():
    # 3 km into the cable: 135.14 + 16.67 µs to West, and 33.33 + 70.95 µs to East.
    result = typed(MIXED, West=151.80, East=104.28).result
    assert result.distance_km == pytest.approx(43, abs=0.002)
    assert result.cable_probability > 0.98


def test_a_fault_at_a_joint_is_in_the_cable_with_even_odds():
    result = typed(MIXED, West=135.135, East=120.946).result
    assert result.cable_probability == pytest.approx(0.5, abs=0.03)


def test_a_stations_delay_is_taken_off_its_time():
    stations = [{"name": "West", "at_km": 0, "delay_us": 2}, {"name": "East", "at_km": 100}]
    line = PLAIN.parse(PLAIN.dump() | {"stations": stations})
    assert typed(line, West=102.5, East=100.5).result.distance_km == pytest.approx(50)


def test_ten_microseconds_of_clock_tolerance_at_each_end_are_2_km_of_interval():
    line = line_of((OVERHEAD, 100), tolerance=EXACT | {"clock_us": 10})
    low_km, high_km = typed(line, West=0.5, East=0.5).result.interval_km
    assert (high_km - low_km) / 2 == pytest.approx(10 * 0.296 / 2**0.5, rel=0.01)


def test_a_cable_of_unknown_velocity_widens_the_interval_far_more_than_an_overhead_line():
    def width_km(section):
        low_km, high_km = typed(line_of(((section[0], None), 20)), West=10.5, East=50.5).result.interval_km
        return high_km - low_km

    assert width_km(CABLE) > 5 * width_km(OVERHEAD)


def test_times_further_apart_than_the_line_is_long_locate_nothing_and_say_why():
    result = typed(PLAIN, West=0, East=700).result
    assert result.status == "undetermined"
    assert warned(result, "700 µs apart, but a wave crosses the line in 338 µs")


def test_one_ends_two_times_leave_the_place_and_its_mirror():
    result = typed(PLAIN, West=[0, 202.7]).result
    assert result.status == "ambiguous"
    assert sorted(round(each.distance_km) for each in result.candidates) == [30, 70]


def test_a_velocity_that_no_cable_has_is_pointed_out():
    assert warned(typed(line_of((("cable", 69), 5)), West=10, East=30).result, "S1 (69 km/ms) is lower")


def test_a_method_without_its_evidence_says_what_it_needs():
    result = typed(PLAIN, West=10, East=50).result
    assert "three stations" in row(result, "linear_fit").skipped
    assert "no second front" in row(result, "velocity_free").skipped
