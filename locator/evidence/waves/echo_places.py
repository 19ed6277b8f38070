"""The places that a set of stations' echoes allow, with no help from their clocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from locator.evidence.waves.arrivals import Arrival, Lag
from locator.evidence.waves.echo_matching import (
    FIRST_PATH,
    LAG,
    STRAY_US,
    STRETCH,
    TAU,
    Trials,
    placeless_odds,
    try_places,
)
from locator.evidence.waves.echo_paths import Way, Zone, paths_by_piece
from locator.measurement.waves.echoes import CROWDED_RINGINGS, CROWDED_SHARE, LONGEST_RINGING_US, Echo
from locator.network.wave_route import WaveRoute

# The prior odds that none of the fronts is an echo of the fault, so that they say nothing about its place.
NO_ECHO_ODDS = 0.05
# An arc's later steps pass for echoes, and so do the swings of a channel of unknown quantity.
# Each cuts a reading's odds to this share.
MURKY_TRUST = 0.3
# By an echo's way and whether a reclose on to the fault repeats it. That wave starts at the station, so it makes the
# round trip to the fault, and has no echo from beyond it at the same delay.
RECLOSE_ODDS = {("fault", True): 3.0, ("fault", False): 0.3, ("beyond", True): 0.1}
MOST_READINGS = 40
TRIALS_KEPT_A_PIECE = 80
# Trials closer than this many standard deviations are one place. A wide trial beside a narrow place stays its own.
SAME_PLACE_SIGMAS = 3.0
# Every echo is flattened and delayed by the same line and buses, so a doubt remains however many there are:
# this many times the best one's own.
SHARED_DOUBT = 1.4
# Terminations and the spans next to them draw this share of the faults, within this distance of an end or a joint.
PRONE_FAULTS = 0.1
PRONE_KM = 2.0
# Matching is cautious about each echo, and on simulated faults that understates what two ends show by this power.
TWO_END_POWER = 1.4
# Past this many sections the echoes are too many to tell apart.
MOST_SECTIONS = 30


@dataclass(frozen=True)
class Prediction:
    """One path's echo at a station: from the fault, from the station or end beyond it, or by any other way."""

    station: str
    way: Way
    delay_us: float
    held_us: float  # the part of the delay that is spent at the line's ends
    polarity: float
    found: Echo | None


@dataclass(frozen=True, eq=False)
class Reading:
    """One explanation of the echoes. `odds` are against the fronts saying nothing about the place."""

    route: WaveRoute  # that the place is on
    tau_us: float
    sigma_us: float
    odds: float
    lag_us: float  # of the first station's first front behind the last's
    lag_sigma_us: float
    stretch: float  # the share by which the line's travel time exceeds the stated one
    stretch_sigma: float
    crowded_sigma_us: float  # of every echo's delay, where the fault is so near a station that they run together
    predictions: tuple[Prediction, ...]

    @property
    def km(self) -> float:
        return self.route.km(self.tau_us)

    def predicted(self, station: str, way: Way) -> Prediction | None:
        return next((each for each in self.predictions if (each.station, each.way) == (station, way)), None)

    def echo(self, station: str, way: Way) -> Echo | None:
        return path.found if (path := self.predicted(station, way)) else None

    def main_echo(self, station: str) -> Echo | None:
        return self.echo(station, "fault") or self.echo(station, "beyond")


def read_echoes(
    route: WaveRoute, arrivals: Sequence[Arrival], zone: Zone | None = None, lag: Lag | None = None
) -> tuple[Reading, ...]:
    """The distinct places in the zone, or on the whole line, the likeliest first. With a `lag`, of the first
    station behind the last, only those that fit it have any odds."""
    if len(route.stretches()) > MOST_SECTIONS or not any(arrival.echoes for arrival in arrivals):
        return ()
    pieces = paths_by_piece(route, arrivals, zone)
    tried = [trials.best(TRIALS_KEPT_A_PIECE) for paths in pieces if (trials := try_places(arrivals, paths, lag))]
    if not tried:
        return ()
    # The joints' and ends' own echoes fit wherever the fault is, so a place earns only what it explains beyond them.
    widths_us = [np.ptp(paths.span_us) for paths in pieces]
    placeless = float(np.average([placeless_odds(arrivals, paths) for paths in pieces], weights=widths_us))
    ranked = sorted(
        ((trials, row) for trials in tried for row in range(len(trials.log_odds))),
        key=lambda each: -each[0].log_odds[each[1]],
    )
    parting_us = {(one, other): one.parting_us(other) for one, other in product(route.others.values(), repeat=2)}
    readings: list[Reading] = []
    for trials, row in ranked:
        tau_us, variance = trials.mean[row, TAU], abs(trials.covariance[row, TAU, TAU])
        apart_us = (
            abs(tau_us - r.tau_us) + 2 * max(min(tau_us, r.tau_us) - parting_us[r.route, trials.paths.route], 0)
            for r in readings
        )
        if all(
            way_us**2 > SAME_PLACE_SIGMAS**2 * (variance + r.sigma_us**2)
            or min(way_us**2, variance) > (SAME_PLACE_SIGMAS * r.sigma_us) ** 2
            for way_us, r in zip(apart_us, readings, strict=True)
        ):
            readings.append(_reading(trials, row, arrivals, placeless))
        if len(readings) == MOST_READINGS:
            break
    return tuple(readings)


