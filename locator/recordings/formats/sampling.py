"""When samples were taken, from stated rates, from time stamps, or from both."""

import math
from collections.abc import Sequence

import numpy as np

from locator.arrays import Floats
from locator.recordings.recording import Numbers, Sampling

Segment = tuple[float, int]  # a rate in Hz, and the count of samples up to its last

NEWEST_FIRST = "Its rows run from the newest to the oldest, and were read in order of time."
RATES_HZ = (1e-6, 1e13)
FIRST_RATE_STEPS = 32
# Counters of 16 to 32 bits wrap, and so do stamps that count within a second or a minute.
WRAPS = (2**16, 2**24, 2**31, 2**32, 10**6, 60 * 10**6, 10**9, 10**10)
# Stamps and a rate that agree this well describe the same sampling: frequency tracking moves a rate by less.
SAME_RATE = 0.05
# Times this near to even spacing, in samples, cost under 0.2° at 20 samples a cycle.
EVEN_SAMPLES = 0.01
# Stands for a pause whose length the stamps do not tell. It need only be too long to be bridged.
UNKNOWN_PAUSE_S = 1.0
MOST_PAUSES = 10_000
JUDGED_STEPS = 10_000


def from_rates(segments: Sequence[Segment], stamps: Numbers, tick_s: float) -> Sampling:
    """Sampling at stated rates. The stamps, right or wrong in their unit, only add the gaps that they show."""
    count, first_rate_hz = len(stamps), segments[0][0]
    if len(segments) == 1 and count > JUDGED_STEPS and _are_regular(stamps):
        return from_rates(segments, stamps[:JUDGED_STEPS], tick_s)
    steps_s = np.full(count - 1, 1 / segments[-1][0])
    for rate_hz, last in reversed(segments[:-1]):
        steps_s[: last - 1] = 1 / rate_hz
    joints = [last - 1 for _, last in segments[:-1] if last < count]
    pauses_s, warnings = _pauses(stamps, steps_s, joints, tick_s)
    for at, step_s in pauses_s.items():
        steps_s[at] = step_s
    if not len(steps_s) or steps_s.min() == steps_s.max() == 1 / first_rate_hz:
        return Sampling(first_rate_hz, None, warnings)
    return Sampling(first_rate_hz, np.concatenate(([0.0], np.cumsum(steps_s))), warnings)


def _are_regular(stamps: Numbers) -> bool:
    """Whether whole-number stamps advance alike throughout, so that the first of them speak for all."""
    if stamps.dtype.kind == "f":
        return False
    steps = np.diff(stamps)
    return bool(steps.min() == steps.max() or (steps.min() > 2 and steps.max() - steps.min() == 1))


def _pauses(
    stamps: Numbers, steps_s: Floats, joints: list[int], tick_s: float
) -> tuple[dict[int, float], tuple[str, ...]]:
    """The true length of each step that the stamps show to be a pause, by its index."""
    with np.errstate(all="ignore"):
        ticks = np.subtract(stamps[1:], stamps[:-1], dtype=np.float64)
        ticks[np.abs(ticks) > 1e18] = np.nan
    scale = _stamp_scale(ticks[:JUDGED_STEPS], steps_s[:JUDGED_STEPS], tick_s)
    if scale is None:
        return {}, ()
    warnings: tuple[str, ...] = ()
    # Stamps in a wrong decimal unit, with or without their multiplier, or that count samples, say nothing of the rate.
    if not (_is_decade(scale) or _is_decade(scale * tick_s) or abs(scale * tick_s / steps_s[0] - 1) < SAME_RATE):
        warnings += (
            f"Its time stamps imply {scale / steps_s[0]:.6g} Hz, but it states {1 / steps_s[0]:.6g} Hz. "
            "The stated rate was used; check it against the recorder's settings.",
        )
    tick_s *= scale
    slack = 1.5 * _resolution(ticks[:JUDGED_STEPS])
    expected = steps_s / tick_s
    odd = np.flatnonzero(np.abs(ticks - expected) > np.maximum(0.6 * expected, slack))
    if len(odd) > len(ticks) / 10 + 1:
        return {}, warnings
    pauses_s = {}
    for at in _without_spikes(odd, ticks[odd] - expected[odd])[:MOST_PAUSES]:
        # Makers differ on which rate sets the step between two segments.
        either = expected[max(at - 1, 0) : at + 1] if at in joints else expected[at : at + 1]
        if any(np.any(np.abs(ticks[at] + wrap - either) <= np.maximum(0.6 * either, slack)) for wrap in (0, *WRAPS)):
            if at in joints and ticks[at] > 0:
                pauses_s[at] = ticks[at] * tick_s
        elif abs(ticks[at] - expected[at] - 2**32) <= max(expected[at], slack):
            continue
        elif ticks[at] > expected[at]:
            pauses_s[at] = ticks[at] * tick_s
        elif at in joints and ticks[at] < 0 and steps_s[at] == steps_s[max(at - 1, 0)]:
            pauses_s[at] = UNKNOWN_PAUSE_S
    gaps = [at for at, step_s in pauses_s.items() if step_s > 1.6 * steps_s[max(at - 1, 0) : at + 1].max()]
    if gaps:
        warnings += (f"Its time stamps show {len(gaps)} gap(s) in the samples, the first after sample {gaps[0] + 1}.",)
    return pauses_s, warnings


