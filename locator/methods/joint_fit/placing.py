"""From the probability of each place on the tree to one place with its interval."""

from collections.abc import Sequence

import numpy as np

from locator.methods.joint_fit.profile import Cell
from locator.network.legs import Legs
from locator.network.place import Place


def place_among(cells: Sequence[Cell], legs: Legs, probability: float) -> Place:
    """The median of the densest two thirds, and the central 95 %, along the likeliest leg.

    Other legs count by the way through their tee.
    """
    cells = [cell for cell in cells if not cell.stretch.beyond]
    top = max(cell.log_chances.max() for cell in cells)
    chances = [np.exp(cell.log_chances - top) for cell in cells]
    likeliest, weights = max(zip(cells, chances, strict=True), key=lambda pair: pair[1].sum())
    branch = max(
        legs.steps,
        key=lambda name: sum(w.sum() for c, w in zip(cells, chances, strict=True) if c.stretch.branch == name),
    )
    if likeliest.stretch.branch != branch:
        likeliest, weights = max(
            ((c, w) for c, w in zip(cells, chances, strict=True) if c.stretch.branch == branch),
            key=lambda pair: pair[1].sum(),
        )
    peak = Place(float(np.average(likeliest.km[1:], weights=weights)), (0, 0), 1.0, branch, legs.tees_km[branch])
    middles_km = []
    for cell in cells:
        name, km = cell.stretch.branch, (cell.km[1:] + cell.km[:-1]) / 2
        own = Place(float(km.mean()), (float(cell.km[0]), float(cell.km[-1])), 1.0, name, legs.tees_km[name])
        seen_km = own.seen_from(peak).distance_km
        middles_km.append(km if seen_km == own.distance_km else seen_km + own.distance_km - km)
    km, weights = np.concatenate(middles_km), np.concatenate(chances)
    order = np.argsort(km)
    shares = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    # A mistake that is not ruled out leaves a long tail, which must widen the interval and not pull the place.
    starts = np.linspace(0, 1 / 3, 201)
    widths_km = np.interp(starts + 2 / 3, shares, km[order]) - np.interp(starts, shares, km[order]) + 1e-12
    # Neighbouring starts are about as dense, so a weighted mean is steadier than the very densest.
    start = np.average(starts, weights=(widths_km.min() / widths_km) ** 50)
    low_km, middle_km, high_km = np.interp([0.025, start + 1 / 3, 0.975], shares, km[order]).tolist()
    end_km = legs.end_of(branch).km
    # Next to an end, the last 2.5 % is not worth shutting the end itself out.
    near_km = (high_km - low_km) / 10
    low_km, high_km = 0.0 if low_km < near_km else low_km, end_km if high_km > end_km - near_km else high_km
    middle_km = float(np.clip(middle_km, low_km, high_km))
    if middle_km <= peak.tee_km:
        branch = None
    return Place(middle_km, (low_km, high_km), probability, branch, legs.tees_km[branch])
