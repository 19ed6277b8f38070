"""One record's currents to the breaker's story: the fault current, when each pole opened, and when it closed again."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from locator.arrays import Complexes, Floats
from locator.measurement.phasors.waveform import Waveform

# A little over a cycle tells the fundamental from a sloping offset, such as a CT's subsidence after the fault.
WINDOW_CYCLES = 1.25
FEWEST_SAMPLES = 6
# An open pole shows only noise, which is under this share of the load or, on an idle line, this share of the fault.
OPEN_LOAD_SHARE, OPEN_FAULT_SHARE = 0.2, 0.01
# A small current, such as the charging current, repeats from cycle to cycle and noise does not. So "none" is this many
# times the usual change in a cycle, or this share of the fault current, which is the most that CTs leave behind.
NOISE_MARGIN, REMAINDER_SHARE = 2.5, 0.003
# Beating currents pass through nothing, so a pole is open only once it has carried none for this long.
OPEN_CYCLES = 2.0
# A pole has closed once its current is this many times "none".
CLOSED_MARGIN = 3.0
# Cycles count as the fault's from this far up between the load and the peak.
FAULT_FROM_SHARE = 0.6


@dataclass(frozen=True)
class Pole:
    """Times are seconds from the record's first sample. Currents are the fundamental's rms."""

    load_a: float
    fault_a: float
    opened_s: float | None = None
    reclosed_s: float | None = None
    reopened_s: float | None = None
    last_a: float = 0.0  # as the record ends

    @property
    def was_loaded(self) -> bool:
        """On an idle line, current that stops is no sign that this breaker stopped it."""
        return OPEN_LOAD_SHARE * self.load_a > REMAINDER_SHARE * self.fault_a


def poles_of(waveform: Waveform, onset_s: float) -> tuple[Pole, ...]:
    """Phases A, B and C, for a fault that starts at `onset_s`. Empty if the record holds too little of it."""
    length = max(round(WINDOW_CYCLES * waveform.cycle), FEWEST_SAMPLES)
    onset = max(int(np.ceil(waveform.sample(onset_s))), 0)
    if not waveform.has(1) or waveform.samples < onset + length:
        return ()
    phases = _phasors(waveform, length)
    remainder_a = REMAINDER_SHARE * float(np.abs(phases[:, onset:]).max())
    return tuple(_pole(waveform, phasors, onset, length, remainder_a) for phasors in phases)


def _phasors(waveform: Waveform, length: int) -> Complexes:
    """Each phase's rms fundamental, in the window that starts at each sample."""
    turns = np.arange(length) / waveform.cycle
    basis = np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns), np.ones(length), turns])
    cos, sin, _, _ = np.linalg.pinv(basis)
    kernel = ((cos + 1j * sin) / np.sqrt(2))[::-1]
    return np.array([np.convolve(amps, kernel, "valid") for amps in waveform.values[1]])


def _pole(waveform: Waveform, phasors: Complexes, onset: int, length: int, remainder_a: float) -> Pole:
    levels = np.abs(phasors)
    before, since = levels[: max(onset - length, 0)], levels[onset:]
    # A record that starts in the fault has no better sign of its load than its first cycle.
    load_a = float(np.median(before) if len(before) else levels[0] if onset == 0 else 0.0)
    none_a = _no_current_a(phasors[onset:], waveform.cycle, load_a, remainder_a)
    briefly, long = max(round(waveform.cycle / 2), 1), round(OPEN_CYCLES * waveform.cycle)
    is_open = maximum_filter1d(since, long, origin=-(long // 2), mode="constant", cval=np.inf) < none_a
    # The record may end sooner, and then only a clean stop counts.
    is_open |= np.maximum.accumulate(since[::-1])[::-1] < min(none_a, remainder_a)
    is_closed = minimum_filter1d(since, briefly, origin=-(briefly // 2), mode="nearest") > CLOSED_MARGIN * none_a
    flowed = _first(is_closed, 0)
    opened = _first(is_open, 0 if load_a > CLOSED_MARGIN * none_a else flowed)
    reclosed = _first(is_closed, opened)
    reopened = _first(is_open, reclosed)

    def seconds(at: int | None, lag: int = 0) -> float | None:
        return None if at is None else waveform.seconds(onset + at + lag)

    in_fault = since if opened is None else since[: max(opened - length, 0) + 1]
    return Pole(
        load_a=load_a,
        fault_a=_fault_a(in_fault, load_a),
        opened_s=seconds(opened),
        reclosed_s=seconds(reclosed, length - 1),  # a window meets new current with its last sample
        reopened_s=seconds(reopened),
        last_a=float(since[-1]),
    )


def _no_current_a(phasors: Complexes, cycle: float, load_a: float, remainder_a: float) -> float:
    levels, step = np.abs(phasors), round(cycle)
    peak_a = float(levels.max())
    is_idle = OPEN_LOAD_SHARE * load_a <= REMAINDER_SHARE * peak_a
    ceiling_a = OPEN_FAULT_SHARE * peak_a if is_idle else OPEN_LOAD_SHARE * load_a
    changes = np.abs(phasors[step:] * np.exp(2j * np.pi * step / cycle) - phasors[:-step])
    quiet = changes[np.maximum(levels[step:], levels[:-step]) < ceiling_a]
    noise_a = float(np.median(quiet)) if len(quiet) else 0.0
    return min(max(NOISE_MARGIN * noise_a, remainder_a), ceiling_a)


def _fault_a(levels: Floats, load_a: float) -> float:
    """The upper quartile, since an arc that is still growing and a saturated CT both read low."""
    peak_a = float(levels.max())
    base_a = min(load_a, peak_a)
    return float(np.quantile(levels[levels >= min(base_a + FAULT_FROM_SHARE * (peak_a - base_a), peak_a)], 0.75))


def _first(holds: NDArray[np.bool_], start: int | None) -> int | None:
    if start is None or not holds[start:].any():
        return None
    return start + int(np.argmax(holds[start:]))
