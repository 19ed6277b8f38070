"""Where a real function of the distance crosses zero, and how far the doubts move that place."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from locator.arrays import Floats
from locator.network.doubts import Deviates

# For the variants that the deviates pick, and at the given places: (variants, places).
Curve = Callable[[Deviates, Floats], Floats]

VARIANTS = 240
MOST_ERRORS = 200
TRIAL_PLACES = 121
PLACES_EACH_SIDE = 14


def as_stated() -> Deviates:
    """One variant, with no error."""
    return Deviates(np.zeros((1, 0)))


def roots_km(curve: Callable[[Floats], Floats], from_km: float, to_km: float) -> list[float]:
    """The crossings in order from `from_km`. A jump across zero, at a pole or a capacitor, is none."""
    km = np.linspace(from_km, to_km, TRIAL_PLACES)
    values = curve(km)
    roots = []
    for index in np.flatnonzero(values[:-1] * values[1:] <= 0):
        root = float(brentq(lambda x: float(curve(np.array([x]))[0]), km[index], km[index + 1], xtol=1e-6))
        if abs(curve(np.array([root]))[0]) <= 0.01 * np.abs(values[index : index + 2]).max():
            roots.append(root)
    return roots


def scatter_km(curve: Curve, root_km: float, reach_km: float) -> tuple[float, float]:
    """How far below and above `root_km` the root moves, in all but one variant in 40 on each side.

    The curves bend and kink at joints, so the variants are solved whole and not by their slopes. They are the same in
    every run. A variant with no root within `reach_km` counts where it comes nearest to one.
    """
    half = np.random.default_rng(0).standard_normal((VARIANTS // 2, MOST_ERRORS))
    half /= np.sqrt((half**2).mean(axis=0))
    outward = np.geomspace(2e-4, 1, PLACES_EACH_SIDE) * reach_km
    offsets = np.concatenate([-outward[::-1], [0], outward])
    values = curve(Deviates(np.vstack([half, -half])), root_km + offsets)
    low, high = values[:, :-1], values[:, 1:]
    crossed = (low * high <= 0) & (low != high)
    crossings = np.where(crossed, offsets[:-1] + np.diff(offsets) * low / np.where(crossed, low - high, 1), np.inf)
    nearest = np.take_along_axis(crossings, np.abs(crossings).argmin(axis=1)[:, None], axis=1)[:, 0]
    moves = np.where(np.isfinite(nearest), nearest, offsets[np.abs(values).argmin(axis=1)])
    below, above = np.percentile(moves, [2.5, 97.5])
    return max(-float(below), 0.0), max(float(above), 0.0)
