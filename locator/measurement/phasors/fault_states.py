"""When a record's disturbance begins, and for how long its first state lasts.

A steady signal repeats each cycle, so what differs from one cycle earlier shows a change. Times are in samples.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from locator.arrays import Complexes, Floats
from locator.measurement.phasors.least_squares import fit_phasors, sinusoid_basis
from locator.measurement.phasors.terminal import OPEN_BREAKER_SHARE
from locator.measurement.phasors.waveform import Waveform
from locator.network.route import USUAL_SURGE_OHM
from locator.network.sequences import size, unbalance

# Steps smaller than these shares of the largest voltage and current are ordinary movements of the load.
LEAST_STEP = (0.006, 0.02)
NOISE_MARGIN = 6.0
# Switching may come before a fault, and a reclose onto it after. The event is the first step this near the largest.
MAIN_STEP_SHARE = 0.25
# A new state (a far breaker, another phase) moves the signals by this share of the fault's own step, and stands out
# from what is left of the fault's transient.
CHANGE_SHARE = 0.1
CHANGE_CONTRAST = 2.5
# A step begins where it passes this share of its height.
FOOT_SHARE = 0.01
# A fault whose second cycle differs from its first by this share was still developing.
DEVELOPING_SHARE = 0.5
# An open pole carries next to nothing of the swing that it had a cycle before.
OPEN_SHARE = 0.08
# A step longer than this before the main one may be unrelated to it, or only the start of a fault that grew.
LONGEST_LEAD_CYCLES = 12
# A state must last this long to be told from a transient.
STEADY_CYCLES = 1.5
# An open pole's noise stays below this share of the fault's current.
OPEN_NOISE_SHARE = 0.005
# What is left of a load current when only the far end has opened.
UNLOADED_SHARE = 0.3
# A healthy line's currents are balanced within the first share, and its voltage is within the second of its highest.
HEALTHY_SHARES = (0.15, 0.1)


@dataclass(frozen=True)
class Timeline:
    onset: int | None  # None where nothing changes, or the record begins in the disturbance
    start: int  # of the state to measure: the onset, unless the fault went on developing
    end: int
    interrupted: bool = False  # the disturbance is the current's end, so the state to measure is the one before it
    tripped: bool = False  # a pole at this station opened
    developed: bool = False

    @property
    def steady(self) -> bool:
        return self.onset is None and not self.developed


def timeline_of(waveform: Waveform) -> Timeline:
    volts, amps = np.abs(waveform.values).max(axis=(1, 2))
    if amps < OPEN_BREAKER_SHARE * volts / USUAL_SURGE_OHM["overhead"]:
        # An open breaker's currents are noise, in which any change can be found.
        waveform = replace(waveform, values=waveform.values * np.array([1, 0])[:, None, None])
    found = _main_disturbance(waveform)
    if found.onset:
        return _with_earlier_fault(waveform, found, found.onset)
    if found.developed and _is_healthy(waveform, found.start, found.end):
        # What stirred in the first cycles, such as a recorder's filter settling, was not the event.
        skipped = max(found.start, found.end - round(2 * STEADY_CYCLES * waveform.cycle))
        later = _main_disturbance(_cut(waveform, skipped, waveform.samples))
        if later.onset:
            return replace(later, onset=later.onset + skipped, start=later.start + skipped, end=later.end + skipped)
    return found


def _with_earlier_fault(waveform: Waveform, found: Timeline, step: int) -> Timeline:
    """The largest step may be a trip or a flashover, and the fault may have begun with a smaller one before it."""
    steady = STEADY_CYCLES * waveform.cycle
    earlier = _main_disturbance(_cut(waveform, 0, step))
    if not earlier.onset or earlier.interrupted or earlier.end - earlier.start < steady:
        return found
    if step - earlier.onset > LONGEST_LEAD_CYCLES * waveform.cycle:
        return found
    amps = _phasors(waveform, earlier.start, earlier.end)[1]
    faulted = unbalance(amps) > HEALTHY_SHARES[0] and size(amps) > LEAST_STEP[1] * np.abs(waveform.values[1]).max()
    # Voltages alone change most when the line is switched out.
    if found.interrupted or not waveform.has(1) or (faulted and found.end - found.start < steady):
        return replace(earlier, tripped=found.tripped)
    return replace(found, onset=earlier.onset, developed=True) if faulted else found


def _cut(waveform: Waveform, start: int, end: int) -> Waveform:
    return replace(waveform, values=waveform.values[..., start:end])


def _phasors(waveform: Waveform, start: int, end: int) -> Complexes:
    return fit_phasors(waveform.values, waveform.cycle, (start, end), 0, offset=True).phasors


def _is_healthy(waveform: Waveform, start: int, end: int) -> bool:
    if end - start < STEADY_CYCLES * waveform.cycle:
        return False
    volts, amps = _phasors(waveform, start, end)
    highest = np.percentile(_swing(waveform.values[0], round(waveform.cycle)).min(axis=0), 90) / np.sqrt(8)
    return unbalance(amps) < HEALTHY_SHARES[0] and size(volts) >= (1 - HEALTHY_SHARES[1]) * highest


def _main_disturbance(waveform: Waveform) -> Timeline:
    cycle = waveform.cycle
    steps = cycle_difference(waveform.values, cycle)
    onset = _onset(waveform, steps)
    if onset is None:
        return Timeline(None, 0, waveform.samples)
    onset = min(onset, waveform.samples - 1)
    under_way = bool(onset <= np.ceil(cycle) + 1)
    if under_way:
        onset = 0
    elif _drops_load(waveform, onset):
        return Timeline(onset, 0, onset, interrupted=True, tripped=True)
    amps = waveform.values[1]
    openings = [_opening(phase, onset, cycle) for phase in amps]
    faulted = int(np.argmax(np.ptp(amps[:, onset : onset + round(cycle)], axis=-1)))
    # A lightly loaded pole can open a cycle before the faulted one, and a short fault cannot spare that cycle.
    ends = [at for phase, at in enumerate(openings) if at and (phase == faulted or at > onset + 1.3 * cycle)]
    end = min(ends, default=waveform.samples)
    start, end = _first_state(_activity(waveform, steps), onset, end, cycle)
    if not under_way and (faded := _fading(waveform, onset)) and faded < end:
        # What is calm only after the disturbance has faded is the grid's ringing, and no state of the fault.
        start, end = start if faded - start > STEADY_CYCLES * cycle else onset, faded
    developed = under_way or start > onset
    tripped = any(at and _stays_open(amps[phase], onset, at, round(cycle)) for phase, at in enumerate(openings))
    return Timeline(None if under_way else onset, start, end, tripped=tripped, developed=developed)


def _fading(waveform: Waveform, onset: int) -> int | None:
    """Where the current that the disturbance added has fallen to half of its most, if it does soon."""
    length = round(waveform.cycle)
    amps = waveform.values[1, :, onset - length : onset + LONGEST_LEAD_CYCLES * length]
    basis = sinusoid_basis(np.arange(amps.shape[-1]), waveform.cycle)
    added = amps - (basis @ np.linalg.lstsq(basis[:length], amps[:, :length].T)[0]).T
    swing = _swing(added[:, length:], length).max(axis=0)[:-length]
    faded = np.flatnonzero(swing < np.maximum.accumulate(swing) / 2) if len(swing) else swing
    return onset + int(faded[0]) if len(faded) and faded[0] > length else None


def cycle_difference(values: Floats, cycle: float) -> Floats:
    """Each sample less the signal one cycle before, and zero in the first cycle."""
    whole, part = int(cycle), cycle % 1
    step_rad = 2 * np.pi / cycle
    # These weights interpolate a sinusoid exactly, however few its samples.
    near, far = np.sin((1 - part) * step_rad) / np.sin(step_rad), np.sin(part * step_rad) / np.sin(step_rad)
    difference = np.zeros_like(values)
    if values.shape[-1] > whole + 1:
        difference[..., whole + 1 :] = (
            values[..., whole + 1 :] - near * values[..., 1:-whole] - far * values[..., : -whole - 1]
        )
    return difference


def _onset(waveform: Waveform, steps: Floats) -> int | None:
    """The first sample of the main disturbance."""
    cycle = round(waveform.cycle)
    if waveform.samples < cycle + 4:
        return None
    sizes = np.abs(steps).max(axis=1)
    lasting = uniform_filter1d(sizes, max(cycle // 2, 1), axis=-1)
    peaks = np.abs(waveform.values).max(axis=(1, 2))
    for quantity in (1, 0):
        noise = float(np.percentile(lasting[quantity, cycle + 1 + min(cycle // 4, 2) :], 3))
        largest = float(lasting[quantity].max())
        if largest > max(NOISE_MARGIN * noise / 2, LEAST_STEP[quantity] * peaks[quantity] / 2):
            main = int(np.argmax(lasting[quantity] >= MAIN_STEP_SHARE * largest))
            return min(_foot(sizes[each], main, cycle) for each in (0, 1) if each == quantity or peaks[each])
    return None


def _foot(sizes: Floats, main: int, cycle: int) -> int:
    """Where the step at `main` rises out of what went before it."""
    first, last = max(main - cycle, cycle + 1), main + cycle // 2 + 1
    before = sizes[max(first - cycle, cycle + 1) : max(first, min(main - cycle // 2, cycle + 1 + cycle // 2))]
    height = float(sizes[first:last].max())
    level = (
        max(CHANGE_CONTRAST * float(before.max()), FOOT_SHARE * height) if len(before) > 1 else CHANGE_SHARE * height
    )
    above = sizes[first:last] > level
    # One sample alone is a spike, not a step.
    rising = np.flatnonzero(above[:-1] & above[1:])
    return first + int(rising[0]) if len(rising) else main + cycle // 4


def _swing(values: Floats, length: int) -> Floats:
    """The peak-to-peak value of the `length` samples from each one on. A transformer's slow tail adds nothing."""
    origin = -(length // 2)
    highest = maximum_filter1d(values, length, origin=origin, mode="nearest")
    return np.asarray(highest - minimum_filter1d(values, length, origin=origin, mode="nearest"), float)


def _opening(amps: Floats, onset: int, cycle: float) -> int | None:
    """The first sample after the onset from which this pole carries no current."""
    length = round(cycle)
    swing = _swing(amps, length)
    samples = np.arange(max(onset + length // 2, length), len(amps) - length // 2)
    stopped = samples[swing[samples] < OPEN_SHARE * swing[samples - length]]
    return int(stopped[0]) if len(stopped) else None


def _stays_open(amps: Floats, onset: int, opening: int, cycle: int) -> bool:
    """Whether the load went too. A fault that is cleared elsewhere can leave as little of its own current."""
    left = _swing(amps, cycle)[opening : min(opening + 3 * cycle, len(amps) - cycle // 2)].min()
    load = np.ptp(amps[max(onset - cycle, 0) : onset + 1])
    return bool(left < max(UNLOADED_SHARE * load, OPEN_NOISE_SHARE * np.ptp(amps[onset:opening])))


def _drops_load(waveform: Waveform, onset: int) -> bool:
    """Whether the disturbance only takes the current away: two phases lose theirs, and none gains much."""
    length = round(waveform.cycle)
    after = waveform.values[1, :, onset + length * 3 // 4 : onset + 2 * length]
    if after.shape[-1] < length // 2 + 1:
        return False
    before = np.ptp(waveform.values[1, :, onset - length : onset], axis=-1)
    left = np.ptp(after, axis=-1)
    whole = np.ptp(waveform.values[1, :, onset : onset + length], axis=-1)
    return bool(np.sum(left < UNLOADED_SHARE * before) >= 2 and max(left.max(), whole.max()) < 1.5 * before.max())


def _activity(waveform: Waveform, steps: Floats) -> Floats:
    """The size of the change from cycle to cycle, without ringing and with little of a decaying offset."""
    lag = max(round(waveform.cycle / 8), 1)
    smooth = uniform_filter1d(steps[int(waveform.has(1))], lag, axis=-1, origin=(lag - 1) // 2)
    slope = np.zeros_like(smooth)
    slope[:, lag:] = smooth[:, lag:] - smooth[:, :-lag]
    return np.asarray(np.abs(slope).max(axis=0), float)


def _first_state(activity: Floats, onset: int, end: int, cycle: float) -> tuple[int, int]:
    """The first stretch between `onset` and `end` in which the fault stays as it is."""
    length = round(cycle)
    step = float(activity[onset : onset + 2 * length].max())
    start, settled = onset, onset + round(1.3 * cycle)
    recent = maximum_filter1d(activity, max(length // 2, 1), origin=(max(length // 2, 1) - 1) // 2)
    if activity[settled : min(onset + 2 * length, end - length // 2)].max(initial=0) > DEVELOPING_SHARE * step:
        calm = settled + np.flatnonzero(recent[settled:end] < 1.5 * CHANGE_SHARE * step)
        if len(calm):
            settled = int(calm[0])
            start = max(settled - length // 2 - length, onset)
    lead = max(length // 6, 1)
    for sample in settled + lead + np.flatnonzero(activity[settled + lead : end] > CHANGE_SHARE * step):
        before = activity[max(sample - lead - length // 2, settled - lead) : sample - lead + 1]
        if activity[sample] > CHANGE_CONTRAST * before.max():
            return start, int(sample) - lead
    return start, end
