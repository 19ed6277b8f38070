"""Finds the fronts that follow the first, each with its delay, its polarity and how much it stands out."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from locator.arrays import Floats
from locator.measurement.waves.first_front import USUAL_THRESHOLD, FirstFront, peak_from
from locator.measurement.waves.modes import modulus
from locator.measurement.waves.ringing import without_ringing
from locator.measurement.waves.scales import Scale
from locator.measurement.waves.timing import time_front

# Echoes have run further than the first front and are flatter, so coarser scales are searched too.
COARSEST_ECHO_SCALE_US = 4.0
MOST_ECHO_LEVELS = 5
# A front is new if it tops the rms of what went before by this factor; ringing never does. More than the second
# makes it no more certain.
LEAST_CONTRAST = 2.3
FULL_CONTRAST = 12.0
# What went before is as long as the station rings, within these bounds: ringing has periods of up to some 20 µs.
FEWEST_BEFORE_SPANS = 4
LONGEST_BEFORE_US = 20.0
DRIFT_US = 60.0
FEWEST_DRIFT_SPANS = 12
# A ringing front's first lobe, which carries its time and polarity, is at least this share of its largest.
FIRST_LOBE_SHARE = 0.3
# Lobes within this share of the ringing time belong to one front.
BURST_SHARE = 0.25
# A front within this share of it after one at least a quarter as salient is that one's tail.
TAIL_SHARE = 0.7
LEAST_HEAD_SHARE = 0.25
# What lasts longer is no ringing but the slow rise of a current, which does not blur an echo's time.
LONGEST_RINGING_US = 60.0
FAINTEST_SHARE = 0.005
MOST_TOPS_A_SCALE = 40
MOST_ECHOES = 24
# A bus takes a moment to reflect: a share of the time for which it rings. And an echo's modes run at slightly
# different speeds, which blurs its delay by a share.
REFLECTION_SHARE = 0.03
DISPERSION_SHARE = 3e-4
# Within this many ringing times, an echo's first lobe may be lost in the first front, and its delay is this doubtful.
CROWDED_RINGINGS = 1.5
CROWDED_SHARE = 0.15
# Salience grows faster with size than with contrast: a neighbouring line's echo is clear, but small.
SIZE_POWER = 1.4
CONTRAST_POWER = 0.8
# While the first front still rings, most lobes are its own.
RINGING_SALIENCE = 0.15


@dataclass(frozen=True)
class Echo:
    """`size` is a share of the first front. `likeness` runs from 1 (its polarity) to -1 (reversed); 0 is unknown."""

    delay_us: float
    sigma_us: float
    size: float = 1.0
    likeness: float = 0.0
    salience: float = 1.0

    def discounted(self, share: float) -> "Echo":
        return replace(self, salience=share * self.salience)


def echoes_after(first: FirstFront, slopes: list[Scale], per_us: float, ringing_us: float) -> tuple[Echo, ...]:
    """The most salient fronts after the first, in order of time."""
    scales = slopes[first.level : first.level + MOST_ECHO_LEVELS]
    scales = scales[:2] + [scale for scale in scales[2:] if scale.span <= COARSEST_ECHO_SCALE_US * per_us]
    found: list[Echo] = []
    for scale in (view for plain in scales for view in (plain, without_ringing(plain, first.timing))):
        finer = len(found)
        for echo in _echoes_at(scale, first.timing.at, per_us, ringing_us):
            reach_us = 2 * scale.span / per_us + 3 * echo.sigma_us
            twins = [k for k in range(finer) if abs(found[k].delay_us - echo.delay_us) <= reach_us]
            if not twins:
                found.append(echo)
                continue
            # The finer scale has the better time, but this one may show the front more clearly.
            twin = max(twins, key=lambda k: found[k].salience)
            found[twin] = replace(found[twin], salience=max(found[twin].salience, echo.salience))
    ringing_us = min(ringing_us, LONGEST_RINGING_US)
    fronts = _without_tails(_first_lobes(found, BURST_SHARE * ringing_us), TAIL_SHARE * ringing_us)
    salient = sorted(fronts, key=lambda echo: -echo.salience)[:MOST_ECHOES]
    return tuple(sorted((_blurred(echo, ringing_us) for echo in salient), key=lambda echo: echo.delay_us))


def _without_tails(fronts: list[Echo], tail_us: float) -> list[Echo]:
    """An echo rings as the first front did, so what closely follows one is most likely its tail."""
    fronts = sorted(fronts, key=lambda echo: echo.delay_us)
    for later in reversed(range(len(fronts))):
        tail = fronts[later]
        heads = [k for k in range(later) if tail.delay_us - tail_us < fronts[k].delay_us > tail_us]
        head = max(heads, key=lambda k: fronts[k].salience, default=None)
        if head is not None and fronts[head].salience >= LEAST_HEAD_SHARE * tail.salience:
            fronts[head] = replace(fronts[head], salience=max(fronts[head].salience, tail.salience))
            fronts[later] = tail.discounted(RINGING_SALIENCE)
    return fronts


def _blurred(echo: Echo, ringing_us: float) -> Echo:
    share = CROWDED_SHARE if echo.delay_us < CROWDED_RINGINGS * ringing_us else DISPERSION_SHARE
    doubts_us = [echo.sigma_us, REFLECTION_SHARE * ringing_us, share * echo.delay_us]
    return replace(echo, sigma_us=float(np.linalg.norm(doubts_us)))


def _first_lobes(lobes: list[Echo], burst_us: float) -> list[Echo]:
    """One front for each burst: its first lobe of any weight, with the salience of its clearest."""
    fronts = []
    while lobes:
        clearest = max(lobes, key=lambda echo: echo.salience)
        burst = [echo for echo in lobes if abs(echo.delay_us - clearest.delay_us) <= burst_us]
        weighty = [echo for echo in burst if echo is clearest or echo.size >= FIRST_LOBE_SHARE * clearest.size]
        fronts.append(replace(min(weighty, key=lambda echo: echo.delay_us), salience=clearest.salience))
        lobes = [echo for echo in lobes if abs(echo.delay_us - clearest.delay_us) > burst_us]
    return fronts


def _echoes_at(scale: Scale, first_at: float, per_us: float, ringing_us: float) -> list[Echo]:
    first_peak = peak_from(scale.modulus, max(0, int(first_at)), scale.noise)
    first = time_front(scale.coefficients, first_peak, scale, scale.noise)
    before = max(round(min(ringing_us, LONGEST_BEFORE_US) * per_us), FEWEST_BEFORE_SPANS * scale.span)
    coefficients = without_drift(scale, per_us)
    size = modulus(coefficients)
    height = max(float(scale.modulus[first_peak : first_peak + before].max()), scale.noise)
    width = max(round(3 * first.rise), 2 * scale.span) + 1
    background = np.maximum(rms_before(size, before, width), scale.noise)
    # The quiet ahead of the first front must not make that front's own ringing look new.
    ringing = slice(first_peak, first_peak + width + before)
    background[ringing] = np.maximum(background[ringing], _running_rms(size[ringing]))
    least = np.maximum(LEAST_CONTRAST * background, max(USUAL_THRESHOLD * scale.noise, FAINTEST_SHARE * height))
    tops = np.flatnonzero((size >= least) & (size == maximum_filter1d(size, 2 * scale.span + 1)))
    tops = tops[(tops > first_peak + width) & (tops < len(size) - width)]
    ranks = np.argsort(-size[tops] * np.minimum(size[tops] / background[tops], FULL_CONTRAST))

    echoes, taken_to = [], 0
    for top in map(int, np.sort(tops[ranks[:MOST_TOPS_A_SCALE]])):
        burst = float(size[top : top + before // 2].max())
        if top <= taken_to or size[top] < FIRST_LOBE_SHARE * burst:
            continue
        peak = peak_from(size, top, float(background[top]))
        taken_to = peak + width
        timing = time_front(coefficients, peak, scale, float(background[top]))
        likeness = _likeness(coefficients[:, max(0, int(timing.at) - width) : peak + width], first.step)
        contrast = min(burst / float(background[top]), FULL_CONTRAST)
        salience = min(burst / height, 1) ** SIZE_POWER * (contrast - LEAST_CONTRAST + 1) ** CONTRAST_POWER
        if timing.at - first.at < ringing_us * per_us:
            salience *= RINGING_SALIENCE
        sigma_us = float(np.hypot(timing.sigma, first.sigma)) / per_us
        echoes.append(Echo((timing.at - first.at) / per_us, sigma_us, float(size[peak]) / height, likeness, salience))
    return echoes


def _likeness(front: Floats, first_step: Floats) -> float:
    """The front's first clear swing along the first front's line modes, as a share of its whole size."""
    along = first_step @ front / max(float(np.linalg.norm(first_step)), np.finfo(float).tiny)
    swing = int(np.argmax(np.abs(along) >= np.abs(along).max() / 2))
    return float(np.sign(along[swing]) * np.abs(along).max() / modulus(front).max())


def without_drift(scale: Scale, per_us: float) -> Floats:
    """The coefficients less the slow part of the slope, on which the echoes ride: the fault current's own growth."""
    samples = max(round(DRIFT_US * per_us), FEWEST_DRIFT_SPANS * scale.span)
    stride = max(scale.span, samples // 24)
    index = np.arange(scale.coefficients.shape[1])
    medians = [median_filter(mode[::stride], samples // stride | 1, mode="nearest") for mode in scale.coefficients]
    return np.asarray(scale.coefficients - [np.interp(index, index[::stride], median) for median in medians])


def rms_before(size: Floats, samples: int, gap: int) -> Floats:
    """At each sample, the rms over the `samples` that end `gap` before it."""
    energy = np.cumsum(np.concatenate([np.zeros(samples + gap), size**2]))
    rms: Floats = np.sqrt(np.maximum(energy[samples : samples + len(size)] - energy[: len(size)], 0) / samples)
    return rms


def _running_rms(size: Floats) -> Floats:
    rms: Floats = np.sqrt(np.cumsum(size**2) / np.arange(1, len(size) + 1))
    return rms
