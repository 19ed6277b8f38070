"""The echo that times the way from one of two stations to the fault, chosen with the help of their clocks."""

from dataclasses import dataclass, replace

import numpy as np

from locator.evidence.waves.clock_alignment import Stamp
from locator.evidence.waves.echo_paths import Way, zone_between
from locator.evidence.waves.echo_places import probabilities, read_echoes
from locator.evidence.waves.origin import lag_between
from locator.measurement.waves.echoes import Echo
from locator.network.wave_route import WaveRoute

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
        return self.echo.delay_us - self.held_us - 2 * self.measures.aside_us

    @property
    def set_by_user(self) -> bool:
        return self.seen_at.arrival.set_by_user and self.seen_at.arrival.stated_echo is not None


def round_trip(route: WaveRoute, left: Stamp, right: Stamp, slack_us: float = 0.0) -> RoundTrip | None:
    """The nearer station's own echo if it stands clear, since that has run the least. The clocks are allowed `slack_us`
    more doubt than stated."""
    near, far = (left, right) if left.time_us <= right.time_us else (right, left)
    apart_us = route.time_us(right.at_km) - route.time_us(left.at_km)
    near_trip_us = apart_us - (far.time_us - near.time_us)
    for seen_at in (near, far):
        if echo := seen_at.arrival.stated_echo:
            trips_us = near_trip_us + 2 * near.aside_us, 2 * apart_us - near_trip_us + 2 * far.aside_us
            nearer = abs(echo.delay_us - trips_us[0]) <= abs(echo.delay_us - trips_us[1])
            return RoundTrip(near if nearer else far, seen_at, echo, 1.0)
    zone = zone_between(route, left.at_km, right.at_km)
    readings = read_echoes(route, (left.arrival, right.arrival), zone, lag_between(left, right, slack_us))
    if not readings:
        return None
    best = readings[0]
    ways: list[tuple[Stamp, Stamp, Way]] = [
        (near, near, "fault"),
        (near, far, "beyond"),
        (far, far, "fault"),
        (far, near, "beyond"),
    ]
    # Where the near echoes run together, one of them may be a multiple, so the far echo goes first. It is clear if
    # both stations show it at one delay.
    clear_far = all(best.echo(seen_at.name, way) for _, seen_at, way in ways[2:])
    crowded_us = 0.0 if clear_far else best.crowded_sigma_us
    for measures, seen_at, way in ways[2:] + ways[:2] if best.crowded_sigma_us else ways:
        path = best.predicted(seen_at.name, way)
        if path is None or path.found is None:
            continue
        # Readings that differ only in their other echoes bear this one out alike.
        chances = zip(readings, probabilities(readings), strict=True)
        probability = sum(chance for reading, chance in chances if reading.echo(seen_at.name, way) == path.found)
        if probability >= LEAST_PROBABILITY:
            aside_sigma_us = 2 * route.foot(measures.arrival.point).sigma_us
            sigma_us = float(np.hypot(max(path.found.sigma_us, crowded_us), aside_sigma_us))
            return RoundTrip(measures, seen_at, replace(path.found, sigma_us=sigma_us), probability, path.held_us)
    return None
