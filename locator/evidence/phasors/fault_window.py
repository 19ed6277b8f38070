"""Which stretch of the records holds this line's own fault, by the current that goes missing between its ends.

One station cannot tell a fault on the line from the neighbour's fault before it, or from the ringing after it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import Line
from locator.measurement.phasors.terminal import ends_of, place_of
from locator.measurement.phasors.windows import PREFAULT_WINDOW, Reading

STEP_CYCLES = 0.25
LONGEST_CYCLES = 150
# With the ends aligned only to a sample, less than this share of what they carry goes missing on a healthy line.
MISSING_SHARE = 0.5
# Clocks that put the onsets within a cycle of each other are taken to agree, but for whole time zones.
ZONE_STEP_S = 900
# The load turns the voltage by less than this from one end to another.
LOAD_ANGLE_RAD = np.radians(45)


def on_one_fault(line: Line, readings: Sequence[Reading]) -> list[Reading]:
    """The readings with one onset, and their windows inside the fault on the line if there is one."""
    if len(readings) < 2 or not all(each.follows_onset and each.waveform.has(1) for each in readings):
        return list(readings)
    readings = _with_one_onset(readings)
    ends = ends_of(line)
    at_ends = [each for each in readings if place_of(line, each.record.station) in ends]
    if len(at_ends) < len(ends) or any(each.record.entry.window_ms for each in readings):
        return readings
    if (leaking := _leaking_cycles(at_ends)) is None:
        return readings
    first = max(leaking[0], *(each.since_onset(each.timeline.start) for each in readings))
    last = min(leaking[1], *(each.since_onset(each.timeline.end) for each in readings))
    if last - first < min(1.3, (leaking[1] - leaking[0]) / 2):
        first, last = leaking
    # After a long wait the cycles just before the fault are the better picture of the grid.
    onset = first - STEP_CYCLES if first > 2 * PREFAULT_WINDOW + 6 else 0.0
    return [
        replace(
            each,
            timeline=replace(
                each.timeline, onset=each.after_onset(onset), start=each.after_onset(first), end=each.after_onset(last)
            ),
        )
        for each in readings
    ]


def _with_one_onset(readings: Sequence[Reading]) -> list[Reading]:
    """A disturbance that rises slowly is noticed late. Clocks mend that, if the voltages before it bear them out."""
    if any(each.record.start_ns is None or not each.waveform.has(0) for each in readings):
        return list(readings)
    first_ns = readings[0].record.start_ns or 0
    late_s = np.array([((each.record.start_ns or 0) - first_ns) / 1e9 + each.inception_us / 1e6 for each in readings])
    late_s = (late_s - late_s[0] + ZONE_STEP_S / 2) % ZONE_STEP_S
    late = (late_s - late_s.min()) * readings[0].waveform.frequency_hz
    volts = np.array([_sliding(each, np.array([-1.0]), 0)[:, 0] for each in readings])
    turns = volts @ volts[0].conj() * np.exp(-2j * np.pi * (late - late[0]))
    if late.max() > 1 or np.abs(np.angle(turns)).max() > LOAD_ANGLE_RAD:
        return list(readings)
    return [
        replace(each, timeline=replace(each.timeline, onset=each.after_onset(-cycles)))
        for each, cycles in zip(readings, late, strict=True)
    ]


def _sliding(reading: Reading, middles: Floats, quantity: int) -> Complexes:
    """Phasors of one cycle each, around times in cycles since the onset."""
    waveform = reading.waveform
    turns = (np.arange(waveform.samples) - (reading.timeline.onset or 0)) / waveform.cycle
    sums = np.cumsum(waveform.values[quantity] * np.exp(-2j * np.pi * turns), axis=-1) / waveform.cycle
    return np.array([np.interp(middles + 0.5, turns, each) - np.interp(middles - 0.5, turns, each) for each in sums])


def _leaking_cycles(readings: Sequence[Reading]) -> tuple[float, float] | None:
    """The first stretch, in cycles since the onset, in which a fault's current leaves the line."""
    last = min(LONGEST_CYCLES, *(each.since_onset(each.waveform.samples) for each in readings))
    middles = np.arange(-1, last - 0.5, STEP_CYCLES)
    if len(middles) < 2 / STEP_CYCLES:
        return None
    amps = np.array([_sliding(each, middles, 1) for each in readings])
    added = amps - amps[..., :1]
    # With one end's CTs reversed, the load that a trip takes away seems to go missing too. But then none flows.
    missing = np.minimum(np.abs(added.sum(axis=0)), np.abs(amps).sum(axis=0)).max(axis=0)
    missing *= missing > MISSING_SHARE * np.abs(added).sum(axis=0).max(axis=0)
    # Load that a breaker drops goes missing too, but never more of it than there was.
    if missing.max() < np.abs(amps[..., 0]).max() / 4:
        return None
    start = int(np.argmax(missing > missing.max() / 4))
    stop = start + int(np.argmax(np.append(missing[start:], 0) < missing[start] / 2))
    strong = start + np.flatnonzero(missing[start:stop] >= missing[start:stop].max() / 2)
    begins, ends = middles[strong[0]], last if strong[-1] == len(middles) - 1 else middles[strong[-1]]
    if ends - begins < 1:
        return None
    # A fault that is there within a cycle of the onset began with it.
    return (0.0 if begins < 0.75 else float(begins)), float(ends)
