"""Brings uneven, skewed or holed samples onto one even rate, without making a front that was not there."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats
from locator.recordings.formats.sampling import EVEN_SAMPLES

# A step up to this many of the finest is bridged: a halved or quartered rate, or three lost samples.
LONGEST_BRIDGE_STEPS = 4.5
# A spline follows the power frequency to 0.3 % at six samples a cycle, and fails soon below that.
LONGEST_BRIDGE_CYCLES = 1 / 6
# A step that changes this often is a solver's, which strides only where the signal is smooth.
VARIABLE_STEP_CHANGES = 20
LONGEST_VARIABLE_STEP_CYCLES = 1 / 16
# Faster records are read for their fronts, which a spline would give a false precursor.
FRONT_RATE_HZ = 50e3
# A shift this small, in samples, is below any pick's or phasor's error.
NEGLIGIBLE_SAMPLES = 1e-3


@dataclass(frozen=True, eq=False)
class Grid:
    """Even sampling over one unbroken stretch of a recording."""

    kept: slice  # of the recording's samples
    start_s: float  # from the recording's first sample
    rate_hz: float
    count: int
    source_s: Floats | None  # the kept samples' times from `start_s`; None where they lie on the grid


def plan_grid(times_s: Floats, valid: NDArray[np.bool_], focus_s: float | None, frequency_hz: float) -> Grid | None:
    """The stretch of valid, densely spaced samples around the focus, or else the longest. None if there is none."""
    indices = np.flatnonzero(valid)
    if len(indices) < 2:
        return None
    steps_s = np.diff(times_s[indices])
    finest_s = _finest_step_s(np.diff(times_s))
    longest_s = LONGEST_BRIDGE_STEPS * finest_s
    if frequency_hz:
        longest_s = max(min(longest_s, LONGEST_BRIDGE_CYCLES / frequency_hz), 2.1 * finest_s)
    if frequency_hz and np.count_nonzero(np.diff(np.diff(times_s) > longest_s)) > VARIABLE_STEP_CHANGES:
        longest_s = max(longest_s, LONGEST_VARIABLE_STEP_CYCLES / frequency_hz)
    breaks = np.flatnonzero(steps_s > longest_s)
    firsts, lasts = indices[np.append(0, breaks + 1)], indices[np.append(breaks, len(indices) - 1)]
    run = _chosen_run(times_s[firsts], times_s[lasts], lasts - firsts, focus_s)
    if lasts[run] == firsts[run]:
        return None
    kept = slice(int(firsts[run]), int(lasts[run]) + 1)
    return _grid(kept, times_s[kept])


def _finest_step_s(steps_s: Floats) -> float:
    """The step of the fastest stretch. A few odd short steps, as a simulator takes at a switching, do not count."""
    return float(np.quantile(steps_s, 0.05))


def _chosen_run(starts_s: Floats, ends_s: Floats, lengths: NDArray[np.intp], focus_s: float | None) -> int:
    if focus_s is None:
        return int(np.argmax(lengths))
    distances_s = np.maximum(0, np.maximum(starts_s - focus_s, focus_s - ends_s))
    return int(np.argmin(np.where(lengths >= min(16, lengths.max()), distances_s, np.inf)))


def _grid(kept: slice, times_s: Floats) -> Grid:
    source_s = times_s - times_s[0]
    mean_step_s = float(source_s[-1]) / (len(source_s) - 1)
    if np.abs(source_s / mean_step_s - np.arange(len(source_s))).max() <= EVEN_SAMPLES:
        return Grid(kept, float(times_s[0]), float(f"{1 / mean_step_s:.12g}"), len(source_s), None)
    steps_s = np.diff(source_s)
    fast = steps_s <= 1.02 * _finest_step_s(steps_s)
    step_s = max(float(steps_s[fast].mean()), mean_step_s / LONGEST_BRIDGE_STEPS)
    return Grid(kept, float(times_s[0]), float(f"{1 / step_s:.12g}"), int(source_s[-1] / step_s + 1e-6) + 1, source_s)


def on_grid(values: Floats, grid: Grid, late_s: float) -> Floats:
    """The kept values at the grid's times, given that each was read `late_s` after its own time."""
    valid = np.isfinite(values)
    if grid.source_s is None and abs(late_s) * grid.rate_hz < NEGLIGIBLE_SAMPLES and valid.all():
        return values
    from scipy.interpolate import CubicSpline, PchipInterpolator  # slow to import, and seldom needed

    source: Floats = np.arange(len(values), dtype=np.float64) if grid.source_s is None else grid.source_s * grid.rate_hz
    source = source[valid] + late_s * grid.rate_hz
    curve = PchipInterpolator if grid.rate_hz >= FRONT_RATE_HZ else CubicSpline
    # Past either end the curve is continued for one sample at most, and then held.
    wanted = np.arange(grid.count, dtype=np.float64).clip(source[0] - 1, source[-1] + 1)
    with np.errstate(over="ignore"):  # Pchip divides by each slope, and rightly takes a vanishing one as flat
        return np.asarray(curve(source, values[valid])(wanted), dtype=np.float64)
