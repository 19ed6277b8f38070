"""How far each conductor's signal leaves its course after the first front. The modes' unlike speeds do not upset it."""

import numpy as np

from locator.arrays import Floats
from locator.measurement.waves.picking import Picked

# The course is taken from this long before the arc's first step. The departure waits for the slow earth mode.
COURSE_US = 600.0
QUIET_US = 30.0
DEPARTURE_US = 500.0
LATE_SHARE = 0.8


def departure(picked: Picked) -> Floats | None:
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
