"""A measured travel time, turned into the velocity of the sections that were least well known."""

import numpy as np

from locator.documents.line import FASTEST_STATED_KM_PER_MS
from locator.documents.result import MeasuredVelocity
from locator.evidence.waves import messages
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.echo_places import Reading
from locator.evidence.waves.energisation import far_end_echo, far_end_km
from locator.evidence.waves.origin import Origin
from locator.network.place import SIGMAS_95
from locator.network.wave_route import WaveRoute

SLOWEST_KM_PER_MS = 10.0
# A measurement is offered if it is tighter than the stated velocity, or this many of its own sigmas away from it.
TELLING_SIGMAS = 3.0


def measured_velocity(
    route: WaveRoute, from_km: float, to_km: float, travel_us: float, sigma_us: float, source: str
) -> MeasuredVelocity | None:
    """The velocity that explains a wave's `travel_us` between two places, unless that tells nothing new."""
    if route.branch:
        return None  # a result numbers only the main route's sections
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


def from_open_end(route: WaveRoute, arrival: Arrival) -> MeasuredVelocity | None:
    """From the echo of an energisation at the line's open far end."""
    echo = far_end_echo(route, arrival)
    if echo is None or arrival.point.branch:
        return None
    at_km, far_km = arrival.point.km, far_end_km(route, arrival)
    source = messages.open_end_echo(arrival.name)
    return measured_velocity(route, at_km, far_km, echo.delay_us / 2, echo.sigma_us / 2, source)


def from_passage(origin: Origin | None) -> MeasuredVelocity | None:
    """From a wave that passed every station."""
    if origin is None:
        return None
    first, last = origin.agreeing[0], origin.agreeing[-1]
    travel_us, sigma_us = abs(first.time_us - last.time_us), float(np.hypot(first.sigma_us, last.sigma_us))
    source = messages.passage(first.name, last.name)
    return measured_velocity(origin.route, first.at_km, last.at_km, travel_us, sigma_us, source)


def from_echoes(route: WaveRoute, sure: Reading) -> MeasuredVelocity | None:
    travel_us, sigma_us = route.travel_us * (1 + sure.stretch), route.travel_us * sure.stretch_sigma
    if route.whole.branches or sigma_us >= route.data_sigma_us((0, route.length_km, 1)) / 2:
        return None
    return measured_velocity(route, 0, route.length_km, travel_us, sigma_us, messages.OWN_ECHOES)
