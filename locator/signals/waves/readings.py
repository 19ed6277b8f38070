"""The places that a set of stations' echoes allow, with no help from their clocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.route import Route
from locator.signals.waves.arrivals import Arrival
from locator.signals.waves.echoes import Echo
from locator.signals.waves.matching import FIRST_PATH, LAG, STRETCH, TAU, Trials, try_places
from locator.signals.waves.paths import Way, paths_by_piece

import os

# The prior odds that the fronts are not this line's echoes at all, so that they say nothing about the place.
NO_ECHO_ODDS = float(os.environ.get("NO", 0.2))
MOST_READINGS = 40
TRIALS_KEPT_A_PIECE = 40
# Trials closer than this many standard deviations are one place.
SAME_PLACE_SIGMAS = 4.0
# Past this many sections the echoes are too many to tell apart.
MOST_SECTIONS = 30


@dataclass(frozen=True)
class Prediction:
    """One path's echo at a station: from the fault, from the station or end beyond it, or by any other way."""

    station: str
    way: Way
    delay_us: float
    amplitude: float
    found: Echo | None


@dataclass(frozen=True, eq=False)
class Reading:
    """One explanation of the echoes. `odds` are against the fronts being unrelated to the place."""

    tau_us: float
    sigma_us: float
    odds: float
    lag_us: float  # of the first station's first front behind the last's
    lag_sigma_us: float
    stretch: float  # the share by which the line's travel time exceeds the stated one
    stretch_sigma: float
    predictions: tuple[Prediction, ...]

    def found(self, station: str, way: Way) -> Echo | None:
        return next((each.found for each in self.predictions if (each.station, each.way) == (station, way)), None)

    def main_echo(self, station: str) -> Echo | None:
        return self.found(station, "fault") or self.found(station, "beyond")


def read_echoes(
    route: Route, arrivals: Sequence[Arrival], from_km: float = 0.0, to_km: float = np.inf
) -> tuple[Reading, ...]:
    """The distinct places between `from_km` and `to_km`, the likeliest first."""
    if len(route.line.sections) > MOST_SECTIONS or not any(arrival.echoes for arrival in arrivals):
        return ()
    ranked = []
    for paths in paths_by_piece(route, arrivals, from_km, to_km):
        if trials := try_places(route, arrivals, paths):
            best = np.argsort(-trials.log_odds)[:TRIALS_KEPT_A_PIECE]
            ranked += [(float(trials.log_odds[row]), trials, int(row)) for row in best]
    readings: list[Reading] = []
    for _, trials, row in sorted(ranked, key=lambda each: -each[0]):
        tau_us, variance = trials.mean[row, TAU], abs(trials.covariance[row, TAU, TAU])
        if all((tau_us - r.tau_us) ** 2 > SAME_PLACE_SIGMAS**2 * (variance + r.sigma_us**2) for r in readings):
            readings.append(_reading(trials, row, arrivals))
        if len(readings) == MOST_READINGS:
            break
    return tuple(readings)


def probabilities(readings: Sequence[Reading]) -> list[float]:
    """What they leave short of 1 is the chance that no reading is right."""
    total = NO_ECHO_ODDS + sum(reading.odds for reading in readings)
    return [reading.odds / total for reading in readings]


def _reading(trials: Trials, row: int, arrivals: Sequence[Arrival]) -> Reading:
    paths, mean, sigmas = trials.paths, trials.mean[row], np.sqrt(np.abs(np.diag(trials.covariance[row])))
    predictions = []
    for path, (index, echo) in enumerate(zip(paths.station, trials.matched[row], strict=True)):
        arrival, delay_us = arrivals[index], float(mean[FIRST_PATH + path])
        if echo >= 0 or delay_us <= arrival.watched_us:
            found = arrival.echoes[echo] if echo >= 0 else None
            predictions.append(Prediction(arrival.name, paths.way(path), delay_us, float(paths.amplitude[path]), found))
    return Reading(
        tau_us=float(np.clip(mean[TAU], paths.nodes_us[0], paths.nodes_us[-1])),
        sigma_us=float(sigmas[TAU]),
        odds=float(np.exp(trials.log_odds[row])),
        lag_us=float(mean[LAG]),
        lag_sigma_us=float(sigmas[LAG]),
        stretch=float(mean[STRETCH]),
        stretch_sigma=float(sigmas[STRETCH]),
        predictions=tuple(predictions),
    )
