"""Checks the fronts against each other and against the line's data, and says what is wrong in plain words."""

from collections.abc import Sequence

import numpy as np

from locator.documents.result import FaultType
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.clock_alignment import Stamp, ahead_or_behind, duration
from locator.evidence.waves.direction import flow
from locator.evidence.waves.echo_places import Reading
from locator.evidence.waves.fault_type import SINGLE, loudest_phase
from locator.evidence.waves.origin import FITTING_SIGMAS, FITTING_US, Origin, outermost_lag_us
from locator.network.wave_route import WaveRoute

# A free-running clock drifts by seconds. Past this, the records may well be of two events.
SAME_EVENT_US = 60e6
# Well below a sagging overhead line's 285 km/ms and a paper cable's 145.
SLOWEST_KM_PER_MS = {"overhead": 260.0, "cable": 110.0}


def clock_warnings(
    route: WaveRoute,
    arrivals: Sequence[Arrival],
    ends: Sequence[Arrival],
    stamps: Sequence[Stamp],
    origins: Sequence[Origin],
    sure: Reading | None,
) -> list[str]:
    """`sure` is the outermost stations' reading of their echoes, where that leaves no doubt."""
    warnings = []
    if len(arrivals) > 1 and (loose := [arrival.name for arrival in arrivals if arrival.clock_us is None]):
        warnings.append(
            f"The clock at {', '.join(loose)} is not synchronised, or its date is unreadable, so only echoes were used "
            "from there. Check the recorder's time source."
        )
    if len(stamps) > 1 and not origins:
        warnings.append(_impossible_lag(route, stamps[0], stamps[-1]))
    elif len(origins) > 1:
        names = ", ".join(stamp.name for stamp in stamps)
        warnings.append(f"The first fronts at {names} fit no single place. Check their clocks and their kilometres.")
    elif origins:
        warnings += [
            f"The first front at {stamp.name} is {duration(late_us)} {'later' if late_us > 0 else 'earlier'} than the "
            "other stations say, so it was left out. Check that station's clock, its time stamp and its kilometre."
            for stamp, late_us in origins[0].dropped
        ]
        if sure and (lag := outermost_lag_us(ends, origins[0])):
            first, last = ends[0], ends[-1]
            off_us, sigma_us = lag[0] - sure.lag_us, np.hypot(lag[1], sure.lag_sigma_us)
            if abs(off_us) > max(FITTING_SIGMAS * sigma_us, FITTING_US):
                warnings.append(
                    f"By the echoes, {first.name}'s clock is {ahead_or_behind(off_us)} {last.name}'s. Check both "
                    "recorders' time sources and the stations' delays."
                )
    return warnings


def polarity_warnings(route: WaveRoute, origin: Origin) -> list[str]:
    if flow(route, origin.left.arrival, origin.right.arrival) != "through":
        return []
    return [
        f"The current waves at {origin.left.name} and {origin.right.name} have the signs of a wave that passed "
        "through, but the times of a fault between them. Check for a reversed current transformer; if there is none, a "
        "clock is wrong and the fault lies on another line."
    ]


def phase_warnings(arrivals: Sequence[Arrival], by_phasors: FaultType | None) -> list[str]:
    phase = loudest_phase(arrivals) if by_phasors in SINGLE else None
    if phase is None or by_phasors is None or phase in by_phasors:
        return []
    return [
        f"The relays put the fault on phase {by_phasors[0]}, but the fast records show it on the channel taken as "
        f"phase {phase}. The distance does not depend on that, but check their wiring, and that all are of one event."
    ]


def velocity_warnings(route: WaveRoute) -> list[str]:
    sections = route.line.sections
    odd = [
        f"{route.line.section_name(index)} ({velocity:g} km/ms)"
        for index, (section, velocity) in enumerate(zip(sections, route.velocities_km_per_ms, strict=True))
        if velocity < SLOWEST_KM_PER_MS[section.kind]
    ]
    if not odd:
        return []
    return [
        f"The velocity given for {', '.join(odd)} is lower than any such section's, and the wave methods' distances "
        "rest on it. Check it and its unit: one worked out from the reactance comes out too low."
    ]


def travel_misfit_us(route: WaveRoute, reading: Reading) -> float:
    """By how much the echoes contradict the line's travel time, or 0 if the tolerances allow for them."""
    misfit_us, sigma_us = route.travel_us * reading.stretch, route.travel_us * reading.stretch_sigma
    allowed_us = FITTING_SIGMAS * np.hypot(sigma_us, route.data_sigma_us((0, route.length_km, 1)))
    return misfit_us if abs(misfit_us) > allowed_us else 0.0


def line_data_warning(route: WaveRoute, misfit_us: float) -> str:
    return (
        f"The waves take {duration(route.travel_us + misfit_us)} to cross the line, where its data give "
        f"{duration(route.travel_us)}, so the interval was widened. Check the sections' lengths and velocities, and "
        "that these records belong to this line."
    )


def _impossible_lag(route: WaveRoute, first: Stamp, last: Stamp) -> str:
    lag_us = abs(first.time_us - last.time_us)
    travel_us = route.via(first.arrival.point.branch).way_us(first.at_km, last.arrival.point)
    remedy = "Check the recorders' time sources and the line's length"
    if lag_us > SAME_EVENT_US:
        remedy = "Check that both records are of the same event, and the recorders' time sources"
    return (
        f"The first fronts at {first.name} and {last.name} are {duration(lag_us)} apart, but a wave crosses the line "
        f"in {duration(travel_us)}. A clock or the line's data is wrong, so the times were not compared. {remedy}."
    )