def _stamp_scale(ticks: Floats, steps_s: Floats, tick_s: float) -> float | None:
    """What the stamps' stated unit must be multiplied by to fit the rates. None if they do not advance."""
    forward = ticks[ticks > 0]
    if len(forward) < 2:
        return None
    regular = (ticks >= 0) & (ticks <= 1.5 * np.median(forward) + 1)
    scale = float(steps_s[regular].sum()) / float(ticks[regular].sum()) / tick_s
    if not 1e-15 < scale < 1e15:
        return None
    return 10.0 ** round(math.log10(scale)) if _is_decade(scale) else scale


def _is_decade(number: float) -> bool:
    return abs(number / 10.0 ** round(math.log10(number)) - 1) < SAME_RATE


def _resolution(ticks: Floats) -> float:
    """The stamps' granularity in ticks: a whole millisecond, say, where they repeat and then leap."""
    return float(np.median(ticks[ticks > 0])) if np.mean(ticks == 0) > 0.1 else 1.0


def _without_spikes(odd: Numbers, excess: Floats) -> list[int]:
    """The odd steps, less those into and out of a single wrong stamp."""
    cancels = (np.diff(odd) == 1) & (np.abs(excess[1:] + excess[:-1]) < 0.5 * np.abs(excess[1:]))
    spiked = np.concatenate((odd[1:][cancels], odd[:-1][cancels]))
    return [int(at) for at in np.setdiff1d(odd, spiked)]


def from_times(times: Numbers, tick_s: float, resolution: float) -> Sampling:
    """Sampling from each sample's time, in ticks that may be rounded to `resolution`. Useless times give no rate."""
    with np.errstate(all="ignore"):
        ticks = np.asarray(times, dtype=np.float64)
        known = np.flatnonzero(np.abs(ticks) < 1e30)
        if len(known) < max(2, len(ticks) / 2):
            return Sampling(None)
        if len(known) < len(ticks):
            ticks = _with_blanks_filled(ticks, known)
        steps = np.diff(ticks)
    if not np.any(steps > 0) or np.mean(steps < 0) > 0.1:
        return Sampling(None)
    usual = float(np.median(steps[steps > 0]))
    warnings = _mend_backward_steps(steps, usual, tick_s)
    elapsed = np.concatenate(([0.0], np.cumsum(steps)))
    mean_step = elapsed[-1] / len(steps)
    if not RATES_HZ[0] < 1 / max(mean_step * tick_s, 1e-300) < RATES_HZ[1]:
        return Sampling(None)
    # Rounding shows in many steps. Where nearly all are equal, an odd one is a lost sample.
    is_rounded = np.mean(np.abs(steps - usual) > usual / 4) > 0.01 or resolution < usual / 4
    grain = max(resolution * is_rounded, usual if np.mean(steps == 0) > 0.01 else 0.0)
    counted = np.arange(len(elapsed))
    if np.abs(elapsed - mean_step * counted).max() <= max(EVEN_SAMPLES * mean_step, 1.01 * grain):
        centred = counted - counted.mean()
        fitted_step = float(centred @ elapsed / (centred @ centred))
        return Sampling(float(f"{1 / (fitted_step * tick_s):.12g}"), None, warnings)
    # Samples that share a time are spread up to the next time.
    distinct = np.flatnonzero(np.diff(elapsed, prepend=-usual) > 1e-9 * usual)
    times_s = _with_blanks_filled(elapsed, distinct) * tick_s
    first = min(FIRST_RATE_STEPS, len(steps))
    return Sampling(first / float(times_s[first]), times_s, warnings)


def _with_blanks_filled(ticks: Floats, known: Numbers) -> Floats:
    """Times at every index from those at the known ones, continued at the mean step past either end."""
    counted = np.arange(len(ticks))
    step = (ticks[known[-1]] - ticks[known[0]]) / (known[-1] - known[0])
    filled: Floats = np.interp(counted, known, ticks[known]) + step * (counted - counted.clip(known[0], known[-1]))
    return filled


def _mend_backward_steps(steps: Floats, usual: float, tick_s: float) -> tuple[str, ...]:
    """Unwrap the steps in place. One that no counter's wrap explains becomes a pause."""
    steps[np.abs(steps - 2**32 - usual) <= usual] -= 2**32
    for wrap in WRAPS:
        steps[(steps < 0) & (np.abs(steps + wrap - usual) <= usual)] += wrap
    spikes = np.flatnonzero((steps[:-1] * steps[1:] < 0) & (np.abs(steps[:-1] + steps[1:] - 2 * usual) < usual))
    steps[spikes] = steps[spikes + 1] = (steps[spikes] + steps[spikes + 1]) / 2
    backward = np.flatnonzero(steps < 0)
    if not len(backward):
        return ()
    steps[backward] = max(UNKNOWN_PAUSE_S / tick_s, 100 * usual)
    return (f"Its times run backwards after sample {backward[0] + 1}, which was taken as a break in the record.",)
