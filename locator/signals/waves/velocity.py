"""A measured travel time, turned into the velocity of the sections that were least well known."""

import numpy as np

from locator.findings import SIGMAS_95
from locator.line import FASTEST_STATED_KM_PER_MS
from locator.result import MeasuredVelocity
from locator.route import Route
from locator.signals.waves.arrivals import Arrival

# An energisation's echo is sought within this many standard deviations of the stated round trip, or this share of it.
SEARCH_SIGMAS = 4.0
SEARCH_SHARE = 0.05
SLOWEST_KM_PER_MS = 10.0
# A measurement is offered if it is tighter than the stated velocity, or this many of its own sigmas away from it.
TELLING_SIGMAS = 3.0


def measured_velocity(
    route: Route, from_km: float, to_km: float, travel_us: float, sigma_us: float, source: str
) -> MeasuredVelocity | None:
    """The velocity that explains a wave's `travel_us` between two places, unless that tells nothing new."""
    times_us = route.section_times_us(from_km, to_km)
    doubts_us = times_us @ route.velocity_errors
    group = route.velocity_groups[:, np.argmax(doubts_us if doubts_us.any() else times_us @ route.velocity_groups)]
    stated_us = float(times_us[group].sum())
    measured_us = travel_us - float(times_us[~group].sum())
    if stated_us <= 0 or measured_us <= 0:
        return None
    sigma_us = float(np.hypot(sigma_us, np.linalg.norm(times_us[~group] @ route.velocity_errors[~group])))
    velocity = float(route.velocities_km_per_ms[group][0]) * stated_us / measured_us
    tells = sigma_us < doubts_us.max() or abs(measured_us - stated_us) > TELLING_SIGMAS * sigma_us
    if not tells or not SLOWEST_KM_PER_MS <= velocity <= FASTEST_STATED_KM_PER_MS:
        return None
    return MeasuredVelocity(
        sections=tuple(map(int, np.flatnonzero(group))),
        velocity_km_per_ms=round(velocity, 3),
        tolerance_percent=float(f"{100 * SIGMAS_95 * sigma_us / measured_us:.2g}"),
        source=source,
    )


def from_open_end(route: Route, arrival: Arrival) -> MeasuredVelocity | None:
    """From the echo of an energisation at the line's open far end."""
    at_km = arrival.station.at_km
    far_km = route.length_km if at_km < route.length_km / 2 else 0.0
    round_trip_us = 2 * abs(route.time_us(far_km) - route.time_us(at_km))
    reach_us = max(SEARCH_SIGMAS * route.data_sigma_us((at_km, far_km, 2)), SEARCH_SHARE * round_trip_us)
    near = [echo for echo in arrival.echoes if abs(echo.delay_us - round_trip_us) <= reach_us]
    if not near:
        return None
    echo = max(near, key=lambda each: each.salience)
    source = f"the far end's echo of the energisation at {arrival.name}"
    return measured_velocity(route, at_km, far_km, echo.delay_us / 2, echo.sigma_us / 2, source)
