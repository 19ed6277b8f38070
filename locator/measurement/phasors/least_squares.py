"""Phasors by least squares, beside a decaying offset."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d

from locator.arrays import Complexes, Floats

# Time constants of the offset, in cycles. A few such decays add up to any that a grid can make.
OFFSET_CYCLES = {1: (2.0,), 2: (8.0, 0.8), 3: (12.0, 1.5, 0.45)}
# Samples a cycle, below which their differences are no slopes.
FEWEST_FOR_SLOPES = 8


@dataclass(frozen=True, eq=False)
class Fit:
    """Rms phasors, and one standard deviation of the real and of the imaginary part of each.

    The same fit to a signal's slope per radian gives j·phasor + drift. The drift is what ringing, a growing arc or an
    offset add to it, and an inductance X takes the voltage X·drift for them.
    """

    phasors: Complexes
    noise: Floats
    drift: Complexes
    second_harmonic: Complexes  # of what the fit leaves over


def fit_phasors(values: Floats, cycle: float, span: tuple[int, int], origin: float, *, offset: bool) -> Fit:
    """Fit the samples in `span`, along the last axis. Angles are those at the sample `origin`.

    The samples are weighted by an arch, so that ringing and harmonics leak little whatever the span's length.
    """
    start, end = span
    cycles = (end - start) / cycle
    decays = OFFSET_CYCLES[_offset_terms(cycles, end - start)] if offset else (np.inf,)
    basis = sinusoid_basis(np.arange(start, end) - origin, cycle, decays)
    # In a single cycle the arch would cost more in noise than it saves in leakage.
    arch = np.sin(np.pi * (np.arange(end - start) + 0.5) / (end - start)) ** np.clip(cycles - 1, 0.25, 1)
    solver = np.linalg.pinv(basis * arch[:, None]) * arch
    weights = values[..., start:end] @ solver.T
    residual = values[..., start:end] - weights @ basis.T
    # Only the slow part of the residual is like what hides at the fundamental.
    length = max(round(cycle / 4), 1)
    slow = uniform_filter1d(residual * arch, length, axis=-1, mode="constant")
    freedom = max(1 - basis.shape[1] * length / (end - start) / 2, 0.2)
    density = np.sqrt(length * (slow**2).sum(axis=-1) / (arch @ arch) / freedom)
    noise = density * np.sqrt((solver[:2] ** 2).sum() / 4)
    rest = values[..., start:end] - weights[..., :2] @ basis[:, :2].T
    step_rad = 2 * np.pi / cycle
    slopes = np.gradient(rest, np.sin(step_rad), axis=-1) @ solver[:2].T * (cycle >= FEWEST_FOR_SLOPES)
    to_phasor = np.array([1, -1j]) / np.sqrt(2)
    second = residual @ (arch * np.exp(-2j * step_rad * np.arange(start, end))) * np.sqrt(2) / arch.sum()
    return Fit(weights[..., :2] @ to_phasor, noise, slopes @ to_phasor, second)


def _offset_terms(cycles: float, samples: int) -> int:
    return min(1 if cycles < 0.95 else 2 if cycles < 1.9 else 3, max((samples - 2) // 2, 1))


def sinusoid_basis(samples: ArrayLike, cycle: float, decays_cycles: tuple[float, ...] = ()) -> Floats:
    """Columns of a cosine, a sine, and offsets that decay from the first sample with the given time constants."""
    turns = np.asarray(samples) / cycle
    decays = [np.exp((turns[0] - turns) / constant) for constant in decays_cycles]
    return np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns), *decays])
