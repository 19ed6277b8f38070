"""Whether two ends' fronts time a line of another length than the stated one.

The round trips a and b from the nearer and the further end, and the lag between the first fronts, give the travel time
three ways:

    T = a + lag = b − lag = (a + b) / 2

Each T that the salient echoes suggest is tried as a line of its own, and weighed against the stated line with its
clocks right or wrong.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from locator.documents.line import Line
from locator.evidence.waves.arrivals import Arrival, Lag
from locator.evidence.waves.diagnosis import WRONG_CLOCK_CHANCE
from locator.evidence.waves.echo_matching import STRAY_US
from locator.evidence.waves.echo_places import NO_ECHO_ODDS, Reading, read_echoes
from locator.evidence.waves.findings import OtherLine
from locator.evidence.waves.origin import FITTING_SIGMAS, SLOWEST_SHARE
from locator.measurement.waves.picking import watching
from locator.network.place import SIGMAS_95
from locator.network.wave_route import WaveRoute

# Records are filed under another line this often. Its length is then anything within this factor.
OTHER_LINE_CHANCE = 0.02
LENGTH_FACTOR = 8.0
# Nearer the stated length than this, it is this line with poor data.
LEAST_MISFIT_SHARE = 0.1
# A trial line's travel time has this standard deviation, as a share.
TRIAL_SIGMA = 0.01
# A wrong clock is off by anything from microseconds to seconds: this many natural logarithms.
CLOCK_ERROR_SPAN = 12.0
ECHOES_TRIED = 8
MOST_TRIALS = 3


def other_line(route: WaveRoute, ends: Sequence[Arrival], lag: Lag | None) -> OtherLine | None:
    """The likeliest other line. `lag` is between the two ends by their clocks, whether or not this line allows it."""
    if tuple(end.point for end in ends) != route.ends or len(ends) != 2:
        return None
    if lag and abs(lag.time_us) > LENGTH_FACTOR * route.travel_us:
        lag = None
    least_us = max(LEAST_MISFIT_SHARE * route.travel_us, FITTING_SIGMAS * route.data_sigma_us((0, route.length_km, 1)))
    factors = [
        travel_us / route.travel_us
        for travel_us in _suggested_us(ends, lag)
        if abs(travel_us - route.travel_us) > least_us
        and 1 / LENGTH_FACTOR < travel_us / route.travel_us < LENGTH_FACTOR
    ][:MOST_TRIALS]
    if not factors:
        return None
    if max(factors) > 1:
        ends = [_watched_longer(end, max(factors) * route.travel_us) for end in ends]
    crosses = lag is None or abs(lag.time_us) <= SLOWEST_SHARE * route.travel_us
    trials = [reading for factor in factors for reading in _read_on(route.line, factor, ends, lag)[:1]]
    # One echo and a lag fit some line whatever they are, so a lag that this line allows needs both round trips.
    trials = [reading for reading in trials if not crosses or _has_both_trips(reading)]
    if not trials:
        return None
    best = max(trials, key=lambda reading: reading.odds / reading.route.travel_us)
    other = OTHER_LINE_CHANCE * TRIAL_SIGMA * np.sqrt(2 * np.pi) / (2 * np.log(LENGTH_FACTOR)) * best.odds
    stated = NO_ECHO_ODDS + sum(reading.odds for reading in read_echoes(route, ends))
    if lag:
        other /= 2 * best.route.travel_us
        stated *= WRONG_CLOCK_CHANCE / (2 * CLOCK_ERROR_SPAN * max(abs(lag.time_us), route.travel_us))
        if crosses:
            stated += (NO_ECHO_ODDS + sum(each.odds for each in read_echoes(route, ends, lag=lag))) / (
                2 * route.travel_us
            )
    scale = 1 + best.stretch
    chance = float(other / (other + stated))
    return OtherLine(route.length_km, scale * best.route.length_km, ends[0].name, best.km, chance, lag is not None)


def _suggested_us(ends: Sequence[Arrival], lag: Lag | None) -> list[float]:
    """Travel times, the best supported first. A round trip shows at both ends with one delay: at one from the fault,
    at the other from beyond it."""
    first, last = (sorted(end.echoes, key=lambda echo: -echo.salience)[:ECHOES_TRIED] for end in ends)
    shared = {
        one.delay_us: float(np.sqrt(one.salience * other.salience))
        for one, other in product(first, last)
        if abs(one.delay_us - other.delay_us) <= FITTING_SIGMAS * np.hypot(one.sigma_us, other.sigma_us)
    }
    # Two round trips that fit are rarer by chance than any one, however salient.
    pairs = [
        ((a + b) / 2, 1 + shared[a] * shared[b])
        for a, b in combinations(shared, 2)
        if lag is None or abs(abs(a - b) / 2 - abs(lag.time_us)) <= FITTING_SIGMAS * np.hypot(lag.sigma_us, STRAY_US)
    ]
    lone = [
        (delay_us + side * abs(lag.time_us), salience / (1 + salience))
        for delay_us, salience in shared.items()
        for side in (1, -1)
        if lag and (side > 0 or delay_us > 2 * abs(lag.time_us))
    ]
    travels_us: list[float] = []
    for travel_us, _ in sorted(pairs + lone, key=lambda each: -each[1]):
        if all(abs(travel_us / other_us - 1) > TRIAL_SIGMA for other_us in travels_us):
            travels_us.append(travel_us)
    return travels_us


def _watched_longer(end: Arrival, travel_us: float) -> Arrival:
    if end.picked is None or end.set_by_user:
        return end
    picked = watching(end.picked, travel_us)
    return replace(end, echoes=picked.echoes, watched_us=picked.watched_us)


def _read_on(line: Line, factor: float, ends: Sequence[Arrival], lag: Lag | None) -> tuple[Reading, ...]:
    """The echoes read on a line of the same make, `factor` times as long."""
    sections = tuple(each.model_copy(update={"length_km": factor * each.length_km}) for each in line.sections)
    tolerance = line.tolerance.model_copy(update={"velocity_percent": 100 * SIGMAS_95 * TRIAL_SIGMA})
    route = WaveRoute.main(line.model_copy(update={"sections": sections, "tolerance": tolerance, "learned": None}))
    return read_echoes(route, [replace(end, point=point) for end, point in zip(ends, route.ends, strict=True)], lag=lag)


def _has_both_trips(reading: Reading) -> bool:
    """Both at both ends, and not as one echo and its own multiple."""
    delays_us = [each.delay_us for each in reading.predictions if each.way != "other" and each.found]
    ratio = max(delays_us) / max(min(delays_us), 1e-3) if len(delays_us) >= 4 else 1.0
    return abs(ratio - round(ratio)) > 2 * TRIAL_SIGMA * ratio
