"""Gauss-Newton steps to the most probable unknowns, and the odds of every other account of the errors.

Near a solution the equations are linear in the unknowns. The voltages and currents have no prior, so they are projected
out. What is left is a Gaussian, y = a·δx + noise, whose covariance is a sum over the doubts. An account says how rough
the line is and which mistakes were made, so its odds, and the place that it gives, cost one small solve.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from locator.arrays import Floats
from locator.documents.learned import Circuit
from locator.methods.joint_fit.accounts import Account, Parabolas
from locator.methods.joint_fit.equations import Block, Equations
from locator.methods.joint_fit.model import Model, Spot, Walk
from locator.methods.joint_fit.priors import stated_roughness
from locator.methods.joint_fit.unknowns import Mistake, Widths
from locator.network.legs import Stretch

NUDGE = 1e-7
MOST_STEPS = 8
LONG_STEP = 0.25
MOST_MISTAKES = 7
# A fit has settled when its cost moves by less than this.
SETTLED_COST = 0.3
# A line is three times rougher or cleaner than it was taken to be at this cost.
ROUGHNESS_COST = 3.0
ROUGHEST = 3.0
# A mistake of more than this cost is made on about one line in fifty.
RARE_COST = 7.5


@dataclass(frozen=True, eq=False)
class Linear:
    """The equations near `values`, each divided by its own doubt."""

    values: Floats
    spot: Spot
    walk: Walk
    misfit: Floats
    slopes: Floats
    weights: Floats
    row_variances: Floats  # (doubts, equations)
    basis: Floats  # its first columns span what the free unknowns can explain, and the others the rest
    triangle: Floats
    offset: float  # the part of the cost that is the same for every account

    @property
    def rest(self) -> Floats:
        return self.basis[:, len(self.triangle) :]


@dataclass(frozen=True, eq=False)
class Solution:
    linear: Linear
    values: Floats
    account: Account
    parabolas: Parabolas  # the account's own first, then its neighbours'
    freedom: int

    @property
    def chi_squared(self) -> float:
        return float(self.parabolas.chi_squared[0])


class Solver:
    """`learned` replaces the priors of the lasting unknowns that it names."""

    def __init__(self, model: Model, learned: Circuit | None = None) -> None:
        self.model, self.priors, self.equations = model, model.priors, Equations(model)
        priors = self.priors
        self.doubts: list[Widths] = [
            priors.passing,
            priors.rough,
            priors.uneven,
            *(each.widths for each in priors.mistakes),
        ]
        self.variances = np.array([priors.vector(widths) for widths in self.doubts]) ** 2
        self.shifts = np.array([priors.vector(each) for each in ({}, {}, {}, *(m.shifts for m in priors.mistakes))])
        self.mean, self.covariance = priors.mean(), np.diag(priors.vector(priors.stated) ** 2)
        self.free = priors.columns(priors.free[1:])
        self.roughness = stated_roughness(model.line)
        self.costs = {mistake: mistake.cost for mistake in priors.mistakes}
        self.shares: Floats | None = None
        self.is_taught = learned is not None and self._adopt(learned)

    def _adopt(self, learned: Circuit) -> bool:
        columns = dict(
            zip(self.priors.keys(self.priors.lasting), self.priors.columns(self.priors.lasting), strict=True)
        )
        known = [index for index, name in enumerate(learned.names) if name in columns]
        ours = [columns[learned.names[index]] for index in known]
        lower = np.zeros((len(learned.names),) * 2)
        lower[np.tril_indices(len(lower))] = np.concatenate([[], *learned.covariance])
        # Rounding, or an edit by hand, must not leave a negative variance.
        sizes, axes = np.linalg.eigh(lower[np.ix_(known, known)], "L")
        self.mean[ours] = np.array(learned.mean)[known]
        self.covariance[np.ix_(ours, ours)] = (axes * np.maximum(sizes, 0)) @ axes.T
        if not any(name.startswith(f"scale|{self.model.sections_key}") for name in learned.names):
            return False
        self.roughness = max(learned.roughness, 1e-3)
        # Common mistakes can hide only in what the past has not measured, and are rarer on a line that proved clean.
        information = np.array(learned.information)[known]
        for mistake, variances in zip(self.priors.mistakes, self.variances[3:], strict=True):
            if variances[ours].any() and mistake.cost < RARE_COST:
                self.costs[mistake] -= 2 * np.log(min(self.roughness, 1))
                if not mistake.kind.endswith("source"):
                    variances[ours] /= 1 + variances[ours] * information
        return True

    def first_account(self) -> Account:
        return Account(self.roughness, frozenset(each for each, cost in self.costs.items() if cost < 0))

    def solve(self, values: Floats, spot: Spot, zone: Sequence[Stretch], account: Account, give_up: float) -> Solution:
        """A rare mistake may stand in for two others, so the search is made again without it.

        So it is where a mistake leads out of the zone, since the next zone's search finds that place.
        """
        found = self._descend(values, spot, zone, account, give_up, None)
        if not zone or found.parabolas.least(zone) > give_up:
            return found
        leaves = found.parabolas.leaves(zone) and len(self.model.legs.zones()) > 1
        blamed = [each for each in self.costs if each in found.account.mistakes - account.mistakes]
        banned = [each for each in blamed if each.cost > RARE_COST or leaves]
        others = [self._descend(values, spot, zone, account, give_up, each) for each in banned[:2]]
        costs = [each.parabolas.within(zone)[0] + RARE_COST * each.parabolas.leaves(zone) for each in (found, *others)]
        return (found, *others)[int(np.argmin(costs))]

    def _descend(
        self,
        values: Floats,
        spot: Spot,
        zone: Sequence[Stretch],
        account: Account,
        give_up: float,
        banned: Mistake | None,
    ) -> Solution:
        """Fit, then change the account by the one mistake that gains most, until none does or `give_up` is passed."""
        tried = []
        for _ in range(MOST_MISTAKES):
            tried.append(account)
            linear, values, unsettled = self.settle(values, spot, zone, account)
            spot, parabolas = linear.spot, self.weigh(linear, self.neighbours(account))
            costs = parabolas.within(zone) + [np.inf if banned in each.mistakes else 0 for each in parabolas.accounts]
            best = int(costs.argmin())
            solution = Solution(
                linear, values, account, replace(parabolas, cost=parabolas.cost + unsettled), self._freedom(linear)
            )
            account, is_hopeless = parabolas.accounts[best], costs[best] - parabolas.chi_squared[best] / 2 > give_up
            if tried.count(account) > 1 or costs[best] > costs[0] - 1 or is_hopeless:
                break
        return solution

    def settle(
        self, values: Floats, spot: Spot, zone: Sequence[Stretch], account: Account, most_steps: int = MOST_STEPS
    ) -> tuple[Linear, Floats, float]:
        """Steps under one account. With no `zone` the place is held. Also gives what the last step still moved."""
        last = np.inf
        for _ in range(most_steps):
            linear = self.linearise(values, spot)
            values, cost, moved = self._step(linear, account, zone)
            if zone:
                spot = self.spot_at(values, spot, zone)
            # The voltages and currents follow a long step badly, and the next slopes would be taken far from any fit.
            if np.abs(np.delete(values - linear.values, self.free)).max() > LONG_STEP:
                values = self.start(values, spot)
            change, last = abs(cost - last), cost
            if change < SETTLED_COST and moved < 0.3:
                return linear, values, 0.0
        return linear, values, 0.0 if np.isinf(change) else change

    def spot_at(self, values: Floats, spot: Spot, zone: Sequence[Stretch]) -> Spot:
        km = values[0] * self.model.length_km
        return replace(spot, stretch=next((each for each in zone if km <= each.to_km), zone[-1]))

    def start(self, values: Floats, spot: Spot, zone: Sequence[Stretch] = ()) -> Floats:
        """The voltages and currents that fit best with all else held. With a `zone`, the place moves inside it too."""
        columns = [0, *self.free] if zone else self.free
        nudged = values + NUDGE * np.eye(len(values) + 1, len(values), -1)[[0, *np.add(columns, 1)]]
        left_out = ("absorbing", "level") if zone else ("absorbing", "level", "resistive")
        blocks = [block for block in self.equations.blocks(nudged, spot)[0] if not block.name.startswith(left_out)]
        misfits = np.hstack([as_real(block.misfit) for block in blocks])
        weights = np.repeat(
            [_first_weight(block, self.model.amps) for block in blocks],
            [as_real(block.misfit).shape[1] for block in blocks],
        )
        slopes = (misfits[1:] - misfits[0]).T / NUDGE * weights[:, None]
        values = values.copy()
        values[columns] -= np.linalg.lstsq(slopes, misfits[0] * weights)[0]
        if zone:
            values[0] = np.clip(values[0], *np.divide([zone[0].from_km, zone[-1].to_km], self.model.length_km))
        return values

    def linearise(self, values: Floats, spot: Spot) -> Linear:
        blocks, walk = self.equations.blocks(values + NUDGE * np.eye(len(values) + 1, len(values), -1), spot)
        misfits = np.hstack([as_real(block.misfit) for block in blocks])
        floors, sizes = _doubts_of(blocks)
        if self.shares is None:
            self._index(blocks)
        row_variances = self.shares * sizes**2
        row_variances[0] += floors**2
        weights = (row_variances[0] + self.roughness**2 * row_variances[1]) ** -0.5
        slopes = (misfits[1:] - misfits[0]).T * (weights[:, None] / NUDGE)
        basis, triangle = np.linalg.qr(slopes[:, self.free], "complete")
        triangle = triangle[: len(self.free)]
        # The sources' laws fix the state once the fault's current is given, so their own determinant cancels.
        laws = np.linalg.slogdet(slopes[np.ix_(self.laws, self.driven)] / weights[self.laws, None])[1]
        offset = 2 * (np.log(np.abs(triangle.diagonal()) + 1e-300).sum() - np.log(weights).sum() - laws)
        return Linear(
            values,
            spot,
            walk,
            misfits[0] * weights,
            slopes,
            weights,
            row_variances * weights**2,
            basis,
            triangle,
            float(offset),
        )

    def _index(self, blocks: Sequence[Block]) -> None:
        names = [block.name for block in blocks for _ in range(as_real(block.misfit).shape[1])]
        by_name = {
            name: [float(np.square(each.get(name, each.get(name.partition("|")[0], 0.0)))) for each in self.doubts]
            for name in set(names)
        }
        self.shares = np.array([by_name[name] for name in names]).T
        self.laws = [row for row, name in enumerate(names) if name.startswith("source")]
        states = [name for name in self.priors.free if name.startswith(("first end", "branch"))]
        self.driven = np.reshape(self.priors.columns(states), (-1, 2, 2))[:, 1].ravel().tolist()

    def _freedom(self, linear: Linear) -> int:
        """The equations that can fail, less the unknowns without a prior."""
        return max(int(np.count_nonzero(np.abs(linear.slopes).max(axis=1))) - len(self.free) - 1, 1)

    def neighbours(self, account: Account) -> list[Account]:
        """The account itself, then with one mistake in another's place, another roughness, or one more or fewer."""
        steps = range(-1, int(np.log(ROUGHEST / self.roughness) / np.log(3) + 0.5) + 1)
        levels = [level for level in (self.roughness * 3.0**step for step in steps) if level != account.roughness]
        near = [level for level in levels if 0.3 < level / account.roughness < 3.3]
        toggled = [account.mistakes ^ {mistake} for mistake in self.costs]
        blamed = [each for each, cost in self.costs.items() if each in account.mistakes and cost > 0]
        swapped = [each - {old} for old in blamed[:2] for each in toggled if each > account.mistakes]
        return [
            account,
            *(Account(account.roughness, mistakes) for mistakes in swapped),
            *(Account(level, account.mistakes) for level in levels),
            *(Account(level, mistakes) for level in (account.roughness, *near[:1]) for mistakes in toggled),
        ]

    def mix(self, accounts: Iterable[Account]) -> Floats:
        """How much of each doubt's variance each account holds."""
        return np.array(
            [
                [
                    1,
                    each.roughness**2,
                    max(each.roughness, self.roughness) ** 2,
                    *(m in each.mistakes for m in self.costs),
                ]
                for each in accounts
            ],
            float,
        )

    def reduced(self, linear: Linear) -> tuple[Floats, Floats]:
        """The slopes and the misfit at the priors' means, both without what the free unknowns can explain."""
        slopes = linear.rest.T @ linear.slopes
        slopes[:, self.free] = 0
        return slopes, slopes[:, 1:] @ (linear.values - self.mean)[1:] - linear.rest.T @ linear.misfit

    def noise(self, linear: Linear, slopes: Floats, mix: Floats) -> Floats:
        """For each row of `mix`, the covariance that one event's own doubts leave in the reduced misfit."""
        both = np.hstack([slopes, linear.rest.T])
        variances = np.hstack([self.variances, linear.row_variances])
        if len(mix) < len(variances):
            return np.asarray((both * (mix @ variances)[:, None]) @ both.T)
        return np.tensordot(mix, (both * variances[:, None]) @ both.T, 1)

    def weigh(self, linear: Linear, accounts: list[Account], misfit: Floats | None = None) -> Parabolas:
        slopes, own = self.reduced(linear)
        mix = self.mix(accounts)
        misfits = (own if misfit is None else misfit) - mix @ (self.shifts @ slopes.T)
        covariances = self.noise(linear, slopes, mix) + slopes @ self.covariance @ slopes.T
        # With the two vectors as a border, one Cholesky factor gives the determinant and all three products.
        count = len(own)
        bordered = np.zeros((len(accounts), count + 2, count + 2))
        bordered[:, :count, :count], bordered[:, count, :count] = covariances + 1e-9 * np.eye(count), slopes[:, 0]
        bordered[:, count + 1, :count] = misfits
        bordered[:, count:, count:] = 1e30 * np.eye(2)
        factor = np.linalg.cholesky(bordered)
        along, left = factor[:, count, :count], factor[:, count + 1, :count]
        # The faint prior keeps the place finite where the phasors say nothing of it.
        information = (along**2).sum(axis=1) + 1e-2
        step = (along * left).sum(axis=1) / information
        chi_squared = ((left - along * step[:, None]) ** 2).sum(axis=1)
        odds = [
            sum(self.costs[m] for m in each.mistakes) + ROUGHNESS_COST * abs(np.log(each.roughness / self.roughness))
            for each in accounts
        ]
        cost = chi_squared + 2 * np.log(np.einsum("aii->ai", factor)[:, :count]).sum(axis=1) + linear.offset + odds
        length_km = self.model.length_km
        return Parabolas(
            accounts, cost, (linear.values[0] + step) * length_km, length_km / np.sqrt(information), chi_squared
        )

    def _step(self, linear: Linear, account: Account, zone: Sequence[Stretch]) -> tuple[Floats, float, float]:
        """The next values, their χ², and how far the place moved in standard deviations."""
        (slopes, misfit), mix = self.reduced(linear), self.mix([account])
        shift = mix[0] @ self.shifts
        misfit = misfit - slopes @ shift
        prior = self.covariance + np.diag(mix[0] @ self.variances)
        row_variances = mix[0] @ linear.row_variances
        covariance = slopes @ prior @ slopes.T + (linear.rest.T * row_variances) @ linear.rest
        along, left = np.linalg.solve(covariance, np.column_stack([slopes[:, 0], misfit])).T
        information, moved = float(slopes[:, 0] @ along) + 4, 0.0
        if zone:
            bounds = np.array([zone[0].from_km, zone[-1].to_km]) / self.model.length_km - linear.values[0]
            moved = float(np.clip(np.clip(slopes[:, 0] @ left / information, -0.5, 0.5), *bounds))
        pull = left - along * moved
        step = self.mean + shift + prior @ (slopes.T @ pull) - linear.values
        step[0], step[self.free] = moved, 0
        # Sizes enter by their logarithms, so a long step in one would overshoot.
        step /= max(np.abs(step[1:]).max() / (4 * LONG_STEP), 1)
        unexplained = linear.misfit + linear.slopes @ step + row_variances * (linear.rest @ pull)
        explained = linear.basis[:, : len(self.free)].T @ unexplained
        step[self.free] = -solve_triangular(linear.triangle, explained, check_finite=False)
        return linear.values + step, float((misfit - slopes[:, 0] * moved) @ pull), abs(moved) * np.sqrt(information)


def _first_weight(block: Block, amps: float) -> float:
    """Before there is a solution to size the doubts by, measurements count fully and the rest only break ties."""
    kind = block.name.partition("|")[0]
    trust = {"before": 1, "during": 1, "healthy": 1, "twin": 1, "residual": 1, "source law": 0.3, "source swing": 0.3}
    trust["resistive"] = 0.1
    return trust.get(kind, 0.01) / (amps if kind in ("healthy", "residual") or "|current|" in block.name else 1)


def as_real(misfit: np.ndarray) -> Floats:
    return np.ascontiguousarray(misfit).view(float)


def _doubts_of(blocks: Sequence[Block]) -> Floats:
    """Each equation's floor and natural size."""
    doubts = np.empty((2, sum(block.misfit[0].nbytes for block in blocks) // 8))
    row = 0
    for block in blocks:
        width = block.misfit.itemsize // 8
        part = doubts[:, row : (row := row + width * block.misfit.shape[1])]
        for offset in range(width):
            part[0, offset::width], part[1, offset::width] = block.floor, block.size
    return doubts
