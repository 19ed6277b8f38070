"""Phasors by least squares, beside a decaying offset and around a current transformer's saturation."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from locator.arrays import Complexes, Floats

# Time constants of the offset, in cycles. A few such decays add up to any that a grid can make.
OFFSET_CYCLES = {1: (2.0,), 2: (8.0, 0.8), 3: (12.0, 1.5, 0.45)}
SINGLE_OFFSET_CYCLES = (0.4, 0.7, 1.2, 2.0, 3.5, 6.0, 12.0)
# A current that strays this far from a sinusoid with an offset may be saturated.
DISTORTED_SHARE = 0.015
# Saturation cuts sharply into each cycle. A series capacitor's ringing and a growing arc are smooth, and leave less
# than this share of the misfit to the sharp part.
SHARP_SHARE = 0.4
FEWEST_PER_CYCLE = 12
# It is saturated if it fits this much better without the samples in which the core's flux is highest.
SATURATION_GAIN = 3.5
FLUX_SHARES = (0.06, 0.15, 0.3, 0.5)


@dataclass(frozen=True, eq=False)
class Fit:
    """Rms phasors, and one standard deviation of the real and of the imaginary part of each."""

    phasors: Complexes
    noise: Floats


def fit_phasors(values: Floats, cycle: float, span: tuple[int, int], origin: float, *, offset: bool) -> Fit:
    """Fit the samples in `span`, along the last axis. Angles are those at the sample `origin`.

    The samples are weighted by an arch, so that ringing and harmonics leak little whatever the span's length.
    """
    start, end = span
    cycles = (end - start) / cycle
    decays = OFFSET_CYCLES[_offset_terms(cycles, end - start)] if offset else (np.inf,)
    basis = _basis(span, cycle, origin, decays)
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
    return Fit((weights[..., 0] - 1j * weights[..., 1]) / np.sqrt(2), noise)


def _offset_terms(cycles: float, samples: int) -> int:
    return min(1 if cycles < 0.95 else 2 if cycles < 1.9 else 3, max((samples - 2) // 2, 1))


def _basis(span: tuple[int, int], cycle: float, origin: float, decays_cycles: tuple[float, ...]) -> Floats:
    samples = np.arange(*span)
    angle = 2 * np.pi * (samples - origin) / cycle
    decays = [np.exp(-(samples - span[0]) / cycle / constant) for constant in decays_cycles]
    return np.column_stack([np.cos(angle), np.sin(angle), *decays])


def unsaturated(amps: Floats, cycle: float, span: tuple[int, int]) -> Floats | None:
    """The current in `span` with its saturated samples restored, or None if it is not saturated.

    A core saturates where its flux, the integral of the current, is near its extreme. The rest of each cycle is true,
    and a sinusoid with one decaying offset is fitted to that.
    """
    measured = amps[span[0] : span[1]]
    everywhere = np.ones(len(measured), bool)
    plain, _ = _best_fit(measured, everywhere, cycle, span)
    if plain < DISTORTED_SHARE * np.ptp(measured) / 2 or cycle < FEWEST_PER_CYCLE:
        return None
    if _sharp_misfit(measured, cycle, span) < SHARP_SHARE * plain:
        return None
    flux = np.cumsum(measured)
    height = (flux - flux.min()) / max(float(np.ptp(flux)), 1e-300)
    best: tuple[float, Floats] | None = None
    for share in FLUX_SHARES:
        for trusted in (height < 1 - share, height > share, np.abs(height - 0.5) < 0.5 - share):
            # The filter before the sampler smears a saturated sample into the next.
            kept = trusted & np.roll(trusted, 1)
            if kept.sum() < max(len(measured) / 4, 10):
                continue
            misfit, model = _best_fit(measured, kept, cycle, span)
            # Saturation only ever takes current away.
            lost = np.abs(model[~kept]).sum() > np.abs(measured[~kept]).sum()
            if lost and misfit * SATURATION_GAIN < plain and (best is None or misfit < 0.7 * best[0]):
                best = misfit, np.where(kept, measured, model)
    return None if best is None else best[1]


def _sharp_misfit(measured: Floats, cycle: float, span: tuple[int, int]) -> float:
    """The rms of what is left beside a changing sinusoid and anything slower."""
    time = np.linspace(-1, 1, len(measured))
    sinusoid = _basis(span, cycle, 0, ())
    slow = np.polynomial.legendre.legvander(time, int(1.5 * len(measured) / cycle) + 1)
    basis = np.column_stack([sinusoid, sinusoid * time[:, None], slow])
    return float(np.std(measured - basis @ np.linalg.lstsq(basis, measured)[0]))


def _best_fit(measured: Floats, kept: np.ndarray, cycle: float, span: tuple[int, int]) -> tuple[float, Floats]:
    """The rms misfit on the kept samples, and the model, for the best time constant."""
    fits = []
    for constant in SINGLE_OFFSET_CYCLES:
        basis = _basis(span, cycle, 0, (constant, 1.4 * constant))
        model = basis @ np.linalg.lstsq(basis[kept], measured[kept])[0]
        fits.append((float(np.sqrt(((measured - model)[kept] ** 2).sum() / max(kept.sum() - 5, 1))), model))
    return min(fits, key=lambda fit: fit[0])
