"""A test set's voltages and currents as phasors, each with its own doubt."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from scipy import fft, optimize

from locator.arrays import Complexes, Floats
from locator.documents.analysis import Window
from locator.documents.event import Phasors, Role
from locator.recordings.station_record import Record

ROLES: dict[str, tuple[Role, Role]] = {"A": ("VA", "IA"), "B": ("VB", "IB"), "C": ("VC", "IC")}
LEAST_SAMPLES_PER_CYCLE = 4
# More cycles than this add nothing to what the instrument's own angle error leaves.
MOST_CYCLES = 100
MOST_SAMPLES = 40_000
# Mains carries these, and a fit that leaves them out would count them as noise.
HARMONICS = (1, 3, 5, 7)
# The source is on while a cycle's current is at least this share of the largest.
SOURCE_ON_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Reading:
    """Rms phasors and one standard deviation of each, as size + j·angle in shares and radians.

    Row 0 holds the voltages and row 1 the currents, with a column for each letter of `conductors`.
    """

    conductors: str
    phasors: Complexes
    sigmas: Complexes
    frequency_hz: float | None = None  # where it was measured
    window: Window | None = None


def typed(given: Phasors) -> Reading | None:
    """A conductor with a current and no voltage is earthed at the test set. The digits typed bound the precision."""
    conductors = "".join(name for name, (_, current) in ROLES.items() if getattr(given, current))
    polar = np.array([[getattr(given, ROLES[name][row]) or (0, 0) for name in conductors] for row in (0, 1)], float)
    if not conductors or not polar[..., 0].any(axis=1).all():
        return None
    sizes, degrees = polar[..., 0], polar[..., 1]
    size_sigmas = np.array([[_rounding_sigma(row)] for row in sizes]) / sizes.max(axis=1, keepdims=True)
    sigmas = size_sigmas + 1j * np.radians(_rounding_sigma(degrees.ravel())) * np.ones_like(sizes)
    return Reading(conductors, sizes * np.exp(1j * np.radians(degrees)), sigmas)


def _rounding_sigma(numbers: Floats) -> float:
    """Of numbers read from one display, which shows as many decimals as the longest of them."""
    decimals = max(-int(Decimal(repr(number)).normalize().as_tuple().exponent) for number in numbers.tolist())
    return float(10.0 ** -max(decimals, 0) / np.sqrt(12))


def recorded(record: Record) -> Reading | None:
    """Phasors from the second cycle after the source comes on until it goes off, or from the user's window."""
    conductors = "".join(name for name, (_, current) in ROLES.items() if current in record.signals)
    silent = np.zeros(record.samples)
    channels = [record.signals.get(ROLES[name][row], silent) for row in (0, 1) for name in conductors]
    if not conductors or not any(np.ptp(volts) for volts in channels[: len(conductors)]):
        return None
    current = max(channels[len(conductors) :], key=np.std)
    cycle = _cycle_samples(current)
    if not LEAST_SAMPLES_PER_CYCLE <= cycle <= record.samples:
        return None
    if record.entry.window_ms:
        start, end = (min(round(ms * record.rate_hz / 1e3), record.samples) for ms in record.entry.window_ms)
    else:
        start, end = _steady_stretch(current, cycle)
    end = min(end, start + round(MOST_CYCLES * cycle))
    if end - start < max(0.95 * cycle, 2 * LEAST_SAMPLES_PER_CYCLE):
        return None
    block = -((start - end) // MOST_SAMPLES)
    stop = end - (end - start) % block
    signals = np.array([channel[start:stop].reshape(-1, block).mean(axis=1) for channel in channels])
    cycle = _refined_cycle(signals[np.argmax(signals[: len(conductors)].std(axis=1))], cycle / block)
    phasors, sigmas = _phasors(signals, cycle)
    step_us = 1e6 / record.rate_hz
    window = Window(
        kind="fault", start_us=start * step_us, end_us=end * step_us, set_by_user=bool(record.entry.window_ms)
    )
    shape = (2, len(conductors))
    return Reading(conductors, phasors.reshape(shape), sigmas.reshape(shape), record.rate_hz / cycle / block, window)


def _cycle_samples(signal: Floats) -> float:
    """The period of the strongest tone, since a test set need not run at the line's frequency."""
    size = fft.next_fast_len(max(len(signal), min(16 * len(signal), 2**20)), real=True)
    spectrum = np.abs(fft.rfft(signal - signal.mean(), size))
    peak = int(np.argmax(spectrum))
    return float(size / peak) if peak else np.inf


def _steady_stretch(current: Floats, cycle: float) -> tuple[int, int]:
    step = round(cycle)
    swings = current[: len(current) // step * step].reshape(-1, step).std(axis=1)
    on = np.flatnonzero(swings >= SOURCE_ON_SHARE * swings.max())
    # A cycle in which the source came on or went off counts as on, though only part of it was.
    start = (on[0] + (2 if on[0] else 1)) * step
    end = len(current) if on[-1] == len(swings) - 1 else on[-1] * step
    return (int(start), int(end)) if end - start >= step else (int(on[0] * step), int((on[-1] + 1) * step))


def _fit(signals: Floats, cycle: float, samples: Floats, orders: Sequence[int]) -> tuple[Complexes, Floats]:
    """The fundamental's rms phasors beside a drifting offset, and the variance that the fit leaves."""
    angles = 2 * np.pi * np.outer(samples, orders) / cycle
    drift = np.vander(np.linspace(-1, 1, len(samples)), 3 if len(samples) >= 2 * cycle else 1)
    terms = np.column_stack([np.cos(angles), -np.sin(angles), drift])
    weights = np.linalg.lstsq(terms, signals.T)[0]
    variances = ((signals.T - terms @ weights) ** 2).sum(axis=0) / max(len(samples) - terms.shape[1], 1)
    return (weights[0] + 1j * weights[len(orders)]) / np.sqrt(2), variances


def _orders(cycle: float) -> list[int]:
    return [order for order in HARMONICS if order == 1 or LEAST_SAMPLES_PER_CYCLE * order <= cycle]


def _refined_cycle(signal: Floats, cycle: float) -> float:
    samples = np.arange(len(signal), dtype=float)
    reach = min(0.5 * cycle / len(signal), 0.2)
    best = optimize.minimize_scalar(
        lambda share: float(_fit(signal, cycle * (1 + share), samples, _orders(cycle))[1]),
        bounds=(-reach, reach),
        method="bounded",
        options={"xatol": 1e-8},
    )
    return cycle * (1 + float(best.x))


def _phasors(signals: Floats, cycle: float) -> tuple[Complexes, Complexes]:
    """Each phasor's doubt is the larger of what the noise gives and what the window's two halves disagree by."""
    count = signals.shape[1]
    samples = np.arange(count, dtype=float)
    phasors, variances = _fit(signals, cycle, samples, _orders(cycle))
    errors = np.sqrt(variances / count)
    if count >= 2 * cycle:
        halves = (slice(count // 2), slice(count // 2, None))
        early, late = (_fit(signals[:, half], cycle, samples[half], _orders(cycle))[0] for half in halves)
        # A source that drifts moves every channel alike, which changes no impedance.
        common = np.vdot(early, late) / np.vdot(early, early)
        errors = np.maximum(errors, np.abs(late - common * early) / 2)
    return phasors, (1 + 1j) * errors / np.maximum(np.abs(phasors), errors + np.finfo(float).tiny)
