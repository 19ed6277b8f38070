"""Harbour is 41.2 km of Hill and 6.3 km of Bay from North to Port. The branch to Mill leaves it at 31.5 km."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lines.places import Edit, Place, apart_km, holds
from lines.reversing import from_other_end
from locator.documents import Line
from tests.lines.samples import EVERYTHING, HARBOUR, MILL, TEED

HILL, BAY = HARBOUR["sections"]
ON_MILL = Place(36.5, "Mill branch")


def plain(*sections, names=("North", "Port"), **more):
    length_km = sum(each["length_km"] for each in sections)
    stations = [{"name": name, "at_km": km} for name, km in zip(names, (0, length_km), strict=True)]
    return {"sections": list(sections), "stations": stations} | more


def carried(before, after, place):
    return Edit(Line.parse(before), Line.parse(after)).carry(place)


@pytest.mark.parametrize(
    ("after", "expected_km"),
    [
        (plain(BAY, HILL, names=("Port", "North")), 17.5),
        (plain(HILL, BAY, names=("Port", "North")), 17.5),
        (plain(BAY, HILL, names=("Quay", "Upland")), 17.5),
        (plain(HILL, BAY, names=("Upland", "Quay")), 30),
        (plain(HILL | {"length_km": 41.9}, BAY), 30),
        (plain({"kind": "cable", "length_km": 2}, HILL, BAY), 32),
        (plain(HILL | {"length_km": 20}, HILL | {"name": "Dale", "length_km": 21.2}, BAY), 30),
        (plain(BAY | {"length_km": 6.5}, HILL | {"length_km": 41.9}, names=("Port", "North")), 18.4),
    ],
    ids=["reversed", "ends swapped", "reversed and renamed", "renamed", "longer", "extended", "split", "all at once"],
)
def test_a_place_stays_on_the_ground_when_the_line_is_edited(after, expected_km):
    assert carried(HARBOUR, after, Place(30)).km == pytest.approx(expected_km)


def test_a_place_moves_with_its_tower_unless_the_towers_were_left_counting_from_the_other_end():
    before = plain(HILL, BAY, towers=[{"name": "88", "at_km": 30}])
    assert carried(before, plain(HILL, BAY, towers=[{"name": "88", "at_km": 30.4}]), Place(30.1)) == Place(30.5)
    assert carried(before, before | plain(BAY, HILL, names=("Port", "North")), Place(30.1)) == Place(17.4)


def test_a_place_that_the_line_no_longer_reaches_is_nowhere():
    assert carried(HARBOUR, plain(HILL), Place(45)) is None
    assert carried(TEED, HARBOUR, ON_MILL) is None


def test_a_place_on_a_branch_follows_its_name_its_tee_and_a_new_choice_of_main_route():
    moved = HARBOUR | {"branches": [MILL | {"name": "Spur", "from_km": 30}]}
    assert carried(TEED, moved, ON_MILL) == Place(35, "Spur")
    to_port = {"name": "Port branch", "from_km": 31.5, "sections": [HILL | {"length_km": 9.7}, BAY]}
    to_port["stations"] = [{"name": "Port", "at_km": 16}]
    to_mill = plain(HILL | {"length_km": 31.5}, *MILL["sections"], names=("North", "Mill"), branches=[to_port])
    assert carried(TEED, to_mill, ON_MILL) == Place(36.5)
    assert carried(TEED, to_mill, Place(36.5)) == Place(36.5, "Port branch")


@settings(deadline=None, derandomize=True)
@given(st.floats(0, 1), st.booleans())
def test_counting_from_the_other_end_keeps_every_distance_to_a_station(share, on_branch):
    line = Line.parse(EVERYTHING | {"branches": [MILL]})
    place = Place(31.51 + 22.19 * share, "Mill branch") if on_branch else Place(47.5 * share)
    turned = from_other_end(line)
    assert from_other_end(turned) == line
    moved = Edit(line, turned).carry(place)
    assert apart_km(turned, moved, Place(47.5)) == pytest.approx(place.km, abs=1e-5)
    assert apart_km(turned, moved, Place(0)) == pytest.approx(apart_km(line, place, Place(47.5)), abs=1e-5)


def test_an_interval_covers_another_leg_only_if_it_reaches_the_tee():
    line = Line.parse(TEED)
    assert apart_km(line, ON_MILL, Place(33.5)) == 7
    assert holds(line, Place(32, "Mill branch"), (31, 33), Place(32.5))
    assert not holds(line, Place(33, "Mill branch"), (32, 34), Place(32.5))
