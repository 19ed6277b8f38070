"""Adds up what events say of the unknowns θ that they share, and finds the events and findings that disagree.

Each event is y = S·θ + noise, with its own unknowns in the noise. So it holds the information SᵀN⁻¹S and SᵀN⁻¹y, and
these add: order cannot matter, and leaving one out is a subtraction. Each event is judged by the odds of its y under
what all the others teach.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import softmax

from locator.arrays import Floats
from locator.methods.joint_fit.solver import ROUGHEST, ROUGHNESS_COST

MOST_ROUNDS = 25
# All costs are −2 ln of odds. Few findings are wrong, but trusting one that is does far more harm than doubting one
# that is not. A line changes between few events.
WRONG_FINDING_COST = 3.0
CHANGE_COST = 11.0
# An event whose χ² is this far above its number of equations fits nothing that the model knows.
HOPELESS_COST = 25.0
# As a share of the line: one standard deviation of a place that nothing fixes.
ANYWHERE = 0.3
# The roughness is not lowered before more than this many faults agree. Then it falls with the square of their number,
# to the first share of the stated one, or to the second once that many of them were found as well.
FEW_FAULTS = 2
LEAST_ROUGHNESS = (0.33, 0.1)


@dataclass(frozen=True, eq=False)
class Doubt:
    """A mistake in the line's data, as the variances that it adds to θ."""

    kind: str
    subject: str
    cost: float
    variances: Floats
    may_change: bool = False  # from one event to the next, without anything being wrong
    needs_two: bool = False  # one event alone cannot show that it lasts


@dataclass(frozen=True, eq=False)
class Rows:
    """`noise` is the part that is always there, the part of a rough event, and that of a rough line.

    Where the event `is_found`, its last row is the finding, as a share of the line.
    """

    slopes: Floats
    misfit: Floats
    noise: Floats
    is_found: bool = False
    judges: bool = False  # it is a fault with enough evidence to show how rough the line is


@dataclass(frozen=True)
class Standing:
    """How the pool takes one event. `changed` names what must have been otherwise for an event that is left out."""

    roughness: float
    trusts_finding: bool
    allowed: frozenset[Doubt] = frozenset()
    is_out: bool = False
    changed: Doubt | None = None


@dataclass(frozen=True, eq=False)
class Pool:
    events: Sequence[Rows]
    stated: Floats  # the variances of θ, whose stated means are zero
    doubts: Sequence[Doubt]
    stated_roughness: float
    roughness: float
    standings: Sequence[Standing]

    @cached_property
    def informations(self) -> Floats:
        """Each event's matrix, with its vector as a last column."""
        return np.array([self._information(*each) for each in zip(self.events, self.standings, strict=True)])

    @cached_property
    def total(self) -> Floats:
        return np.asarray(self.informations.sum(axis=0))

    @cached_property
    def mistakes(self) -> list[Doubt]:
        """Those that the events show together. None may rest on a single finding, which could be the mistake itself."""
        candidates = list(self.doubts)
        while True:
            chosen = self._chosen_from(candidates)
            weak = next((each for each in chosen if not self._is_borne_out(each, chosen)), None)
            if weak is None:
                return chosen
            candidates.remove(weak)

    @cached_property
    def prior(self) -> Floats:
        return self._variances(self.mistakes)

    def likeliest(self, without: int | None = None) -> tuple[Floats, Floats]:
        """The mean and covariance of θ, under the likeliest mistakes."""
        return _posterior(self.information(without), self.prior)

    def posterior(self, without: int | None = None) -> tuple[Floats, Floats]:
        """The same, moved and widened by each neighbouring account of the mistakes, by its odds."""
        accounts, information = _neighbours(self.mistakes, self._plausible), self.information(without)
        weights = softmax([-self._cost(information, each) / 2 for each in accounts])
        means, covariances = zip(*(_posterior(information, self._variances(each)) for each in accounts), strict=True)
        apart = np.array(means) - weights @ np.array(means)
        return weights @ np.array(means), covariances[0] + (apart.T * weights) @ apart

    def information(self, without: int | None = None) -> Floats:
        return self.total if without is None else self.total - self.informations[without]

    @cached_property
    def _plausible(self) -> list[Doubt]:
        """The other mistakes, but for those that one event or finding alone speaks for."""
        others = [each for each in self.doubts if each not in self.mistakes]
        cost = self._cost(self.total, self.mistakes)
        return [each for each in others if self._cost(self.total, [*self.mistakes, each]) > cost]

    def least_roughness(self, without: int | None = None) -> float:
        faults = [k for k, each in enumerate(self.events) if each.judges and not self.standings[k].is_out]
        faults = [k for k in faults if k != without]
        found = sum(self.standings[k].trusts_finding for k in faults)
        by_count = (FEW_FAULTS / max(len(faults), FEW_FAULTS)) ** 2
        return self.stated_roughness * max(by_count, LEAST_ROUGHNESS[found >= FEW_FAULTS])

    def noise(self, rows: Rows, standing: Standing) -> Floats:
        own, line = standing.roughness, max(standing.roughness, self.roughness)
        noise = rows.noise[0] + own**2 * rows.noise[1] + line**2 * rows.noise[2]
        for doubt in (*standing.allowed, *filter(None, [standing.changed])):
            noise += (rows.slopes * doubt.variances) @ rows.slopes.T
        noise[-1, -1] += ANYWHERE**2 * (rows.is_found and not standing.trusts_finding)
        return np.asarray(noise)

    def _information(self, rows: Rows, standing: Standing) -> Floats:
        both = np.column_stack([rows.slopes, rows.misfit])
        return np.asarray(rows.slopes.T @ np.linalg.solve(self.noise(rows, standing), both) * (not standing.is_out))

    def _variances(self, mistakes: Sequence[Doubt]) -> Floats:
        return np.asarray(self.stated + sum(each.variances for each in mistakes))

    def _cost(self, information: Floats, mistakes: Sequence[Doubt]) -> float:
        sigmas = np.sqrt(self._variances(mistakes))
        factor = np.linalg.cholesky(np.eye(len(sigmas)) + sigmas[:, None] * information[:, :-1] * sigmas)
        explained = np.linalg.solve(factor, sigmas * information[:, -1])
        return float(2 * np.log(factor.diagonal()).sum() - explained @ explained + sum(m.cost for m in mistakes))

    def _chosen_from(self, candidates: Sequence[Doubt]) -> list[Doubt]:
        chosen: list[Doubt] = []
        while True:
            best = min(_neighbours(chosen, candidates), key=lambda mistakes: round(self._cost(self.total, mistakes), 3))
            if best is chosen:
                return chosen
            chosen = best

    def _is_borne_out(self, mistake: Doubt, chosen: Sequence[Doubt]) -> bool:
        others = [each for each in chosen if each is not mistake]
        for rows, standing, information in zip(self.events, self.standings, self.informations, strict=True):
            if mistake.needs_two or (standing.trusts_finding and not mistake.may_change):
                lessened = replace(standing, trusts_finding=False, is_out=standing.is_out or mistake.needs_two)
                rest = self.total - information + self._information(rows, lessened)
                if self._cost(rest, chosen) > self._cost(rest, others):
                    return False
        return True