def probabilities(readings: Sequence[Reading]) -> list[float]:
    """What they leave short of 1 is the chance that no reading is right."""
    total = NO_ECHO_ODDS + sum(reading.odds for reading in readings)
    return [reading.odds / total for reading in readings]


def odds_by_clocks(readings: Sequence[Reading], lag_us: float, lag_sigma_us: float) -> list[float]:
    """Each reading's odds once the clocks' lag between the two stations is known."""
    odds = []
    for reading in readings:
        variance = reading.lag_sigma_us**2 + lag_sigma_us**2
        density = np.exp(-((lag_us - reading.lag_us) ** 2) / variance / 2) / np.sqrt(2 * np.pi * variance)
        odds.append(float(reading.odds * density * 2 * reading.route.whole_us))
    return odds


def _crowded_sigma_us(predictions: Sequence[Prediction], blind_us: float) -> float:
    """Near a station the fault's echoes run together. One that was not found may lie anywhere in the ringing."""
    near = [each for each in predictions if each.way == "fault" and each.delay_us < CROWDED_RINGINGS * blind_us]
    return CROWDED_SHARE * min((abs(each.delay_us) if each.found else blind_us for each in near), default=0)


def _by_reclose(predictions: Sequence[Prediction], arrivals: Sequence[Arrival]) -> float:
    repeats = {arrival.name: arrival.reclose_repeats for arrival in arrivals}
    odds = 1.0
    for each in predictions:
        if each.found and (repeated := repeats[each.station]) is not None:
            odds *= RECLOSE_ODDS.get((each.way, each.found in repeated), 1.0)
    return odds


def _trust(arrival: Arrival) -> float:
    picked = arrival.picked
    if picked is None or arrival.stated_echo:
        return 1.0
    return MURKY_TRUST ** (picked.stepped + (picked.conductors.quantity == "wave"))


def _proneness(route: WaveRoute, tau_us: float) -> float:
    """How much likelier a fault is here than at a place drawn evenly from the line."""
    near = np.abs(route.joints_km - route.km(tau_us)).min() < PRONE_KM
    prone_share = min(1.0, 2 * PRONE_KM * len(route.line.sections) / route.length_km)
    return 1 - PRONE_FAULTS + (PRONE_FAULTS / prone_share if near else 0)


def _reading(trials: Trials, row: int, arrivals: Sequence[Arrival], placeless: float) -> Reading:
    paths, mean, sigmas = trials.paths, trials.mean[row], np.sqrt(np.abs(np.diag(trials.covariance[row])))
    predictions, timing_sigmas_us = [], []
    for path, (index, echo) in enumerate(zip(paths.station, trials.matched[row], strict=True)):
        arrival, delay_us = arrivals[index], float(mean[FIRST_PATH + path])
        found = arrival.echoes[echo] if echo >= 0 else None
        if found or delay_us <= arrival.watched_us:
            held_us, polarity = float(trials.held_us[row, path]), float(trials.polarity[row, path])
            predictions.append(Prediction(arrival.name, paths.way(path), delay_us, held_us, polarity, found))
        if found and abs(paths.slopes[path]) == 2:
            timing_sigmas_us.append(found.sigma_us)
    tau_us = float(np.clip(mean[TAU], 0, paths.route.travel_us))
    shared_us = SHARED_DOUBT * min(timing_sigmas_us)
    crowded_sigma_us = _crowded_sigma_us(
        predictions, min(max(arrival.blind_us for arrival in arrivals), LONGEST_RINGING_US)
    )
    stray_us = STRAY_US / len(timing_sigmas_us) + crowded_sigma_us
    # Stations beyond one tee all see the same train of waves.
    two_sided = len(arrivals) > 1 and not paths.route.whole.branches
    odds = (float(np.exp(trials.log_odds[row])) / placeless) ** (TWO_END_POWER if two_sided else 1)
    return Reading(
        route=paths.route,
        tau_us=tau_us,
        sigma_us=float(np.linalg.norm([sigmas[TAU], shared_us / 2, stray_us / 2])),
        odds=odds * _proneness(paths.route, tau_us) * min(map(_trust, arrivals)) * _by_reclose(predictions, arrivals),
        lag_us=float(mean[LAG]),
        lag_sigma_us=float(np.hypot(sigmas[LAG], shared_us)),
        stretch=float(mean[STRETCH]),
        stretch_sigma=float(np.hypot(sigmas[STRETCH], shared_us / paths.route.whole_us / 2)),
        crowded_sigma_us=crowded_sigma_us,
        predictions=tuple(predictions),
    )
