"""Puts the stations' first fronts on one clock, where their own clocks allow it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.findings import Flaw, MixedClocks, WholeSeconds
from locator.network.place import SIGMAS_95
from locator.network.wave_route import WaveRoute

SECOND_NS = 10**9
# Fronts count as one event if they lie within the line's travel time and this margin.
TRAVEL_MARGIN = 1.25
MARGIN_US = 20.0


@dataclass(frozen=True, eq=False)
class Stamp:
    """A first front on the common clock, at `at_km` of a route. `sigma_us` holds the pick's doubt and the clock's.

    A station on another leg stands in at its tee, which the front left `aside_us` before it was recorded.
    """

    arrival: Arrival
    time_us: float
    sigma_us: float
    at_km: float
    aside_us: float = 0.0

    @property
    def name(self) -> str:
        return self.arrival.name

    @property
    def recorded_us(self) -> float:
        return self.time_us + self.aside_us


def along(route: WaveRoute, stamps: Sequence[Stamp]) -> list[Stamp]:
    """The stations' own stamps as this route sees them, in order."""
    seen = []
    for stamp in stamps:
        km, aside_us, sigma_us = route.foot(stamp.arrival.point)
        seen.append(Stamp(stamp.arrival, stamp.time_us - aside_us, math.hypot(stamp.sigma_us, sigma_us), km, aside_us))
    return sorted(seen, key=lambda stamp: stamp.at_km)


def common_clock(arrivals: Sequence[Arrival], travel_us: float) -> tuple[tuple[Stamp, ...], list[Flaw]]:
    """The fronts that can be compared, and the flaws. Whole seconds between two clocks are removed: the chance that
    unrelated fronts meet within a travel time of a whole second is about one in a thousand."""
    timed = [arrival for arrival in arrivals if arrival.clock_us is not None]
    typed = [arrival for arrival in timed if arrival.epoch_ns is None]
    recorded = [arrival for arrival in timed if arrival.epoch_ns is not None]
    flaws: list[Flaw] = []
    if typed and recorded:
        flaws.append(MixedClocks(tuple(each.name for each in (recorded if len(typed) >= len(recorded) else typed))))
    timed = max(typed, recorded, key=len)
    if not timed:
        return (), []
    reach_ns = (TRAVEL_MARGIN * travel_us + MARGIN_US) * 1e3

    def whole_seconds(arrival: Arrival, reference: Arrival) -> int | None:
        ahead_ns = (
            (arrival.epoch_ns or 0) - (reference.epoch_ns or 0) + round(1e3 * (arrival.time_us - reference.time_us))
        )
        seconds = (ahead_ns + SECOND_NS // 2) // SECOND_NS
        return seconds if abs(ahead_ns - seconds * SECOND_NS) <= reach_ns else None

    def support(reference: Arrival) -> tuple[int, int]:
        seconds = [whole_seconds(arrival, reference) for arrival in timed]
        return len(seconds) - seconds.count(None), seconds.count(0)

    reference = max(timed, key=support)
    stamps = []
    for arrival in timed:
        seconds = whole_seconds(arrival, reference) or 0
        if seconds:
            flaws.append(WholeSeconds(arrival.name, reference.name, seconds))
        epoch_us = ((arrival.epoch_ns or 0) - (reference.epoch_ns or 0) - seconds * SECOND_NS) / 1e3
        sigma_us = float(np.hypot(arrival.sigma_us, (arrival.clock_us or 0) / SIGMAS_95))
        stamps.append(Stamp(arrival, epoch_us + arrival.time_us, sigma_us, arrival.point.km))
    return tuple(stamps), flaws


def duration(microseconds: float) -> str:
    """A time span in the unit that suits it."""
    size_us = abs(microseconds)
    for unit, unit_us, least in (
        ("days", 86400e6, 2),
        ("h", 3600e6, 1),
        ("min", 60e6, 2),
        ("s", 1e6, 1),
        ("ms", 1e3, 10),
    ):
        if size_us >= least * unit_us:
            return f"{size_us / unit_us:.4g} {unit}"
    return f"{size_us:.1f} µs" if size_us < 100 else f"{size_us:.0f} µs"


def ahead_or_behind(microseconds: float) -> str:
    return f"{duration(microseconds)} {'ahead of' if microseconds > 0 else 'behind'}"
