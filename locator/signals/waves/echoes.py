"""Finds the fronts that follow the first, each with its delay, its polarity and how much it stands out."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from locator.arrays import Floats
from locator.signals.waves.first_front import USUAL_THRESHOLD, FirstFront, peak_from
from locator.signals.waves.modes import modulus
from locator.signals.waves.scales import Scale
from locator.signals.waves.timing import Timing, time_front

import os

# Echoes have run further than the first front and are flatter, so coarser scales are searched too.
LEVELS_ABOVE_FIRST = (0, 1, 2, 3, 4)
COARSEST_ECHO_SCALE_US = 4.0
# A front is new if it tops the rms of what went before by this factor; ringing never does.
LEAST_CONTRAST = float(os.environ.get("LC", 3.0))
# The stretch that counts as "before": a station's ringing has periods of up to some 20 microseconds.
BEFORE_US = float(os.environ.get("BU", 20.0))
FEWEST_BEFORE_SPANS = 4
# A ringing front's first lobe, which carries its time and polarity, is at least this share of its largest.
FIRST_LOBE_SHARE = float(os.environ.get("FL", 0.3))
FAINTEST_SHARE = 0.005
MOST_ECHOES = 24
# An echo is hard to see until the first front's ringing has died down to this share.
BLINDING_SHARE = 0.25
# More contrast than this makes an echo no more certain.
FULL_CONTRAST = 12.0


@dataclass(frozen=True)
class Echo:
    """`size` is a share of the first front. `likeness` runs from 1 (its polarity) to -1 (reversed); 0 is unknown."""

    delay_us: float
    sigma_us: float
    size: float = 1.0
    likeness: float = 0.0
    salience: float = 1.0


def echoes_after(first: FirstFront, slopes: list[Scale], rate_hz: float) -> tuple[Echo, ...]:
    """The most salient fronts after the first, in order of time."""
    per_us = rate_hz / 1e6
    levels = [first.level + up for up in LEVELS_ABOVE_FIRST if first.level + up < len(slopes)]
    levels = levels[:2] + [level for level in levels[2:] if slopes[level].span <= COARSEST_ECHO_SCALE_US * per_us]
    found: list[Echo] = []
    for level in levels:
        scale = slopes[level]
        finer = len(found)
        for echo in _echoes_at(scale, first.timing, per_us):
            reach_us = 2 * scale.span / per_us + 3 * echo.sigma_us
            twins = [k for k in range(finer) if abs(found[k].delay_us - echo.delay_us) <= reach_us]
            if not twins:
                found.append(echo)
                continue
            # The finer scale has the better time, but this one may show the front more clearly.
            twin = max(twins, key=lambda k: found[k].salience)
            found[twin] = replace(found[twin], salience=max(found[twin].salience, echo.salience))
    kept = sorted(found, key=lambda echo: -echo.salience)[:MOST_ECHOES]
    return tuple(sorted(kept, key=lambda echo: echo.delay_us))


def blind_samples(first: FirstFront, slopes: list[Scale], rate_hz: float) -> int:
    """How long the first front and its ringing hide an echo."""
    scale = slopes[first.level]
    after = scale.modulus[first.timing.peak :]
    gap = _before_samples(scale, rate_hz / 1e6) // 2
    loud = np.flatnonzero(after >= BLINDING_SHARE * after[0])
    pauses = np.flatnonzero(np.diff(loud) > gap)
    return int(loud[pauses[0] if len(pauses) else -1]) + 3 * scale.span


def _before_samples(scale: Scale, per_us: float) -> int:
    return max(round(BEFORE_US * per_us), FEWEST_BEFORE_SPANS * scale.span)


def _echoes_at(scale: Scale, first_found: Timing, per_us: float) -> list[Echo]:
    first_peak = peak_from(scale.modulus, max(0, int(first_found.at)), scale.noise)
    first = time_front(scale.coefficients, first_peak, scale, scale.noise)
    height = float(np.linalg.norm(first.step))
    before = _before_samples(scale, per_us)
    coefficients = scale.coefficients - _drift(scale.coefficients, 3 * before, scale.span)
    size = modulus(coefficients)
    width = max(round(3 * first.rise), 2 * scale.span) + 1
    background = np.maximum(_rms_before(size, before, width), scale.noise)
    least = np.maximum(LEAST_CONTRAST * background, max(USUAL_THRESHOLD * scale.noise, FAINTEST_SHARE * height))
    tops = np.flatnonzero((size >= least) & (size == maximum_filter1d(size, 2 * scale.span + 1)))
    tops = tops[(tops > first_peak + width) & (tops < len(size) - width)]
    tops = np.sort(tops[np.argsort(-size[tops] * np.minimum(size[tops] / background[tops], FULL_CONTRAST))][:60])

    echoes, taken_to = [], 0
    for top in map(int, tops):
        burst = float(size[top : top + before // 2].max())
        if top <= taken_to or size[top] < FIRST_LOBE_SHARE * burst:
            continue
        peak = peak_from(size, top, float(background[top]))
        taken_to = peak + width
        timing = time_front(coefficients, peak, scale, float(background[top]))
        share = float(size[peak]) / height
        likeness = float(timing.step @ first.step) / float(size[peak]) / height
        contrast = min(burst / float(background[top]), FULL_CONTRAST)
        salience = (burst / height) ** float(os.environ.get("SA", 0.7)) * (contrast - LEAST_CONTRAST + 1) ** float(
            os.environ.get("SC", 1)
        )
        sigma_us = float(np.hypot(timing.sigma, first.sigma)) / per_us
        echoes.append(Echo((timing.at - first.at) / per_us, sigma_us, share, likeness, salience))
    return echoes


def _drift(coefficients: Floats, samples: int, span: int) -> Floats:
    """The slow part of the slope, on which the echoes ride: the fault current's own growth."""
    stride = max(span, samples // 24)
    index = np.arange(coefficients.shape[1])
    return np.array(
        [
            np.interp(index, index[::stride], median_filter(mode[::stride], samples // stride | 1, mode="nearest"))
            for mode in coefficients
        ]
    )


def _rms_before(size: Floats, samples: int, gap: int) -> Floats:
    """At each sample, the rms over the `samples` that end `gap` before it."""
    energy = np.cumsum(np.concatenate([np.zeros(samples + gap), size**2]))
    rms: Floats = np.sqrt(np.maximum(energy[samples : samples + len(size)] - energy[: len(size)], 0) / samples)
    return rms
