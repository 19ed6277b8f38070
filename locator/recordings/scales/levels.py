"""How large a recording's voltages and currents are, by the fundamental of each cycle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.arrays import Complexes, Floats
from locator.recordings.recording import Recording
from locator.recordings.roles.wiring import Term

MOST_CYCLES, MOST_PER_CYCLE = 500, 32
# Noise, hum on an idle input and a wave recorder's filtered channels have less of their power in the fundamental, or
# span fewer steps of the converter.
TONE_SHARE, LEAST_STEPS = 0.7, 30
# A smaller change of voltage is lost among the transformers' errors and the frequency's drift.
LEAST_DIP = 0.03


@dataclass(frozen=True)
class Currents:
    """In rms amperes, as the file states them."""

    load_a: float | None  # before the fault
    largest_a: float
    short_circuit_a: float | None  # what the source would drive into a fault at the station: ΔI · V / ΔV
    is_inductive: bool  # as a source is, and a load or an open line is not


def phasors_of(recording: Recording, sums: Sequence[tuple[Term, ...]], frequency_hz: float) -> Complexes | None:
    """Rms, by sum and cycle. None unless the channels show two cycles or more of the power frequency."""
    per_cycle = (recording.rate_hz or 0) / frequency_hz
    if not sums or per_cycle < 3:
        return None
    stride = max(1, int(per_cycle / MOST_PER_CYCLE))
    part = slice(0, min(recording.samples, round(MOST_CYCLES * per_cycle)), stride)
    times_s = recording.sampling.times_s
    cycles = np.arange(0, part.stop, stride) / per_cycle if times_s is None else times_s[part] * frequency_hz
    count = int(min(MOST_CYCLES, cycles[-1] + stride / per_cycle + 1e-6))
    if count < 2:
        return None
    rows = [np.nan_to_num(sum(term.factor * term.channel.values(part) for term in terms)) for terms in sums]
    # Twelve points of each cycle are enough for its size, whatever the sampling.
    points = min(12, int(per_cycle + 0.5))
    grid = np.arange(count * points) / points
    waves = np.array([np.interp(grid, cycles, row).reshape(count, points) for row in rows])
    phasors: Complexes = waves @ np.exp(-2j * np.pi * grid[:points]) * math.sqrt(2) / points
    largest = int(np.abs(phasors).max(axis=1).argmax())
    strong = np.abs(phasors[largest]) >= 0.5 * np.abs(phasors[largest]).max()
    is_tone = np.sum(np.abs(phasors[largest, strong]) ** 2) > TONE_SHARE * waves[largest, strong].var(axis=1).sum()
    return phasors if is_tone and _is_resolved(rows[largest], sums[largest][0]) else None


def _is_resolved(values: Floats, term: Term) -> bool:
    step = abs(term.factor * term.channel.gain) * (term.channel.counts.dtype.kind != "f")
    return bool(np.ptp(values) > max(LEAST_STEPS * step, 1e-20))


def healthy_kv(volts: Complexes, *, between_phases: bool = False) -> float:
    """Between phases, at the record's start or, if the line is dead or faulted then, at its best."""
    by_cycle = np.median(np.abs(volts), axis=0) * (1 if between_phases else math.sqrt(3)) / 1e3
    return float(by_cycle[0] if by_cycle[0] > 0.55 * by_cycle.max() else by_cycle.max())


def currents_of(amps: Complexes, volts: Complexes | None) -> Currents:
    """`volts` are those to earth, where the recording has all three."""
    sizes = np.abs(amps)
    load_a, largest_a = float(np.median(sizes[:, 0])), float(sizes.max())
    # A record may begin in the fault, and then shows no load.
    is_healthy = volts is not None and np.abs(volts[:, 0]).min() > 0.9 * np.abs(volts[:, 0]).max()
    has_load = largest_a > 1.5 * load_a or (is_healthy and volts is not None and _dips(volts))
    found = Currents(load_a if has_load else None, largest_a, None, False)
    if volts is None or len(amps) < 3 or amps.shape[1] < 3:
        return found
    # The zero sequence is left out: an unearthed network has a large voltage in it and next to no current.
    change_a, change_v = map(line_modes, fault_step(amps, volts))
    step_a, step_v = float(np.linalg.norm(change_a)), float(np.linalg.norm(change_v))
    whole_v = float(np.linalg.norm(volts, axis=0).max())
    if step_v <= LEAST_DIP * whole_v:
        return found
    is_inductive = abs(np.vdot(change_a, change_v).imag) > 0.7 * step_a * step_v
    return Currents(found.load_a, largest_a, step_a / math.sqrt(3) * whole_v / step_v, bool(is_inductive))


def fault_step(amps: Complexes, volts: Complexes) -> tuple[Complexes, Complexes]:
    """The changes of both where the currents first change much. They span two cycles, as the one between is a blend."""
    change_a, change_v = (each[:, 2:] - each[:, :-2] for each in (amps, volts))
    steps_a = np.linalg.norm(change_a, axis=0)
    at = int(np.argmax(steps_a >= 0.9 * steps_a.max()))
    return change_a[:, at], change_v[:, at]


def _dips(volts: Complexes) -> bool:
    return bool(np.abs(volts).min() < 0.9 * np.abs(volts[:, 0]).min())


def line_modes(phasors: Complexes) -> Complexes:
    return np.asarray(phasors - phasors.mean(axis=0))
