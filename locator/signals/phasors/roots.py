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
PLACES_EACH_SIDE = 10
FINE_PLACES = 4001
UNLIKELY_SIGMAS = 3.0


def as_stated() -> Deviates:
    """One variant, with no error."""
    return Deviates(np.zeros((1, 0)))


def roots_km(curve: Callable[[Floats], Floats], from_km: float, to_km: float) -> list[float]:
    """The crossings in order from `from_km`. A jump across zero, at a pole, is none."""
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

    The curves bend and kink at joints, so the variants are solved whole and not by their slopes. A variant with no
    root within `reach_km` counts where it comes nearest to one.
    """
    outward = np.geomspace(2e-4, 1, PLACES_EACH_SIDE) * reach_km
    offsets = np.concatenate([-outward[::-1], [0], outward])
    values = curve(_variants(), root_km + offsets)
    low, high = values[:, :-1], values[:, 1:]
    crossed = (low * high <= 0) & (low != high)
    crossings = np.where(crossed, offsets[:-1] + np.diff(offsets) * low / np.where(crossed, low - high, 1), np.inf)
    nearest = np.take_along_axis(crossings, np.abs(crossings).argmin(axis=1)[:, None], axis=1)[:, 0]
    moves = np.where(np.isfinite(nearest), nearest, offsets[np.abs(values).argmin(axis=1)])
    below, above = np.percentile(moves, [2.5, 97.5])
    return max(-float(below), 0.0), max(float(above), 0.0)


def likely_km(curve: Curve, places_km: Floats) -> tuple[float, float] | None:
    """The stretch that holds 95 % of the chance that the curve is zero, for a curve that is smooth between places.

    It sees a second root, and a stretch where the curve lies flat near zero. None if no place is likely at all.
    """
    values = curve(_variants(), places_km)
    km = np.linspace(places_km[0], places_km[-1], FINE_PLACES)
    mean, sigma = (np.interp(km, places_km, each) for each in (np.median(values, axis=0), values.std(axis=0)))
    distance = mean / np.maximum(sigma, 1e-30)
    if np.abs(distance).min() > UNLIKELY_SIGMAS:
        return None
    chance = np.cumsum(np.exp(-(distance**2) / 2) / np.maximum(sigma, 1e-30))
    low_km, high_km = np.interp([0.025, 0.975], chance / chance[-1], km)
    return float(low_km), float(high_km)


def _variants() -> Deviates:
    """Errors in opposite pairs, the same in every run."""
    half = np.random.default_rng(0).standard_normal((VARIANTS // 2, MOST_ERRORS))
    half /= np.sqrt((half**2).mean(axis=0))
    return Deviates(np.vstack([half, -half]))
