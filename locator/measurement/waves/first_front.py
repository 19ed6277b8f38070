"""Picks the first front of a burst, which need not be its largest."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.measurement.waves.modes import differential, modulus
from locator.measurement.waves.onset import at_its_onset
from locator.measurement.waves.scales import Scale
from locator.measurement.waves.timing import Timing, time_front

# In multiples of the noise's rms.
USUAL_THRESHOLD = 5.0
# What is smaller than this share of the burst is a precursor: a streamer before the flashover, or cross-talk.
LEAST_SHARE = 0.12
# The first front is sought from this many of the coarsest spans before the signal has swung by that share.
LEAD_SPANS = 2
# A scale serves if the burst stands this far above its noise, since a front of the least share then shows.
CLEAR_SCALE = 40
# A coarser scale blurs, so it has to be this much clearer than a finer one to replace it.
WORTH_BLURRING = 1.25
# A front has peaked once its slope has dropped by this share and by three times the noise.
PEAK_DROP = 0.1


@dataclass(frozen=True, eq=False)
class FirstFront:
    level: int
    timing: Timing
    clarity: float  # the burst's height over the noise


def first_front(
    finding: list[Scale], slopes: list[Scale], start: int, stop: int, threshold: float | None
) -> FirstFront | None:
    """The first front between two samples. The `finding` scales detect it, and the spline's `slopes` time it."""
    if threshold is None:
        start = _past_interference(slopes, start, stop)
    clarities = [float(scale.modulus[start:stop].max()) / scale.noise for scale in finding]
    level = clearest_level(clarities, CLEAR_SCALE)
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
    return FirstFront(level, at_its_onset(timing, slopes, level), clarities[level])


def clearest_level(clarities: list[float], enough: float) -> int:
    """The finest level that is clear enough, or beyond which blurring gains too little."""
    level = 0
    for coarser, clarity in enumerate(clarities):
        if clarities[level] < enough and clarity > WORTH_BLURRING * clarities[level]:
            level = coarser
    return level


def _past_interference(slopes: list[Scale], start: int, stop: int) -> int:
    """Interference can be as steep as a slow front, but it stays small, and is mostly common to the channels."""
    windows = [scale.coefficients[:, start:stop] for scale in slopes]
    swing = np.max([modulus(differential(each) if len(each) == 3 else each) for each in windows], axis=0)
    return start + max(0, int(np.argmax(swing >= LEAST_SHARE * swing.max())) - LEAD_SPANS * slopes[-1].span)


def peak_from(size: Floats, index: int, noise: float) -> int:
    """The top of the lobe that is rising at `index`."""
    ahead = size[index : index + 4096]
    highest = np.maximum.accumulate(ahead)
    fallen = np.flatnonzero(highest - ahead > np.maximum(PEAK_DROP * highest, np.minimum(3 * noise, highest / 2)))
    return index + int(np.argmax(ahead[: fallen[0]] if len(fallen) else ahead))
