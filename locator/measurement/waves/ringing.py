"""Takes a station's ringing out of a scale, by predictive deconvolution.

Ringing and decaying tails follow from what came just before, and a new front does not. What a linear predictor leaves
is each front's first lobe.
"""

import numpy as np
from scipy.linalg import solve_toeplitz

from locator.measurement.waves.modes import modulus
from locator.measurement.waves.scales import Scale
from locator.measurement.waves.timing import Timing

PREDICTOR_TAPS = 10
# The predictor looks ahead by one lobe's width, so that it leaves the lobe itself alone.
LEAST_GAP_SPANS = 2
# White noise added to the fit, as a share of the power, which keeps it from amplifying the gaps in the spectrum.
PREWHITENING = 0.01
# A front rings until it has stayed below this share of its height for longer than a zero crossing takes.
LOUD_SHARE = 0.25
PAUSE_US = 2.0


def ringing_us(scale: Scale, first: Timing, per_us: float) -> float:
    """How long the first front rings, and so hides an echo."""
    after = scale.modulus[first.peak :]
    loud = np.flatnonzero(after >= LOUD_SHARE * after[0])
    pauses = np.flatnonzero(np.diff(loud) > PAUSE_US * per_us + 2 * scale.span + 2 * first.rise)
    return (int(loud[pauses[0] if len(pauses) else -1]) + 3 * scale.span) / per_us


def without_ringing(scale: Scale, first: Timing) -> Scale:
    gap = max(LEAST_GAP_SPANS, round(2 * first.rise / scale.span))
    sparse = scale.coefficients[:, first.peak % scale.span :: scale.span]
    lags = gap + PREDICTOR_TAPS
    if sparse.shape[1] < 4 * lags or not sparse.any():
        return scale
    correlation = np.array([np.sum(sparse[:, lag:] * sparse[:, : sparse.shape[1] - lag]) for lag in range(lags)])
    column = correlation[:PREDICTOR_TAPS].copy()
    column[0] *= 1 + PREWHITENING
    taps = solve_toeplitz(column, correlation[gap:])
    rest = scale.coefficients.copy()
    for lag, tap in enumerate(taps, gap):
        rest[:, lag * scale.span :] -= tap * scale.coefficients[:, : -lag * scale.span]
    return Scale(scale.span, rest, modulus(rest), scale.noise * float(np.sqrt(1 + taps @ taps)))
