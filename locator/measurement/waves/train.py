"""The train of fronts around the first. An arc that strikes in steps sends one for each, and the first may be faint."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from locator.measurement.waves.echoes import FIRST_LOBE_SHARE, LEAST_CONTRAST, rms_before, without_drift
from locator.measurement.waves.first_front import USUAL_THRESHOLD, FirstFront, clearest_level, peak_from
from locator.measurement.waves.modes import modulus
from locator.measurement.waves.scales import Scale
from locator.measurement.waves.timing import time_front

# A leader's steps follow each other by tens of microseconds, and the flashover ends them within this time.
TRAIN_US = 500.0
# Lobes within this time, or this many spans, are one step. It must top the rms of as long a stretch before it.
STEP_US = 10.0
STEP_SPANS = 4
# A scale tells the steps apart if the largest stands this far above its noise.
CLEAR_TRAIN = 12.0
# Each step takes more of the voltage away. A swing the other way within this time is the station's ringing.
SWING_BACK_US = 50.0
MOST_FRONTS = 16


@dataclass(frozen=True, eq=False)
class Step:
    """`size` is a share of the train's largest front, and `growth` a multiple of the largest before it."""

    front: FirstFront
    time_us: float  # after the front that was picked first
    sigma_us: float
    size: float
    growth: float
    is_picked: bool  # it is that front itself


@dataclass(frozen=True, eq=False)
class Train:
    steps: tuple[Step, ...]
    faintest: float  # the least size that would have been found


def train_of(first: FirstFront, slopes: list[Scale], per_us: float) -> Train:
    start = max(0, round(first.timing.at - TRAIN_US * per_us))
    stop = round(first.timing.at + TRAIN_US * per_us)
    level = clearest_level([float(scale.modulus[start:stop].max()) / scale.noise for scale in slopes], CLEAR_TRAIN)
    scale = slopes[level].until(stop)
    coefficients = without_drift(scale, per_us)
    size = modulus(coefficients)
    width = max(round(STEP_US * per_us), STEP_SPANS * scale.span)
    step_us = width / per_us
    background = np.maximum(rms_before(size, width, 2 * scale.span + round(2 * first.timing.rise) + 1), scale.noise)
    least = np.maximum(LEAST_CONTRAST * background, USUAL_THRESHOLD * scale.noise)
    heights = maximum_filter1d(size, width, origin=-(width // 2))
    rising = np.flatnonzero((size >= least) & (size >= FIRST_LOBE_SHARE * heights))
    rising = rising[(rising >= start) & (rising < len(size) - width)]

    peaks: list[int] = []
    while len(rising):
        peaks.append(peak_from(size, int(rising[0]), float(background[rising[0]])))
        rising = rising[rising > peaks[-1] + width]
    largest = float(max(heights[peaks], default=scale.noise))
    steps: list[Step] = []
    for peak in sorted(sorted(peaks, key=lambda each: -heights[each])[:MOST_FRONTS]):
        timing, height = time_front(coefficients, peak, scale, float(background[peak])), float(heights[peak])
        time_us, foot = (timing.at - first.timing.at) / per_us, max(start + 1, int(timing.at) - 2 * scale.span)
        if steps and time_us - steps[-1].time_us < step_us:
            continue
        growth = height / max(float(size[start:foot].max()), scale.noise)
        if step_us < time_us < SWING_BACK_US and timing.step @ first.timing.step < 0:
            growth = min(growth, 1.0)
        front = FirstFront(level, timing, height / scale.noise)
        steps.append(Step(front, time_us, timing.sigma / per_us, height / largest, growth, abs(time_us) <= step_us))
    return Train(tuple(steps), USUAL_THRESHOLD * scale.noise / largest)