def _neighbours(chosen: list[Doubt], candidates: Sequence[Doubt]) -> list[list[Doubt]]:
    """These mistakes, then with one fewer, one more, or one in another's place."""
    some = [chosen, *([each for each in chosen if each is not dropped] for dropped in chosen)]
    return some + [[*kept, each] for kept in some for each in candidates if each not in chosen]


def _posterior(information: Floats, variances: Floats) -> tuple[Floats, Floats]:
    sigmas = np.sqrt(variances)
    scaled = np.eye(len(sigmas)) + sigmas[:, None] * information[:, :-1] * sigmas
    covariance = sigmas[:, None] * np.linalg.inv(scaled) * sigmas
    return covariance @ information[:, -1], covariance


def pool(events: Sequence[Rows], stated: Floats, doubts: Sequence[Doubt], roughness: float) -> Pool:
    standings = [Standing(roughness, each.is_found) for each in events]
    found = Pool(events, stated, doubts, roughness, roughness, standings)
    for _ in range(MOST_ROUNDS):
        judged = [_judged(found, number) for number in range(len(events))]
        # One bad event makes the others look bad too, if less so. So only the worst go in each round.
        gains = sorted((gain for _, _, gain in judged if gain > 0), reverse=True)
        least = max(gains[0] / 2, gains[min(len(gains) - 1, len(events) // 4)]) if gains else np.inf
        standings = [worse if gain >= least else kept for kept, worse, gain in judged]
        levels = [s.roughness for s, each in zip(standings, events, strict=True) if each.judges and not s.is_out]
        usual = sorted(levels)[len(levels) // 2] if levels else roughness
        last, found = found, replace(found, standings=standings)
        found = replace(found, roughness=max(usual, found.least_roughness()))
        if (last.standings, last.roughness) == (found.standings, found.roughness):
            break
    return found


def _judged(found: Pool, number: int) -> tuple[Standing, Standing, float]:
    """The event's best standing, the best one that doubts it or its finding, and what the second gains."""
    rows, standing = found.events[number], found.standings[number]
    if standing.is_out:
        return standing, standing, 0.0
    mean, covariance = found.likeliest(without=number)
    misfit, spread = rows.misfit - rows.slopes @ mean, rows.slopes @ covariance @ rows.slopes.T

    def costs(options: Sequence[Standing]) -> tuple[Floats, Floats]:
        factors = np.linalg.cholesky([spread + found.noise(rows, each) for each in options])
        chi_squared = np.square(np.linalg.solve(factors, misfit[None, :, None])).sum(axis=(1, 2))
        odds = [
            ROUGHNESS_COST * abs(np.log(each.roughness / found.roughness))
            + sum(max(doubt.cost, 0) for doubt in each.allowed)
            + WRONG_FINDING_COST * (rows.is_found and not each.trusts_finding)
            + CHANGE_COST * each.is_out
            for each in options
        ]
        return chi_squared + 2 * np.log(np.einsum("aii->ai", factors)).sum(axis=1) + odds, chi_squared

    levels = found.stated_roughness * 2.0 ** np.arange(-3, np.log2(ROUGHEST / found.stated_roughness))
    levels = np.unique(np.maximum(levels, found.least_roughness()) if rows.noise[1:].any() else [found.roughness])
    kept = [replace(standing, roughness=float(level)) for level in levels]
    kept += [replace(standing, allowed=standing.allowed ^ {each}) for each in found.doubts if each.may_change]
    kept_costs, chi_squared = costs(kept)
    best = kept[int(kept_costs.argmin())]

    # A rough event can hide a change, so a change is also tried at the line's own roughness.
    bases = [replace(best, roughness=level) for level in {best.roughness, min(best.roughness, found.roughness)}]
    worse = [replace(base, trusts_finding=False) for base in bases if base.trusts_finding]
    changes = [each for each in found.doubts if not each.may_change and (rows.slopes * each.variances).any()]
    worse += [replace(base, is_out=True, changed=each) for base in bases for each in changes]
    gains = [*(kept_costs.min() - costs(worse)[0] if worse else ())]
    if max(gains, default=0) <= 0:
        worse, gains = [replace(best, is_out=True)], [chi_squared[kept_costs.argmin()] - len(misfit) - HOPELESS_COST]
    return best, worse[int(np.argmax(gains))], float(max(gains))
