"""Where a real function of the distance crosses zero, and how far the doubts move that place."""

from collections.abc import Callable
from functools import cache

import numpy as np

from locator.arrays import Floats
from locator.network.tolerances import Deviates

# For the variants that the deviates pick, and at the given places: (variants, places).
Curve = Callable[[Deviates, Floats], Floats]

VARIANTS = 240
MOST_ERRORS = 300
TRIAL_PLACES = 121
PLACES_EACH_SIDE = 10
FINE_PLACES = 4001
UNLIKELY_SIGMAS = 3.0


def as_stated() -> Deviates:
    """One variant, with no error."""
    return Deviates(np.zeros((1, 0)))


def roots_km(curve: Callable[[Floats], Floats], from_km: float, to_km: float) -> list[float]:
    """The crossings in order from `from_km`. A jump across zero, at a pole, is none.

    A curve costs about as much at a hundred places as at one, so each crossing is refined on a grid.
    """
    km = np.linspace(from_km, to_km, TRIAL_PLACES)
    values = curve(km)
    roots = []
    for index in _crossings(values):
        fine_km = np.linspace(km[index], km[index + 1], TRIAL_PLACES)
        fine = curve(fine_km)
        for at in _crossings(fine)[:1]:
            if abs(fine[at] - fine[at + 1]) < abs(values[index] - values[index + 1]) / 2:
                roots.append(float(fine_km[at] + (fine_km[1] - fine_km[0]) * fine[at] / (fine[at] - fine[at + 1])))
    return roots


def _crossings(values: Floats) -> list[int]:
    return [int(index) for index in np.flatnonzero(np.diff(values > 0))]


def scatter_km(curve: Curve, root_km: float, reach_km: float) -> tuple[float, float]:
    """How far below and above `root_km` the root moves, in all but one variant in 40 on each side.

    The curves bend and kink at joints, so the variants are solved whole and not by their slopes. A variant with no
    root within `reach_km` counts where it comes nearest to one.
    """
    outward = np.geomspace(2e-4, 1, PLACES_EACH_SIDE) * reach_km
    offsets = np.concatenate([-outward[::-1], [0], outward])
    values = curve(Deviates(_variants()), root_km + offsets)
    low, high = values[:, :-1], values[:, 1:]
    crossed = (low * high <= 0) & (low != high)
    crossings = np.where(crossed, offsets[:-1] + np.diff(offsets) * low / np.where(crossed, low - high, 1), np.inf)
    nearest = np.take_along_axis(crossings, np.abs(crossings).argmin(axis=1)[:, None], axis=1)[:, 0]
    moves = np.where(np.isfinite(nearest), nearest, offsets[np.abs(values).argmin(axis=1)])
    below, above = np.percentile(moves, [2.5, 97.5])
    return max(-float(below), 0.0), max(float(above), 0.0)


def likely_km(curve: Curve, places_km: Floats) -> tuple[float, float, float] | None:
    """The 2.5th, 50th and 97.5th percentiles of the place where a curve is zero, given that it is among `places_km`.

    The curve must be smooth between them. Unlike a root, this weighs a second root, a stretch where the curve lies
    flat near zero, and the line's ends. None if no place is likely at all.
    """
    km = np.linspace(places_km[0], places_km[-1], FINE_PLACES)
    stated = np.interp(km, places_km, curve(as_stated(), places_km)[0])
    sigma = np.interp(km, places_km, curve(Deviates(_variants()), places_km).std(axis=0)) + 1e-30
    if np.abs(stated / sigma).min() > UNLIKELY_SIGMAS:
        return None
    chance = np.exp(-((stated / sigma) ** 2) / 2) / sigma
    low_km, middle_km, high_km = np.interp([0.025, 0.5, 0.975], (np.cumsum(chance) - chance / 2) / chance.sum(), km)
    return float(low_km), float(middle_km), float(high_km)


@cache
def _variants() -> Floats:
    """Errors in opposite pairs, the same in every run."""
    half = np.random.default_rng(0).standard_normal((VARIANTS // 2, MOST_ERRORS))
    half /= np.sqrt((half**2).mean(axis=0))
    return np.vstack([half, -half])
