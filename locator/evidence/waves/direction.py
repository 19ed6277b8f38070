"""Which way a first front ran, from its polarity."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from locator.arrays import Floats
from locator.evidence.waves.arrivals import Arrival
from locator.measurement.waves.departure import departure
from locator.measurement.waves.modes import Conductors, conductors_of, modulus
from locator.measurement.waves.picking import Picked
from locator.network.wave_route import WaveRoute

# On a long untransposed line the line modes arrive some microseconds apart, and ringing then turns the wave. So its
# polarity is taken where it first reaches this share of its largest swing within this time.
SWING_SHARE = 0.4
SWING_US = 20.0
# A swing of less than this many times the noise's rms has no polarity.
SWING_NOISES = 4.0
FRONT_US = 6.0
FEWEST_FRONT_SAMPLES = 3
# Two fronts are alike or opposite if the cosine of the angle between their modes passes this. Rotated phases give 0.5.
CLEAR_COSINE = 0.6
# The voltage front of a real wave is its current's times a bus impedance of some tens of ohms at the least.
LEAST_BUS_OHM = 5.0
# Where the voltage channel shows no standing voltage, the wave's power over this time must be this clearly inward.
INFLOW_US = 100.0
CLEAR_INFLOW = 0.7


def flow(route: WaveRoute, first: Arrival, last: Arrival) -> Literal["between", "through"] | None:
    """Whether the current fronts at two stations spread from between them, or are one wave that passed both."""
    if not (first.picked and last.picked):
        return None
    currents = [_quantity(arrival.picked, "current") for arrival in (first, last) if arrival.picked]
    if currents[0] is None or currents[1] is None or currents[0].roles != currents[1].roles:
        return None
    cosine = _cosine(_step(first.picked, currents[0]), _step(last.picked, currents[1]))
    if abs(cosine) < CLEAR_COSINE:
        cosine = _slow_cosine(first.picked, last.picked)
    inward = cosine * _toward(route, first, last) * _toward(route, last, first)
    return None if abs(cosine) < CLEAR_COSINE else "between" if inward > 0 else "through"


def enclosed(route: WaveRoute, ends: Sequence[Arrival]) -> bool:
    """Whether the current fronts spread from within a station on every leg."""
    return len(ends) == len(route.ends) and all(flow(route, ends[0], other) == "between" for other in ends[1:])


def from_behind(route: WaveRoute, arrival: Arrival) -> bool:
    """Whether the front entered the line at this end: then its voltage and its current have the same sign."""
    if arrival.picked is None or arrival.point not in route.ends:
        return False
    current, voltage = _quantity(arrival.picked, "current"), _quantity(arrival.picked, "voltage")
    if current is None or voltage is None or [r[1] for r in current.roles] != [r[1] for r in voltage.roles]:
        return False
    amperes, volts = _step(arrival.picked, current), _step(arrival.picked, voltage)
    standing = voltage.line_modes(voltage.stretch(*arrival.picked.around_first(10 * FRONT_US, 0))[:, 0])
    if np.linalg.norm(volts) >= np.linalg.norm(standing):
        return inflow(arrival.picked, current, voltage) >= CLEAR_INFLOW
    # A fault's wave takes part of the standing voltage away. A channel that shows anything else only rings.
    faithful = volts @ standing < 0 and LEAST_BUS_OHM * np.linalg.norm(amperes) < np.linalg.norm(volts)
    return bool(faithful) and _cosine(amperes, volts) >= CLEAR_COSINE


def inflow(picked: Picked, current: Conductors, voltage: Conductors) -> float:
    """The wave's power into the line, from 1 to -1, for channels that pass only the wave and ring.

    A bus can only take a wave's energy, so what comes down the line gives less than 0. Both signals are summed first,
    which undoes their high-pass filters and all but removes the ringing.
    """
    amperes, volts = (_summed(picked, each) for each in (current, voltage))
    if LEAST_BUS_OHM * np.linalg.norm(amperes) >= np.linalg.norm(volts):
        return 0.0
    return _cosine(amperes.ravel(), volts.ravel())


def _slow_cosine(one: Picked, other: Picked) -> float:
    """For a front whose modes have drifted apart on the way: by then they have all arrived."""
    areas = [departure(each) for each in (one, other) if each.conductors.quantity == "current"]
    modes = [one.conductors.line_modes(each) for each in areas if each is not None]
    return _cosine(*modes) if len(modes) == 2 else 0.0


def _summed(picked: Picked, conductors: Conductors) -> Floats:
    start, front = picked.around_first(2 * INFLOW_US, -SWING_US)
    signals = conductors.line_modes(conductors.stretch(start, picked.around_first(0, INFLOW_US)[1]))
    ahead = max(front - start, 1)
    sums: Floats = np.cumsum(signals[:, ahead:] - signals[:, :ahead].mean(1, keepdims=True), axis=1)
    return sums


def _toward(route: WaveRoute, arrival: Arrival, other: Arrival) -> int:
    """1 if the station's current counts toward the other: into the line at an end, else toward rising kilometres."""
    return 1 if arrival.point in route.ends or route.lies_past(other.point, arrival.point) else -1


def _quantity(picked: Picked, quantity: str) -> Conductors | None:
    return next((each for each in conductors_of(picked.record) if each.quantity == quantity), None)


def _step(picked: Picked, conductors: Conductors) -> Floats:
    """The line modes' first large swing from their mean just ahead of the front."""
    span_us = max(FRONT_US, FEWEST_FRONT_SAMPLES / picked.per_us)
    ahead = conductors.stretch(*picked.around_first(4 * span_us, -span_us / 2))
    during = conductors.stretch(*picked.around_first(0, max(SWING_US, span_us)))
    if not ahead.size or not during.size:
        return conductors.line_modes(np.zeros(len(conductors.roles)))
    swing = conductors.line_modes(during - ahead.mean(1, keepdims=True))
    size = modulus(swing)
    noise = float(np.linalg.norm(conductors.line_modes(ahead).std(1)))
    clear = size >= max(SWING_SHARE * size.max(), SWING_NOISES * noise)
    return swing[:, np.argmax(clear)] if clear.any() else np.zeros(len(swing))


def _cosine(one: Floats, other: Floats) -> float:
    return float(one @ other / max(np.linalg.norm(one) * np.linalg.norm(other), np.finfo(float).tiny))
