"""Mending what a saturated current transformer or a clipped input took from a record.

Both spoil only part of each cycle. A sinusoid with a decaying offset is fitted to the rest, and fills the gaps.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats
from locator.measurement.phasors.least_squares import sinusoid_basis

Damage = Literal["clipped", "saturated", "distorted"]

OFFSET_CYCLES = (0.4, 0.7, 1.2, 2.0, 3.5, 6.0, 12.0)
FEWEST_KEPT = 10
# Samples within this share of the swing from the extreme lie on the input's limit.
LIMIT_SHARE = 1e-3
# Clipping that takes less than this share of the swing does no harm.
LEAST_CLIPPED_SHARE = 0.005
# A current that strays this far from a sinusoid with an offset may be saturated.
DISTORTED_SHARE = 0.015
# Saturation cuts sharply into each cycle. A series capacitor's ringing and a growing arc are smooth, and leave less
# than this share of the misfit to the sharp part.
SHARP_SHARE = 0.4
FEWEST_PER_CYCLE = 12
# It is saturated if it fits this much better without the samples in which the core's flux is highest.
SATURATION_GAIN = 3.5
FLUX_SHARES = (0.06, 0.15, 0.3, 0.5)
# A fit to fewer samples must leave less than this share of the misfit to be preferred.
FEWER_SAMPLES_GAIN = 0.7
# No fault current has this share of third harmonic. A core that makes it has lost about twice as much fundamental.
MOST_THIRD_HARMONIC = 0.1
LOST_PER_HARMONIC = 2.0
# A restored signal is good to the first share of itself, and to the second of what was put back.
RESTORED_DOUBT = (0.01, 0.05)


@dataclass(frozen=True, eq=False)
class Mended:
    damage: Damage
    values: Floats
    doubt: float  # one standard deviation of its phasor, as a share


def unclipped(measured: Floats, cycle: float) -> Mended | None:
    """The signal with its flat tops rounded again, or None if it has none."""
    swing = float(np.ptp(measured))
    sides = (measured >= measured.max() - LIMIT_SHARE * swing, measured <= measured.min() + LIMIT_SHARE * swing)
    flat = [side for side in sides if (side[1:] & side[:-1]).any()]
    kept = ~np.any(flat, axis=0) if flat else np.zeros(0, bool)
    if kept.sum() < FEWEST_KEPT:
        return None
    misfit, model = _best_fit(measured, kept, cycle)
    lost = float(np.abs(model[~kept]).mean() - np.abs(measured[~kept]).mean())
    if lost < max(LEAST_CLIPPED_SHARE * swing, 2 * misfit):
        return None
    return _mended("clipped", measured, np.where(kept, measured, model))


def unsaturated(measured: Floats, cycle: float) -> Mended | None:
    """The current with its saturated samples restored, or None if it is not saturated.

    A core saturates where its flux, the integral of the current, is near its extreme.
    """
    plain, _ = _best_fit(measured, np.ones(len(measured), bool), cycle)
    if plain < DISTORTED_SHARE * np.ptp(measured) / 2 or cycle < FEWEST_PER_CYCLE:
        return None
    if _sharp_misfit(measured, cycle) < SHARP_SHARE * plain:
        return None
    flux = np.cumsum(measured)
    height = (flux - flux.min()) / max(float(np.ptp(flux)), 1e-300)
    restored, to_beat = None, plain / SATURATION_GAIN
    for share in FLUX_SHARES:
        for trusted in (height < 1 - share, height > share, np.abs(height - 0.5) < 0.5 - share):
            # The filter before the sampler smears a saturated sample into the next.
            kept = trusted & np.roll(trusted, 1)
            if kept.sum() < max(len(measured) / 4, FEWEST_KEPT):
                continue
            misfit, model = _best_fit(measured, kept, cycle)
            # Saturation only ever takes current away.
            if misfit < to_beat and np.abs(model[~kept]).sum() > np.abs(measured[~kept]).sum():
                restored, to_beat = np.where(kept, measured, model), FEWER_SAMPLES_GAIN * misfit
    if restored is not None:
        return _mended("saturated", measured, restored)
    harmonic = _third_harmonic(measured, cycle)
    return Mended("distorted", measured, LOST_PER_HARMONIC * harmonic) if harmonic > MOST_THIRD_HARMONIC else None


def _mended(damage: Damage, measured: Floats, restored: Floats) -> Mended:
    put_back = float(np.std(restored - measured) / np.std(restored))
    return Mended(damage, restored, float(np.hypot(RESTORED_DOUBT[0], RESTORED_DOUBT[1] * put_back)))


def _third_harmonic(measured: Floats, cycle: float) -> float:
    samples = np.arange(len(measured))
    basis = np.hstack([sinusoid_basis(samples, cycle / 3), sinusoid_basis(samples, cycle, (1.0, np.inf))])
    weights = np.linalg.lstsq(basis, measured)[0]
    return float(np.hypot(*weights[:2]) / max(np.hypot(*weights[2:4]), 1e-300))


def _sharp_misfit(measured: Floats, cycle: float) -> float:
    """The rms of what is left beside a changing sinusoid and anything slower."""
    time = np.linspace(-1, 1, len(measured))
    sinusoid = sinusoid_basis(np.arange(len(measured)), cycle)
    slow = np.polynomial.legendre.legvander(time, int(1.5 * len(measured) / cycle) + 1)
    basis = np.column_stack([sinusoid, sinusoid * time[:, None], slow])
    return float(np.std(measured - basis @ np.linalg.lstsq(basis, measured)[0]))


def _best_fit(measured: Floats, kept: NDArray[np.bool_], cycle: float) -> tuple[float, Floats]:
    """The rms misfit on the kept samples, and the model, for the best time constant."""
    fits = []
    for constant in OFFSET_CYCLES:
        basis = sinusoid_basis(np.arange(len(measured)), cycle, (constant, 1.4 * constant))
        model = basis @ np.linalg.lstsq(basis[kept], measured[kept])[0]
        fits.append((float(np.sqrt(((measured - model)[kept] ** 2).sum() / max(kept.sum() - 5, 1))), model))
    return min(fits, key=lambda fit: fit[0])
