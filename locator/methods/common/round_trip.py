"""The echo that times the way from one of two stations to the fault, chosen with the help of their clocks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.evidence.waves.clock_alignment import Stamp
from locator.evidence.waves.echo_paths import Way
from locator.evidence.waves.echo_places import NO_ECHO_ODDS, Reading, odds_by_clocks
from locator.measurement.waves.echoes import Echo
from locator.network.route import Route

LEAST_PROBABILITY = 0.5


@dataclass(frozen=True, eq=False)
class RoundTrip:
    """`echo`, as `seen_at` recorded it, is delayed by the way from `measures` to the fault and back."""

    measures: Stamp
    seen_at: Stamp
    echo: Echo
    probability: float
    held_us: float = 0.0  # the part of the echo's delay that is spent at the station

    @property
    def travel_us(self) -> float:
        return self.echo.delay_us - self.held_us

    @property
    def set_by_user(self) -> bool:
        return self.seen_at.arrival.set_by_user and self.seen_at.arrival.stated_echo is not None


def round_trip(
    route: Route, left: Stamp, right: Stamp, readings: Sequence[Reading], lag_sigma_us: float
) -> RoundTrip | None:
    """The nearer station's own echo if it was found, since that has run the least. `readings` are of these two."""
    near, far = (left, right) if left.time_us <= right.time_us else (right, left)
    apart_us = route.time_us(right.at_km) - route.time_us(left.at_km)
    near_trip_us = apart_us - (far.time_us - near.time_us)
    for seen_at in (near, far):
        if echo := seen_at.arrival.stated_echo:
            nearer = abs(echo.delay_us - near_trip_us) <= abs(echo.delay_us - (2 * apart_us - near_trip_us))
            return RoundTrip(near if nearer else far, seen_at, echo, 1.0)
    if not readings:
        return None
    odds = np.array(odds_by_clocks(route, readings, left.time_us - right.time_us, lag_sigma_us))
    probability = float(odds.max() / (odds.sum() + NO_ECHO_ODDS))
    best = readings[int(odds.argmax())]
    ways: list[tuple[Stamp, Stamp, Way]] = [
        (near, near, "fault"),
        (near, far, "beyond"),
        (far, far, "fault"),
        (far, near, "beyond"),
    ]
    for measures, seen_at, way in ways:
        path = best.predicted(seen_at.name, way)
        if probability >= LEAST_PROBABILITY and path and path.found:
            echo = replace(path.found, sigma_us=max(path.found.sigma_us, best.crowded_sigma_us))
            return RoundTrip(measures, seen_at, echo, probability, path.held_us)
    return None
