"""The probability of each place in one zone of the line, over all accounts of the errors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from locator.arrays import Floats
from locator.methods.joint_fit.accounts import Parabolas
from locator.methods.joint_fit.equations import Equations
from locator.methods.joint_fit.solver import Linear, Solution, Solver, as_real
from locator.network.legs import Stretch
from locator.network.tolerances import FLOOR

# An account or a place that costs this much more than the best has no bearing on the interval.
NEGLIGIBLE_COST = 16.0
# The equations are straight enough over this share of the line.
CELL_SHARE = 0.3
MOST_CELLS = 10


@dataclass(frozen=True, eq=False)
class Cell:
    """Part of a stretch, and the cost of a fault at each of its places: −2 ln of the probability per kilometre."""

    stretch: Stretch
    km: Floats
    cost: Floats

    @property
    def log_chances(self) -> Floats:
        """For the gap between each place and the next."""
        return np.asarray(np.logaddexp(-self.cost[1:] / 2, -self.cost[:-1] / 2) + np.log(np.diff(self.km) / 2))


def windows_km(solver: Solver, solution: Solution) -> list[float]:
    """Where each shorter window puts the fault."""
    linear, found = solution.linear, []
    misfit = solver.reduced(linear)[1]
    for window in range(max(len(terminal.parts) for terminal in solver.model.terminals)):
        blocks, _ = Equations(solver.model, window + 1).blocks(linear.values[None], linear.spot)
        moved = np.hstack([as_real(block.misfit) for block in blocks])[0] * linear.weights - linear.misfit
        found.append(float(solver.weigh(linear, [solution.account], misfit - linear.rest.T @ moved).km[0]))
    return found


def cells_of(solver: Solver, solution: Solution, zone: Sequence[Stretch], spread_km: float) -> list[Cell]:
    """The equations are linearised again wherever the fault may lie beyond the reach of the solution's own slopes."""
    length_km, km = solver.model.length_km, solution.linear.values[0] * solver.model.length_km
    parts = [
        (stretch, edges_km[k], edges_km[k + 1])
        for stretch in zone
        for edges_km in [_edges_km(stretch, length_km, km)]
        for k in range(len(edges_km) - 1)
    ]
    home = next((k for k, part in enumerate(parts) if km <= part[2]), len(parts) - 1)
    costs = solution.parabolas.within(zone)
    accounts = [
        each
        for each, cost in zip(solution.parabolas.accounts, costs, strict=True)
        if cost < costs.min() + NEGLIGIBLE_COST
    ]
    floor_km = length_km * np.hypot(FLOOR[0], FLOOR[1] * max(solver.roughness, solution.account.roughness / 3))
    blur = (solution.freedom, float(np.hypot(spread_km, floor_km)))
    cells = {home: _cell(*parts[home], solution.parabolas, *blur)}
    # From one end a mixed line can fit in two places, with a poor stretch between them.
    is_watched = sum(terminal.has_volts for terminal in solver.model.terminals) > 1
    for way in (-1, 1):
        linear, values, parabolas = solution.linear, solution.values, solution.parabolas
        for index in range(home + way, len(parts) if way > 0 else -1, way):
            stretch, low_km, high_km = parts[index]
            cell = _cell(stretch, low_km, high_km, parabolas, *blur)
            matters = cell.cost.min() < min(each.cost.min() for each in cells.values()) + NEGLIGIBLE_COST / 2
            is_new = (
                not is_watched
                and linear.spot.stretch is not None
                and stretch.section.kind != linear.spot.stretch.section.kind
            )
            if (matters or is_new) and abs(index - home) <= MOST_CELLS:
                inward_km = min(parabolas.sigma_km[0], (high_km - low_km) / 2)
                linear, values = _moved(
                    solver, solution, values, stretch, low_km + inward_km if way > 0 else high_km - inward_km
                )
                parabolas = solver.weigh(linear, accounts)
                cell = _cell(stretch, low_km, high_km, parabolas, *blur)
            cells[index] = cell
    return [cells[index] for index in sorted(cells)]


def _edges_km(stretch: Stretch, length_km: float, km: float) -> Floats:
    """Cells of one length, laid so that `km` is in the middle of one."""
    step_km = CELL_SHARE * length_km
    edges_km = km + step_km * (np.arange(-2 * MOST_CELLS, 2 * MOST_CELLS) + 0.5)
    inner = (edges_km > stretch.from_km + step_km / 4) & (edges_km < stretch.to_km - step_km / 4)
    return np.array([stretch.from_km, *edges_km[inner], stretch.to_km])


def _moved(solver: Solver, solution: Solution, values: Floats, stretch: Stretch, km: float) -> tuple[Linear, Floats]:
    values, spot = values.copy(), replace(solution.linear.spot, stretch=stretch)
    values[0] = km / solver.model.length_km
    linear, values, _ = solver.settle(solver.start(values, spot), spot, (), solution.account, most_steps=4)
    return linear, values


def _cell(stretch: Stretch, low_km: float, high_km: float, parabolas: Parabolas, freedom: int, blur_km: float) -> Cell:
    """A poor fit widens each account's bell, and so does `blur_km`. Neither changes its odds."""
    sigma_km = np.hypot(parabolas.sigma_km * np.sqrt(np.maximum(parabolas.chi_squared / freedom, 1)), blur_km)
    peaks = parabolas.cost + 2 * np.log(sigma_km / parabolas.sigma_km)
    kept = np.argsort(peaks + ((parabolas.km - np.clip(parabolas.km, low_km, high_km)) / sigma_km) ** 2)[:24]
    peaks, centres_km, sigma_km = peaks[kept], parabolas.km[kept], sigma_km[kept]
    near_km = np.clip(centres_km[0], low_km, high_km) + sigma_km[0] * np.sinh(np.linspace(-4, 4, 121))
    km = np.unique(np.clip(np.concatenate([np.linspace(low_km, high_km, 31), near_km]), low_km, high_km))
    costs = peaks[:, None] + ((km - centres_km[:, None]) / sigma_km[:, None]) ** 2
    return Cell(stretch, km, np.asarray(-2 * logsumexp(-costs / 2, axis=0), float))
