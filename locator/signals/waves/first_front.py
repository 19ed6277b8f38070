"""Picks the first front of a burst, which need not be its largest."""

from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Floats
from locator.signals.waves.scales import Scale
from locator.signals.waves.timing import Timing, time_front

# In multiples of the noise's rms.
USUAL_THRESHOLD = 5.0
# What is smaller than this share of the burst is a precursor: a streamer before the flashover, or cross-talk.
LEAST_SHARE = 0.12
# A scale serves if the burst stands this far above its noise, since a front of the least share then shows.
CLEAR_SCALE = 40
# A coarser scale blurs, so it has to be this much clearer than a finer one to replace it.
WORTH_BLURRING = 1.25
# A front has peaked once its slope has dropped by this share and by three times the noise.
PEAK_DROP = 0.1
# Activity above this share of the front, just ahead of it, may be the true arrival, which lies anywhere in that foot.
FOOT_SHARE = 0.1
FOOT_SHIFT = 0.5
# In multiples of the noise's rms: too little to move a pick, but enough to doubt it.
CREEP_THRESHOLD = 3.5
# A scale's smoothing alone spreads a sharp front to that share this many spans ahead.
SMOOTHING_SPANS = 1.3


@dataclass(frozen=True, eq=False)
class FirstFront:
    level: int
    timing: Timing
    clarity: float  # the burst's height over the noise


def first_front(
    finding: list[Scale], slopes: list[Scale], start: int, stop: int, threshold: float | None
) -> FirstFront | None:
    """The first front between two samples. The `finding` scales detect it, and the spline's `slopes` time it."""
    clarities = [float(scale.modulus[start:stop].max()) / scale.noise for scale in finding]
    level = 0
    for coarser, clarity in enumerate(clarities):
        if clarities[level] < CLEAR_SCALE and clarity > WORTH_BLURRING * clarities[level]:
            level = coarser
    scale = finding[level]
    least = scale.noise * max(threshold or USUAL_THRESHOLD, 0 if threshold else LEAST_SHARE * clarities[level])
    above = np.flatnonzero(scale.modulus[start:stop] >= least)
    if not len(above):
        return None
    slope = slopes[level]
    peak = peak_from(slope.modulus, start + int(above[0]), slope.noise)
    if finding is not slopes:
        # A longer wavelet answers ahead of the front, so the slope there may still be noise.
        rising = np.flatnonzero(slope.modulus[start + int(above[0]) :] >= USUAL_THRESHOLD * slope.noise)
        peak = peak_from(slope.modulus, start + int(above[0]) + int(rising[0]), slope.noise) if len(rising) else peak
    timing = time_front(slope.coefficients, peak, slope, slope.noise)
    foot = _foot_samples(slope, timing)
    # A fault that creeps in over tens of microseconds shows only at the coarse scales, and leaves its start in doubt.
    creep = max([foot, *(_creep_samples(coarse, timing) for coarse in slopes[level + 1 :])])
    sigma = float(np.hypot(timing.sigma, creep / np.sqrt(12)))
    return FirstFront(level, replace(timing, at=timing.at - FOOT_SHIFT * foot, sigma=sigma), clarities[level])


def peak_from(size: Floats, index: int, noise: float) -> int:
    """The top of the lobe that is rising at `index`."""
    ahead = size[index : index + 4096]
    highest = np.maximum.accumulate(ahead)
    fallen = np.flatnonzero(highest - ahead > np.maximum(PEAK_DROP * highest, np.minimum(3 * noise, highest / 2)))
    return index + int(np.argmax(ahead[: fallen[0]] if len(fallen) else ahead))


def _foot_samples(scale: Scale, timing: Timing) -> float:
    """For how much longer than a clean front this one has been stirring when it is picked."""
    return max(0.0, timing.at - _stirring_from(scale, timing.peak, USUAL_THRESHOLD) - scale.span)


def _creep_samples(coarse: Scale, timing: Timing) -> float:
    peak = timing.peak + int(np.argmax(coarse.modulus[timing.peak : timing.peak + 2 * coarse.span]))
    return timing.at - _stirring_from(coarse, peak, CREEP_THRESHOLD) - SMOOTHING_SPANS * coarse.span


def _stirring_from(scale: Scale, peak: int, threshold: float) -> int:
    level = max(threshold * scale.noise, FOOT_SHARE * float(scale.modulus[peak]))
    quiet = np.flatnonzero(scale.modulus[:peak] < level)
    return int(quiet[-1]) + 1 if len(quiet) else 0
