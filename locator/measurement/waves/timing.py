"""Times one front between the samples.

A front flattens as it travels, so the peak of its slope arrives late, while its foot is lost in noise. The time is
taken on the way up, and the lead that the wavelet's own smoothing adds there is given back.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from locator.arrays import Floats
from locator.measurement.waves.scales import Scale

# The share of its peak slope at which a front is timed.
RISE_SHARE = 0.33
# The spline wavelet's slope of a sharp step is close to a bell curve with this standard deviation, in spans.
BELL_SPANS = 0.58
# What sampling and an anti-aliasing filter leave uncertain, in samples.
SAMPLING_SIGMA = 0.11
# The true arrival lies somewhere in a front's own rise: this share of it is one standard deviation.
RISE_DOUBT = 0.4
STEPS_PER_SPAN = 16


@dataclass(frozen=True, eq=False)
class Timing:
    """Times are in samples. `rise` is from the pick to the peak, less what smoothing alone would give."""

    at: float
    sigma: float
    rise: float
    peak: int
    step: Floats  # the front's size in each line mode


def time_front(coefficients: Floats, peak: int, scale: Scale, background: float) -> Timing:
    """Time the front whose slope peaks at sample `peak`, where `background` is the rms of all else."""
    step = coefficients[:, peak]
    height = max(float(np.linalg.norm(step)), np.finfo(float).tiny)
    start = max(0, peak - 64 * scale.span)
    slope = step / height @ coefficients[:, start : peak + 2 * scale.span + 2]
    below = np.flatnonzero(slope[: peak - start] < RISE_SHARE * height)
    foot = max(0, int(below[-1]) - 2 * scale.span) if len(below) else 0
    if len(slope) - foot < 4:
        return Timing(peak - 0.5, scale.span, 0.0, peak, step)
    grid = np.arange(start + foot, min(peak + 1, start + len(slope) - 1), scale.span / STEPS_PER_SPAN)
    curve = map_coordinates(slope, [grid - start], order=3, mode="mirror")
    near_peak = int(np.searchsorted(grid, peak - 1))
    top = min(near_peak, len(curve) - 1) + int(np.argmax(curve[min(near_peak, len(curve) - 1) :]))
    level = RISE_SHARE * curve[top]
    under = np.flatnonzero(curve[:top] < level)
    last = int(under[-1]) if len(under) else 0
    crossing = float(np.interp(level, curve[last : last + 2], grid[last : last + 2]))

    bell_to_lead = np.sqrt(-2 * np.log(RISE_SHARE))
    smoothing_lead = bell_to_lead * BELL_SPANS * np.sqrt(scale.span**2 - 1)
    sharp_lead = np.hypot(smoothing_lead, bell_to_lead * BELL_SPANS)
    lead = max(float(grid[top]) - crossing, sharp_lead)
    # Widths add as squares, so this is the lead that the front would show at the finest scale.
    unsmoothed_lead = np.sqrt(lead**2 - smoothing_lead**2)
    rise = float(np.sqrt(lead**2 - sharp_lead**2))
    sigma = np.linalg.norm([SAMPLING_SIGMA, RISE_DOUBT * rise, lead * background / max(height, background)])
    return Timing(crossing + lead - unsmoothed_lead, float(sigma), rise, peak, step)
