"""The faulted conductors, from how each conductor's signal departs from its course after the first front."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from locator.arrays import Floats
from locator.documents.result import FaultType
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.direction import SWING_US
from locator.measurement.waves.picking import Picked

# The course is taken from this long before the arc's first step. The departure waits for the slow earth mode.
COURSE_US = 600.0
QUIET_US = 30.0
DEPARTURE_US = 500.0
# Shares of the largest conductor's departure. An untransposed line alone makes a few per cent of unbalance. Between
# each pair of bounds the waves do not tell, and no type is named.
UNEARTHED_SHARE, EARTH_SHARE = 0.08, 0.15
ALIKE_SHARE, UNLIKE_SHARE = 0.25, 0.35
IDLE_SHARE, BUSY_SHARE = 0.08, 0.15
LATE_SHARE = 0.8

SINGLE: tuple[FaultType, ...] = ("AG", "BG", "CG")
# By the healthy phase.
PAIR: tuple[FaultType, ...] = ("BC", "CA", "AB")
PAIR_TO_EARTH: tuple[FaultType, ...] = ("BCG", "CAG", "ABG")


def fault_type(arrivals: Sequence[Arrival]) -> FaultType | None:
    """What the stations around the fault agree on. Channels of unknown quantity are often wired to no stated phase."""
    picks = [a.picked for a in arrivals if a.picked and a.picked.conductors.quantity != "wave"]
    votes = Counter(kind for picked in picks if (kind := _type_at(picked)))
    return next(iter(votes)) if len(votes) == 1 else None


def loudest_phase(arrivals: Sequence[Arrival]) -> str | None:
    """The phase that swings the most after the first front, if that is the same one at every station."""
    picks = [each.picked for each in arrivals if each.picked and len(each.picked.conductors.roles) == 3]
    swings = [np.ptp(picked.conductors.stretch(*picked.around_first(SWING_US, SWING_US)), axis=1) for picked in picks]
    phases = {picked.conductors.roles[int(swing.argmax())][1] for picked, swing in zip(picks, swings, strict=True)}
    return phases.pop() if len(phases) == 1 else None


def _type_at(picked: Picked) -> FaultType | None:
    conductors = "".join(role[1] for role in picked.conductors.roles)
    if conductors in ("+", "-"):
        return None
    departure = _departure(picked)
    if departure is None or conductors not in ("ABC", "+-"):
        return None
    departure = departure / departure[np.argmax(np.abs(departure))]
    residual, largest = abs(departure.sum()), int(np.argmax(departure))
    if UNEARTHED_SHARE < residual < EARTH_SHARE:
        return None
    earthed = residual >= EARTH_SHARE
    if conductors == "+-":
        return "PN" if not earthed else "PG" if largest == 0 else "NG"
    unlike, smallest = abs(np.diff(np.delete(departure, largest))[0]), int(np.argmin(np.abs(departure)))
    if earthed:
        return SINGLE[largest] if unlike < ALIKE_SHARE else PAIR_TO_EARTH[smallest] if unlike > UNLIKE_SHARE else None
    if abs(departure[smallest]) < IDLE_SHARE:
        return PAIR[smallest]
    # One phase against two alike is also what an earth fault shows for as long as its earth mode stays away.
    return "ABC" if abs(departure[smallest]) > BUSY_SHARE and unlike > ALIKE_SHARE else None


def _departure(picked: Picked) -> Floats | None:
    """Each conductor's area off its earlier course. A high-passed wave keeps its area, and ringing adds none."""
    lead_us = QUIET_US - min([0.0, *(step.time_us for step in picked.train.steps if step.growth >= 1)])
    start, front = picked.around_first(lead_us + COURSE_US, -lead_us)
    signals = picked.conductors.stretch(start, picked.around_first(0, DEPARTURE_US)[1])
    if front - start < 4:
        return None
    angles = 2 * np.pi * picked.record.frequency_hz / picked.record.rate_hz * np.arange(signals.shape[1])
    waves = [np.cos(angles), np.sin(angles)] if angles.any() else [np.ones(len(angles)), np.arange(len(angles))]
    course = np.array(waves)
    rest = (
        signals - np.linalg.lstsq(course[:, : front - start].T, signals[:, : front - start].T, rcond=None)[0].T @ course
    )
    areas = np.cumsum(rest[:, front - start :], axis=1)
    # Both modes' areas grow together, so the latest time at which the whole is still near its largest is the surest.
    size = np.abs(areas).max(0)
    area: Floats = areas[:, np.flatnonzero(size >= LATE_SHARE * size.max())[-1]]
    return area if area.any() else None
