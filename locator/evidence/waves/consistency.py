"""Checks the fronts against each other and against the line's data."""

from collections.abc import Iterator, Sequence

import numpy as np

from locator.documents.result import FaultType
from locator.evidence.waves import findings as found
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.clock_alignment import Stamp
from locator.evidence.waves.direction import flow
from locator.evidence.waves.echo_places import Reading
from locator.evidence.waves.fault_type import SINGLE, loudest_phase
from locator.evidence.waves.origin import FITTING_SIGMAS, FITTING_US, Origin, outermost_lag_us
from locator.network.wave_route import WaveRoute

# Well below a sagging overhead line's 285 km/ms and a paper cable's 145.
SLOWEST_KM_PER_MS = {"overhead": 260.0, "cable": 110.0}


def clock_flaws(
    route: WaveRoute, arrivals: Sequence[Arrival], stamps: Sequence[Stamp], origins: Sequence[Origin]
) -> Iterator[found.Flaw]:
    if len(arrivals) > 1 and (loose := tuple(arrival.name for arrival in arrivals if arrival.clock_us is None)):
        yield found.Unsynchronised(loose)
    if len(stamps) > 1 and not origins:
        first, last = stamps[0], stamps[-1]
        travel_us = route.via(first.arrival.point.branch).way_us(first.at_km, last.arrival.point)
        yield found.ImpossibleLag(first.name, last.name, abs(first.time_us - last.time_us), travel_us)
    elif len(origins) > 1:
        yield found.NoSinglePlace(tuple(stamp.name for stamp in stamps))
    elif origins:
        yield from (found.Dropped(stamp.name, late_us) for stamp, late_us in origins[0].dropped)


def clock_against_echoes(ends: Sequence[Arrival], origin: Origin, sure: Reading) -> Iterator[found.Flaw]:
    if not origin.vouched and (lag := outermost_lag_us(ends, origin)):
        off_us, sigma_us = lag.time_us - sure.lag_us, np.hypot(lag.sigma_us, sure.lag_sigma_us)
        if abs(off_us) > max(FITTING_SIGMAS * sigma_us, FITTING_US):
            yield found.ClockOff(ends[0].name, ends[-1].name, off_us, origin.km, sure.km)


def polarity_flaws(origin: Origin) -> Iterator[found.Flaw]:
    if flow(origin.route, origin.left.arrival, origin.right.arrival) == "through":
        yield found.ReversedCurrent(origin.left.name, origin.right.name)


def phase_flaws(arrivals: Sequence[Arrival], by_phasors: FaultType | None) -> Iterator[found.Flaw]:
    phase = loudest_phase(arrivals) if by_phasors in SINGLE else None
    if phase and by_phasors and phase not in by_phasors:
        yield found.OtherPhase(by_phasors[0], phase)


def velocity_flaws(route: WaveRoute) -> Iterator[found.Flaw]:
    slow = {
        leg.line.section_name(index): float(velocity)
        for leg in route.others.values()
        for index, (section, velocity) in enumerate(zip(leg.line.sections, leg.velocities_km_per_ms, strict=True))
        if velocity < SLOWEST_KM_PER_MS[section.kind]
    }
    if slow:
        yield found.SlowSections(tuple(slow.items()))


def travel_misfit_us(route: WaveRoute, reading: Reading) -> float:
    """By how much the echoes contradict the line's travel time, or 0 if the tolerances allow for them."""
    misfit_us, sigma_us = route.travel_us * reading.stretch, route.travel_us * reading.stretch_sigma
    allowed_us = FITTING_SIGMAS * np.hypot(sigma_us, route.data_sigma_us((0, route.length_km, 1)))
    return misfit_us if abs(misfit_us) > allowed_us else 0.0
