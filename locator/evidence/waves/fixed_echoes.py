"""The echoes that a station sees whatever the fault, such as those from the far ends of its neighbouring lines.

They compete with the fault's own. So they are learned from the line's earlier events, and then count for little.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from locator.documents.learned import FixedEcho
from locator.documents.line import Line
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.echo_paths import paths_by_piece
from locator.measurement.waves.echoes import Echo
from locator.network.place import SIGMAS_95, Place
from locator.network.wave_route import WaveRoute

# The fault's echo may fall on a fixed one, so that keeps this share of its salience.
FIXED_SALIENCE = 0.05
# One that follows a later front by a fixed delay fits by chance more often. That front is at least this share of it.
RAISED_SALIENCE = 0.2
LEAST_CAUSE_SHARE = 0.6
# Only a station's largest echoes are worth remembering.
MOST_REMEMBERED = 8
# The same echo differs from event to event by this factor in size, and by a lobe of its ringing in time.
SIZE_FACTOR = 3.0
LOBE_US = 1.5
# A fixed echo has shown in this many events, and in this share of those that could have shown it.
FEWEST_EVENTS = 2
LEAST_SHARE_OF_EVENTS = 0.5


@dataclass(frozen=True)
class Sighting:
    """A station's unexplained echoes in one event. Only if the fault was `placed` are its own echoes not among them."""

    echoes: tuple[Echo, ...]
    watched_us: float
    placed: bool


def unexplained_echoes(line: Line, arrivals: Sequence[Arrival], place: Place | None) -> dict[str, Sighting]:
    """By station: the largest echoes that a fault at `place`, and the line's own joints and ends, do not explain."""
    route, sightings = WaveRoute.main(line).via(place.branch if place else None), {}
    for arrival in arrivals:
        if arrival.picked is None or arrival.stated_echo or arrival.picked.stepped:
            continue
        expected = _expected_us(route, arrival, place) if place else []
        rest = [
            echo
            for echo in arrival.echoes
            if echo.delay_us > arrival.blind_us
            and all(abs(echo.delay_us - delay_us) > tolerance_us(echo) + within_us for delay_us, within_us in expected)
        ]
        largest = sorted(rest, key=lambda echo: -echo.size)[:MOST_REMEMBERED]
        sightings[arrival.name] = Sighting(tuple(largest), arrival.watched_us, place is not None)
    return sightings


def recurring_echoes(events: Sequence[Mapping[str, Sighting]]) -> dict[str, tuple[FixedEcho, ...]]:
    """By station: the echoes that recur. One event must have been placed, or a recurring fault would be learned."""
    stations = dict.fromkeys(name for event in events for name in event)
    found = {name: _recurring([event[name] for event in events if name in event]) for name in stations}
    return {name: echoes for name, echoes in found.items() if echoes}


def without_fixed(arrival: Arrival, own: Sequence[FixedEcho], others: Sequence[FixedEcho] = ()) -> Arrival:
    """Every front raises its station's fixed echoes, not only the first. And an echo from beyond the fault brings the
    `others` stations' with it."""

    def is_fixed(echo: Echo) -> bool:
        return any(_fits(echo.delay_us, tolerance_us(echo), each) for each in own)

    def share(echo: Echo) -> float:
        causes = (each for each in arrival.echoes if each.size >= LEAST_CAUSE_SHARE * echo.size and not is_fixed(each))
        raised = any(
            _fits(echo.delay_us - cause.delay_us, tolerance_us(echo), each)
            for cause, each in product(causes, (*own, *others))
        )
        return FIXED_SALIENCE if is_fixed(echo) else RAISED_SALIENCE if raised else 1.0

    if not (own or others) or arrival.stated_echo:
        return arrival
    return replace(arrival, echoes=tuple(echo.discounted(share(echo)) for echo in arrival.echoes))


def _fits(delay_us: float, within_us: float, fixed: FixedEcho) -> bool:
    return bool(abs(delay_us - fixed.delay_us) <= np.hypot(fixed.within_us, within_us))


def same_delay(one: Echo, other: Echo) -> bool:
    return bool(abs(one.delay_us - other.delay_us) <= np.hypot(tolerance_us(one), tolerance_us(other)))


def tolerance_us(echo: Echo) -> float:
    return float(np.hypot(SIGMAS_95 * echo.sigma_us, LOBE_US))


def _expected_us(route: WaveRoute, arrival: Arrival, place: Place) -> list[tuple[float, float]]:
    """Each delay that the lattice predicts, with its 95 % bound."""
    tau_us = route.time_us(place.distance_km)
    half_us = max(abs(route.time_us(km) - tau_us) for km in place.interval_km)
    share = SIGMAS_95 * route.data_sigma_us((0, route.length_km, 1)) / route.travel_us
    for paths in paths_by_piece(route, (arrival,), lambda point: not route.foot(point).aside_us):
        if paths.span_us[0] <= tau_us <= paths.span_us[1]:
            delays_us = paths.crossings @ paths.stretches_us(np.array([tau_us]))[0]
            return list(zip(delays_us, np.abs(paths.slopes) * half_us + share * delays_us, strict=True))
    return []


def _recurring(sightings: Sequence[Sighting]) -> tuple[FixedEcho, ...]:
    fixed: list[FixedEcho] = []
    placed = [echo for sighting in sightings if sighting.placed for echo in sighting.echoes]
    for seed in sorted(placed, key=lambda echo: (-echo.size, echo.delay_us)):
        twins = [twin for each in sightings if (twin := next((e for e in each.echoes if _alike(seed, e)), None))]
        could = sum(sighting.watched_us > seed.delay_us for sighting in sightings)
        known = any(abs(seed.delay_us - each.delay_us) <= each.within_us + tolerance_us(seed) for each in fixed)
        if len(twins) >= max(FEWEST_EVENTS, LEAST_SHARE_OF_EVENTS * could) and not known:
            delays_us = np.array([twin.delay_us for twin in twins])
            within_us = max(float(np.ptp(delays_us)) / 2, min(map(tolerance_us, twins)))
            fixed.append(FixedEcho(delay_us=round(float(np.median(delays_us)), 2), within_us=round(within_us, 2)))
    return tuple(sorted(fixed, key=lambda each: each.delay_us))


def _alike(one: Echo, other: Echo) -> bool:
    alike_in_size = 1 / SIZE_FACTOR < one.size / other.size < SIZE_FACTOR
    return same_delay(one, other) and alike_in_size and one.likeness * other.likeness >= 0
