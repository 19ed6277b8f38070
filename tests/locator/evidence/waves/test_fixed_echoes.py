"""A neighbouring line's echo recurs in every event. Once it is learned, it no longer passes for the fault's."""

from functools import cache

import pytest

from locator.documents.learned import Learned
from locator.evidence import waves
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.waves.echo_places import probabilities
from locator.network.place import Place
from locator.network.route import Route
from locator.recordings.preparation import prepare
from locator.simulation import Bus, Fault, Grid, simulate
from tests.locator.wave_events import CURRENTS, PLAIN

NEIGHBOUR_KM = 23.0
NEIGHBOUR_US = 2 * NEIGHBOUR_KM / 0.296
GRID = Grid(first=Bus(neighbours_km=(NEIGHBOUR_KM,)))


@cache
def recorded(km):
    event, files = simulate(PLAIN, Fault(km, ohms=40), [CURRENTS], grid=GRID)
    return event, prepare(event, files)


def evidence_of(km, line=PLAIN, stations=2):
    event, records = recorded(km)
    return waves.gather(event.model_copy(update={"line": line}), Route.of(line), records[:stations], Diagnosis())


def sighting(km, placed=True):
    place = Place(km, (km - 0.2, km + 0.2)) if placed else None
    return waves.unexplained_echoes(PLAIN, evidence_of(km).arrivals, place)


def delays_us(*sightings):
    return [echo.delay_us for echo in waves.recurring_echoes(sightings).get("West", ())]


def test_the_neighbours_round_trip_is_learned_from_two_faults():
    assert pytest.approx(NEIGHBOUR_US, abs=3) in delays_us(sighting(37), sighting(71))


def test_one_event_teaches_no_echo():
    assert delays_us(sighting(37)) == []


def test_a_fault_that_recurs_at_one_tower_is_not_learned():
    assert pytest.approx(2 * 37 / 0.296, abs=3) not in delays_us(sighting(37), sighting(37))
    assert delays_us(sighting(37, placed=False), sighting(37, placed=False)) == []


def test_a_learned_echo_stops_competing():
    def chance_at(km, evidence):
        places = zip(evidence.readings, probabilities(evidence.readings), strict=True)
        return sum(chance for reading, chance in places if abs(reading.km - km) < 1)

    fixed = waves.recurring_echoes([sighting(37), sighting(71)])
    taught = PLAIN.model_copy(update={"learned": Learned(sections=PLAIN.sections_key, fixed_echoes=fixed)})
    before, after = evidence_of(88, stations=1), evidence_of(88, taught, stations=1)
    assert chance_at(NEIGHBOUR_KM, after) < chance_at(NEIGHBOUR_KM, before) / 5
    assert chance_at(88, before) < 0.5 < chance_at(88, after)
