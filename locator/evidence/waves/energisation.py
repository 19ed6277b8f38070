"""Knows a breaker closing on to the sound line by the wave that its open far end sends back."""

import numpy as np

from locator.evidence.waves.arrivals import Arrival
from locator.measurement.waves.echoes import Echo
from locator.measurement.waves.modes import differential, modulus
from locator.network.wave_route import WaveRoute

# The echo is sought within this many standard deviations of the stated round trip, or this share of it.
SEARCH_SIGMAS = 4.0
SEARCH_SHARE = 0.05
# An open end returns the whole wave, less the line's losses, with its current reversed.
LEAST_SIZE = 0.3
REVERSED_LIKENESS = -0.6
# The line's own swings stay within a few times those of the first round trip. A fault's current grows past that.
MOST_GROWTH = 4.0
# A dead line's current is noise, which stays below this share of those swings.
DEAD_SHARE = 0.05
# The charging current keeps this share until the echo is back. A high-passed channel's does not, and always looks dead.
CHARGING_SHARE = 0.2


def far_end_km(route: WaveRoute, arrival: Arrival) -> float:
    return route.length_km if arrival.point.km < route.length_km / 2 else 0.0


def far_end_echo(route: WaveRoute, arrival: Arrival) -> Echo | None:
    route = route.via(arrival.point.branch)
    at_km, far_km = arrival.point.km, far_end_km(route, arrival)
    round_trip_us = 2 * abs(route.time_us(far_km) - route.time_us(at_km))
    reach_us = max(SEARCH_SIGMAS * route.data_sigma_us((at_km, far_km, 2)), SEARCH_SHARE * round_trip_us)
    near = [echo for echo in arrival.echoes if abs(echo.delay_us - round_trip_us) <= reach_us]
    return max(near, key=lambda each: each.salience, default=None)


def open_end_echo(route: WaveRoute, arrival: Arrival) -> Echo | None:
    echo = far_end_echo(route, arrival)
    return echo if echo and echo.size >= LEAST_SIZE and echo.likeness <= REVERSED_LIKENESS else None


def is_closing(route: WaveRoute, arrival: Arrival) -> bool:
    """A dead line, an open end's echo, and no fault current later in the record."""
    picked, echo = arrival.picked, open_end_echo(route, arrival)
    if picked is None or picked.conductors.quantity != "current" or echo is None:
        return False
    amperes = modulus(differential(picked.conductors.stretch(0, picked.record.samples)))
    front, back = picked.around_first(0, echo.delay_us)
    swing = float(amperes[front:back].max())
    was_dead = np.median(amperes[: front + 1]) < DEAD_SHARE * swing
    charges = np.median(amperes[front:back]) >= CHARGING_SHARE * swing
    return bool(was_dead and charges and amperes.max() < MOST_GROWTH * swing)
