"""The wave methods on lines with branches."""

from dataclasses import replace

import pytest

from locator.documents import Event
from locator.methods import one_ended_wave
from locator.pipeline import weigh
from locator.simulation import Fault
from tests.locator.wave_events import CURRENTS, OVERHEAD, line_of, result_of, row, typed

KM_PER_US = 0.296


def branch(name, from_km, km):
    section = {"kind": "overhead", "length_km": km, "velocity_km_per_ms": 296}
    return {
        "name": f"{name} branch",
        "from_km": from_km,
        "sections": [section],
        "stations": [{"name": name, "at_km": km}],
    }


TEED = line_of((OVERHEAD, 70), branches=[branch("Mill", 30, 18)])
TWICE_TEED = line_of((OVERHEAD, 70), branches=[branch("Mill", 30, 18), branch("Quarry", 55, 9)])


def timed(line, **ways_km):
    """The result from first fronts that have run these distances."""
    return typed(line, **{name: km / KM_PER_US for name, km in ways_km.items()}).result


def place(answer):
    return answer.branch, pytest.approx(answer.distance_km, abs=0.1)


@pytest.mark.parametrize(
    ("ways_km", "where"),
    [
        ({"West": 12, "East": 58, "Mill": 36}, (None, 12)),
        ({"West": 41, "East": 29, "Mill": 29}, (None, 41)),
        ({"West": 41, "East": 51, "Mill": 7}, ("Mill branch", 41)),
        ({"West": 30.4, "East": 40.4, "Mill": 17.6}, ("Mill branch", 30.4)),
        ({"East": 51, "Mill": 7}, ("Mill branch", 41)),
        ({"East": 29, "Mill": 29}, (None, 41)),
        ({"West": 12, "Mill": 36}, (None, 12)),
    ],
)
def test_first_fronts_name_the_faulted_leg(ways_km, where):
    assert place(timed(TEED, **ways_km)) == where


def test_first_fronts_tell_two_branches_apart():
    assert place(timed(TWICE_TEED, West=60, East=20, Mill=48, Quarry=4)) == ("Quarry branch", 60)


@pytest.mark.parametrize(
    ("ways_km", "leg"),
    [
        ({"West": 41, "East": 51}, "on Mill branch"),
        ({"West": 41, "Mill": 29}, "on the main route past it"),
        ({"East": 58, "Mill": 36}, "on the main route before it"),
    ],
)
def test_fronts_from_the_tee_of_a_silent_leg_name_the_leg_and_place_nothing(ways_km, leg):
    result = timed(TEED, **ways_km)
    assert (result.status, leg in result.reason) == ("undetermined", True)


def test_a_wave_from_behind_a_branchs_end_is_external():
    result = timed(TEED, West=53, East=63, Mill=5)
    assert (result.status, "behind Mill" in result.reason) == ("external", True)


def test_every_wave_method_finds_a_fault_on_a_branch():
    result = result_of(TEED, Fault(41, branch="Mill branch"))
    for name in ("two_ended_wave", "linear_fit", "section_echo", "velocity_free", "clock_free_wave"):
        assert place(row(result, name)) == ("Mill branch", 41)


def test_echoes_place_a_fault_on_a_silent_leg():
    result = result_of(TEED, Fault(36, branch="Mill branch"), [replace(CURRENTS, station=s) for s in ("West", "East")])
    assert "from a tee" in row(result, "two_ended_wave").skipped
    assert place(result) == ("Mill branch", 36)


def test_echoes_name_the_leg_when_no_clock_is_synchronised():
    result = result_of(TEED, Fault(41, branch="Mill branch"), [replace(CURRENTS, clock_flagged=True)])
    assert place(result) == ("Mill branch", 41)


def test_one_ends_echo_is_looked_for_only_on_the_leg_that_the_first_fronts_came_from():
    # Alone, West's second front would be the echo of a fault at 11 km just as well.
    arrivals = [{"station": "West", "times_us": [41 / KM_PER_US, 63 / KM_PER_US]}]
    arrivals += [{"station": "East", "times_us": [51 / KM_PER_US]}]
    evidence, _, _ = weigh(Event.parse({"line": TEED, "arrivals": arrivals}), ())
    ranking = one_ended_wave._rank(evidence, evidence.waves.ends[0], None)
    assert {place.branch for place in ranking.places} == {"Mill branch"}
