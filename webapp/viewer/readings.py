"""What the page asks for as it is used: the traces in view, the values at its cursors, and the loop impedances."""

import cmath
import json
import math
import struct
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from locator.arrays import Complexes, Floats
from locator.measurement.instruments import Cycle, Outline, cycle_before, loop_impedances, sequence_components
from webapp.viewer import header
from webapp.viewer.opening import Opened
from webapp.viewer.records import Analog, Group, Record

Json = dict[str, Any]

# A trace travels as 16-bit steps between its least and greatest value, which is far finer than a pixel.
STEPS, LOST = 65_534, 65_535
# Of all traces in one answer together. Past it the columns widen.
MOST_COLUMNS = 500_000
# A channel whose fundamental is less than this share of its rms is no AC wave, and has no angle worth showing.
LEAST_FUNDAMENTAL = 0.02
LOCUS_POINTS = 160
# Enough that no likely harmonic leaks into a locus, and few enough for many points.
LOCUS_ORDERS = 9


def traces(opened: Opened, numbers: Collection[int], span_s: tuple[float, float], columns: int, rms: bool) -> bytes:
    """Four bytes that count a JSON header, the header, then each analog trace's steps and any uneven times."""
    columns = min(columns, MOST_COLUMNS // max(len(numbers), 1))
    analogs, digitals, arrays = [], [], []
    for record in opened.records:
        from_s, to_s = (each - record.start_s for each in span_s)
        for analog in record.channels.analogs:
            if analog.number in numbers:
                told, packed = _packed((analog.rms if rms else analog.waveform).outline(from_s, to_s, columns))
                analogs.append(told | {"number": analog.number})
                arrays.append(packed)
        digitals += [
            {"number": each.number, "bars_s": each.status.bars_s(from_s, to_s, columns).round(10).tolist()}
            for each in record.channels.digitals
            if each.number in numbers
        ]
    head = json.dumps({"analogs": analogs, "digitals": digitals}, separators=(",", ":")).encode()
    return b"".join([struct.pack("<I", len(head)), head, *arrays])


def _packed(outline: Outline) -> tuple[Json, bytes]:
    values, is_lost = outline.values, np.isnan(outline.values)
    least, greatest = (0.0, 0.0) if is_lost.all() else (float(np.nanmin(values)), float(np.nanmax(values)))
    step = (greatest - least) / STEPS
    packed = np.where(is_lost, LOST, np.rint((values - least) / (step or 1))).astype("<u2").tobytes()
    if outline.times_s is not None:
        packed += (outline.times_s - outline.first_s).astype("<f4").tobytes()
    told = {"count": len(values), "least": least, "step": step, "first_s": outline.first_s, "step_s": outline.step_s}
    return told | {"exact": outline.exact, "uneven": outline.times_s is not None}, packed


def at_cursor(opened: Opened, numbers: Collection[int], time_s: float, with_harmonics: Collection[int]) -> Json:
    """Channels are keyed by their numbers, and sequence components by that of phase A."""
    told: Json = {"channels": {}, "sequences": {}, "stamps": []}
    for record in opened.records:
        own_s, channels = time_s - record.start_s, record.channels
        circuits = [g.phases for g in channels.groups if any(each.number in numbers for each in g.phases)]
        wanted = [each for each in channels.analogs if each.number in numbers or any(each in c for c in circuits)]
        rows = {each: row for row, each in enumerate(each for each in wanted if each.frequency_hz)}
        cycle = cycle_before([each.waveform for each in rows], own_s, channels.frequency_hz) if rows else None
        for analog in wanted:
            told["channels"][analog.number] = {"sample": _number(analog.waveform.at(own_s))} | (
                _over_cycle(cycle, rows[analog], analog.number in with_harmonics) if cycle and analog in rows else {}
            )
        for phases in circuits:
            if cycle and all(each in rows for each in phases):
                components = sequence_components(cycle.phasors[[rows[each] for each in phases]])
                told["sequences"][phases[0].number] = [_polar(each) for each in components]
        told["channels"] |= {d.number: {"on": d.status.at(own_s)} for d in channels.digitals if d.number in numbers}
        told["stamps"].append(header.stamp(record.recording, own_s))
    return told


def _over_cycle(cycle: Cycle, row: int, with_harmonics: bool) -> Json:
    told: Json = {"rms": _number(cycle.rms[row])}
    if abs(cycle.phasors[row]) > LEAST_FUNDAMENTAL * cycle.rms[row]:
        told |= {"phasor": _polar(cycle.phasors[row]), "thd": _number(cycle.distortion[row])}
        if with_harmonics:
            told["harmonics"] = [_number(each) for each in np.abs(cycle.harmonics[row])]
    return told


def circuit_of(opened: Opened, number: int, kind: str) -> tuple[Record, Group] | None:
    """The three-phase voltages or currents whose phase A has this number."""
    circuits = ((each, g) for each in opened.records for g in each.channels.groups if g.kind == kind and g.phases)
    return next((found for found in circuits if found[1].phases[0].number == number), None)


def locus_times_s(record: Record, span_s: tuple[float, float]) -> Floats:
    from_s, to_s = np.clip(span_s, record.start_s, record.start_s + record.channels.timebase.duration_s)
    return np.linspace(from_s, to_s, LOCUS_POINTS)


def loops(record: Record, six: Sequence[Analog], times_s: Sequence[float] | Floats, k0: complex) -> list[Any]:
    """For each time, R and X of the six loops. `six` are the voltages, then the currents."""
    phasors: Complexes = np.full((len(times_s), 6), np.nan, dtype=complex)
    waveforms, hz = [each.waveform for each in six], record.channels.frequency_hz
    orders = {"highest_order": LOCUS_ORDERS} if len(times_s) == LOCUS_POINTS else {}
    for row, time_s in enumerate(times_s):
        if hz and (cycle := cycle_before(waveforms, time_s - record.start_s, hz, **orders)):
            phasors[row] = cycle.phasors
    return [
        [[_number(each.real), _number(each.imag)] if cmath.isfinite(each) else None for each in row]
        for row in loop_impedances(phasors[:, :3], phasors[:, 3:], k0)
    ]


def _polar(phasor: complex) -> list[float] | None:
    if not cmath.isfinite(phasor):
        return None
    return [float(f"{abs(phasor):.7g}"), round(math.degrees(cmath.phase(phasor)), 3)]


def _number(value: float) -> float | None:
    return float(f"{value:.7g}") if math.isfinite(value) else None
