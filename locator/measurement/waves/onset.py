"""Where a front that has a foot, or is blurred by its scale, really begins, and how doubtful that is."""

from dataclasses import replace

import numpy as np

from locator.arrays import Floats
from locator.measurement.waves.scales import Scale
from locator.measurement.waves.timing import Timing

# Activity above this share of the front, just ahead of it, means that the wave has already arrived.
FOOT_SHARE = 0.1
# In multiples of the noise's rms: what moves a pick, and what is only enough to doubt it.
FOOT_THRESHOLD = 5.0
CREEP_THRESHOLD = 3.5
# A scale's smoothing alone spreads a sharp front to that share this many spans ahead.
SMOOTHING_SPANS = 1.3
# The foot goes on below that share, but by no more than its length. Anything earlier is a precursor.
LONGEST_FEET = 2.0
FEWEST_ONSET_SAMPLES = 20


def at_its_onset(timing: Timing, slopes: list[Scale], level: int) -> Timing:
    """`timing` is of a front at `slopes[level]`. A clean front keeps its time."""
    scale = slopes[level]
    # A backward difference stands half a sample early.
    foot = max(0.0, timing.at - _stirring_from(scale, timing.peak, FOOT_THRESHOLD) - scale.span - 0.5)
    # A fault that creeps in over tens of microseconds shows only at the coarse scales.
    creep = max([foot, *(_creep_samples(coarse, timing) for coarse in slopes[level + 1 :])])
    start = max(0, timing.peak - max(2 * slopes[-1].span, FEWEST_ONSET_SAMPLES))
    signals = np.cumsum(slopes[0].coefficients[:, start : timing.peak + scale.span + 2], axis=1)
    onset = start + change_point(signals)
    sooner = float(np.clip(timing.at - onset, 0, LONGEST_FEET * foot))
    # A faint step that only a coarse scale shows is blurred ahead of itself, by up to that scale's span.
    later = float(np.clip(onset - 1 - timing.at, 0, scale.span - 1))
    return replace(timing, at=timing.at - sooner + later, sigma=float(np.hypot(timing.sigma, creep / np.sqrt(12))))


def change_point(signals: Floats) -> int:
    """Akaike's criterion: the sample that best splits the signals into two stretches of steady variance."""
    count = signals.shape[1]
    before = np.arange(3, count - 2)
    if not len(before):
        return int(count)
    early, late = _running_variance(signals)[before - 1], _running_variance(signals[:, ::-1])[count - before - 1]
    return int(before[np.argmin(before * np.log(early) + (count - before) * np.log(late))])


def _running_variance(signals: Floats) -> Floats:
    counts = np.arange(1, signals.shape[1] + 1)
    variances = np.cumsum(signals**2, axis=1) / counts - (np.cumsum(signals, axis=1) / counts) ** 2
    summed: Floats = np.maximum(variances.sum(0), np.finfo(float).tiny)
    return summed


def _creep_samples(coarse: Scale, timing: Timing) -> float:
    peak = timing.peak + int(np.argmax(coarse.modulus[timing.peak : timing.peak + 2 * coarse.span]))
    return timing.at - _stirring_from(coarse, peak, CREEP_THRESHOLD) - SMOOTHING_SPANS * coarse.span


def _stirring_from(scale: Scale, peak: int, threshold: float) -> float:
    level = max(threshold * scale.noise, FOOT_SHARE * float(scale.modulus[peak]))
    quiet = np.flatnonzero(scale.modulus[:peak] < level)
    if not len(quiet):
        return 0.0
    last = int(quiet[-1])
    before, after = scale.modulus[last : last + 2]
    return last + (float((level - before) / (after - before)) if after >= level else 1.0)
