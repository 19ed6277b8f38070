"""A reclose sends the station's own wave down the line."""

from dataclasses import replace

import numpy as np
import pytest

from locator.evidence import waves
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.waves.echo_places import probabilities
from locator.network.route import Route
from locator.recordings.preparation import prepare
from locator.simulation import Bus, Energisation, Fault, Grid, simulate
from tests.locator.wave_events import CURRENTS, PLAIN, line_of

WEST = replace(CURRENTS, station="West")
NEIGHBOUR_KM = 23.0
GRID = Grid(first=Bus(neighbours_km=(NEIGHBOUR_KM,)))
UNKNOWN_VELOCITY = line_of((("overhead", None), 100))
DEAD_TIME_S = 0.3


def recorded(cause):
    event, files = simulate(PLAIN, cause, [WEST], grid=GRID)
    return event.model_copy(update={"line": UNKNOWN_VELOCITY}), prepare(event, files)[0]


def chance_at(km, evidence):
    places = zip(evidence.readings, probabilities(evidence.readings), strict=True)
    return sum(chance for reading, chance in places if abs(reading.km - km) < 1)


def in_a_second_record(fault, closing):
    return fault, replace(closing, index=1, start_ns=fault.start_ns + round(DEAD_TIME_S * 1e9))


def in_the_same_record(fault, closing):
    """The current dies away slowly, and the line is then dead but for the recorder's noise."""
    gap = round(DEAD_TIME_S * fault.rate_hz)
    dying = np.exp(-((np.arange(gap) / (0.02 * fault.rate_hz)) ** 2))
    noise = np.random.default_rng(0).normal(0, closing.signals["IA"][:100].std(), (3, gap))
    signals = {
        role: np.concatenate([signal, signal[-1] * dying + own, closing.signals[role]])
        for (role, signal), own in zip(fault.signals.items(), noise, strict=True)
    }
    return (replace(fault, signals=signals),)


@pytest.mark.parametrize("joined", [in_a_second_record, in_the_same_record])
def test_a_reclose_that_holds_measures_the_velocity_and_shows_the_stations_own_echoes(joined):
    (event, fault), (_, closing) = recorded(Fault(88, ohms=40)), recorded(Energisation())
    route = Route.of(event.line)
    alone = waves.gather(event, route, [fault], Diagnosis())
    both = waves.gather(event, route, joined(fault, closing), Diagnosis())
    assert both.velocity.velocity_km_per_ms == pytest.approx(296, abs=0.5)
    # The neighbour's echo is reversed, so it passes for the far end's.
    assert chance_at(100 - NEIGHBOUR_KM, both) < chance_at(100 - NEIGHBOUR_KM, alone) / 5
    assert chance_at(88, both) > chance_at(88, alone)
