"""The pulse that a reflectometer sends, and its echoes. Times are in samples from the trace's first."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from locator.arrays import Floats

# No echo is more than twice the pulse, so the first swing past this share of the largest is the pulse itself.
PULSE_SHARE = 0.3
LEAST_PULSE_SIGMAS = 12.0
LEAST_ECHO_SIGMAS = 6.0
# Below this share of the pulse's height, a bump is the cable's own unevenness.
LEAST_ECHO_HEIGHT = 1e-3
MOST_ECHOES = 40
# The foot is where the line through these two shares of the height meets the baseline.
LOW_SHARE, HIGH_SHARE = 0.15, 0.45
# Loss rounds an echo's foot, and a stated velocity may refer to any point of that bend.
FOOT_SIGMA_OF_SPREAD = 0.4
# A joint's capacitance echoes the pulse's slope: two weak lobes of opposite sign, whose areas all but cancel.
STRONGEST_JOINT = 0.3
JOINT_NET_SHARE = 0.45
LOBE_RATIO = 2.5
MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class Edge:
    """`strength` is an echo's area over the pulse's, signed: near its reflection coefficient, as loss keeps area."""

    foot: float
    rise: float  # from nothing to the full height, at the foot's slope
    sigma: float
    strength: float = 1.0
    two_lobed: bool = False


@dataclass(frozen=True, eq=False)
class Reflectogram:
    """`values` are on a baseline of 0 and scaled so that the pulse's height is +1."""

    values: Floats
    pulse: Edge
    width: int
    echoes: tuple[Edge, ...]


def read_trace(trace: Floats, longest: float) -> Reflectogram | None:
    """Echoes up to `longest` samples after the pulse, in order of time. None if there is no pulse."""
    if len(trace) < 16:
        return None
    start = int(np.argmax(np.abs(trace - trace[0]) >= PULSE_SHARE * np.abs(trace - trace[0]).max()))
    values = trace[: start + round(longest) + 16] - np.median(trace[: max(start * 3 // 4, 1)])
    noise = _noise(values, 1)
    if start < 2 or abs(values[start]) <= LEAST_PULSE_SIGMAS * PULSE_SHARE * noise:
        return None
    values = values * np.sign(values[start])
    top = start + _run_length(np.diff(values[start:]) > 0.02 * values[start:-1])
    if np.median(values[start:]) > PULSE_SHARE * values[top]:
        # A step, less itself a little later, is a pulse.
        lag = 4 * (top - start + 2)
        values = values - np.concatenate([np.zeros(lag), values])[: len(values)]
    width = max(_run_length(values[top:] > values[top] / 2) + top - start, 1)
    height = values[start : start + width].max()
    values, noise = values / height, noise / height
    pulse = _edge(values, top, 0.0, noise)
    return Reflectogram(values, pulse, width, _echoes(values, pulse, start, width, noise))


def _run_length(flags: NDArray[np.bool_]) -> int:
    return len(flags) if flags.all() else int(np.argmin(flags))


def _noise(values: Floats, lag: int) -> float:
    return float(MAD_TO_SIGMA * np.median(np.abs(values[lag:] - values[:-lag])) / np.sqrt(2))


def _edge(values: Floats, top: int, base: float, noise: float) -> Edge:
    """The rise that leads to the sample `top`."""
    height = values[top] - base
    low, high = (_last_crossing(values[: top + 1], base + share * height) for share in (LOW_SHARE, HIGH_SHARE))
    rise = (high - low) / (HIGH_SHARE - LOW_SHARE)
    return Edge(low - LOW_SHARE * rise, rise, float(np.hypot(0.3, 2 * rise * noise / height)))


def _last_crossing(values: Floats, level: float) -> float:
    below = np.flatnonzero(values[:-1] < level)
    if not len(below):
        return 0.0
    last = int(below[-1])
    return last + float((level - values[last]) / (values[last + 1] - values[last]))


def _echoes(values: Floats, pulse: Edge, start: int, width: int, noise: float) -> tuple[Edge, ...]:
    from scipy import signal  # slow to import, and no other kind of event needs it

    if 2 * width >= len(values):
        return ()
    # Averaging over the pulse's width is its matched filter.
    matched = ndimage.uniform_filter1d(values, width)
    pulse_area = values[max(start - width, 0) : start + width + round(pulse.rise)].sum()
    if pulse_area <= 0:
        return ()  # nothing to measure an echo's strength or sign against
    steps = np.diff(np.unique(values))
    least = max(LEAST_ECHO_SIGMAS * _noise(matched, 2 * width), LEAST_ECHO_HEIGHT, steps.min())
    found = []
    for sign in (1, -1):
        peaks, shape = signal.find_peaks(sign * matched, height=least, prominence=least)
        heights = np.minimum(shape["peak_heights"], shape["prominences"])
        bases = (heights, shape["left_bases"], shape["right_bases"])
        spans = signal.peak_widths(sign * matched, peaks, prominence_data=bases)[0]
        # The filter leaves a clean pulse its height, and its width at half that height.
        found += [(sign * h * w / pulse_area, p, w) for h, p, w in zip(heights, peaks, spans, strict=True)]
    found = sorted((each for each in found if each[1] > start + width), key=lambda each: -abs(each[0]))[:MOST_ECHOES]
    echoes = []
    for strength, peak, span in sorted(found, key=lambda each: each[1]):
        reach = round(1.5 * span + width / 2)
        net = values[max(peak - reach, start + width) : peak + reach].sum() / pulse_area
        opposed = [-other / strength for other, at, _ in found if abs(at - peak) < reach]
        cancelled = net / strength < JOINT_NET_SHARE or any(1 / LOBE_RATIO < each < LOBE_RATIO for each in opposed)
        paired = abs(strength) < STRONGEST_JOINT and cancelled
        edge = _echo_edge(np.sign(strength) * values, int(peak), span, pulse, noise)
        if edge is not None:
            echoes.append(replace(edge, strength=float(strength), two_lobed=bool(paired)))
    return tuple(echoes)


def _echo_edge(values: Floats, peak: int, span: float, pulse: Edge, noise: float) -> Edge | None:
    """The foot of the positive echo around `peak`, on the baseline just before it."""
    first = max(round(peak - 1.8 * span), 0)
    around = values[first : round(peak + span / 2) + 1]
    # A weak echo is smoothed until its noise is a thirtieth of its height, but never by more than a third of its width.
    smoothing = int(min((30 * noise / max(values[peak], noise, 1e-12)) ** 2, span / 3)) | 1
    around = ndimage.uniform_filter1d(around, smoothing)
    middle = max(round(peak - span / 2) - first, 1)
    if middle >= len(around):
        return None  # narrower than a sample
    top = middle + int(np.argmax(around[middle:]))
    base = float(np.median(around[: max(round(0.7 * span), 1)]))
    if around[top] <= base:
        base = float(around[:top].min())
    if around[top] <= base:
        return None
    edge = _edge(around, top, base, noise / np.sqrt(smoothing))
    spread = np.sqrt(max(edge.rise**2 - pulse.rise**2, 0.0))
    sigma = np.linalg.norm([edge.sigma, pulse.sigma, FOOT_SIGMA_OF_SPREAD * spread, smoothing / 4])
    return replace(edge, foot=first + edge.foot, sigma=float(sigma))
