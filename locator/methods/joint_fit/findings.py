"""What a fit found about the line and its instruments, in their own units."""

from dataclasses import dataclass

import numpy as np

from locator.methods.joint_fit.accounts import TENFOLD_COST, Account
from locator.methods.joint_fit.hypotheses import Outcome
from locator.methods.joint_fit.unknowns import Mistake

# No slip in a line's data moves its impedance by more than this factor. Records that need it are of another line.
ANOTHER_LINE = 1.9
# The mistakes that one fault on this line needs, and the misfit that is left, cost less than this together.
MOST_SURPRISE = 24.0


@dataclass(frozen=True)
class Findings:
    """The factors are fitted values over stated ones."""

    named: tuple[Mistake, ...]
    reactance: float
    earth_impedance: float
    charging_mvar: float
    missing_mw: float
    ratios: dict[tuple[str, int], float]  # by station and quantity: what its recorder shows over the true value
    is_hopeless: bool

    @property
    def is_another_line(self) -> bool:
        return any(each.kind in ("impedance", "length") for each in self.named) and abs(
            np.log(self.reactance)
        ) > np.log(ANOTHER_LINE)


def findings_of(outcome: Outcome, wiring_cost: float = 0.0) -> Findings:
    model, solution = outcome.solver.model, outcome.best.solution
    priors, values, account = model.priors, solution.values, solution.account
    costs = dict(zip(solution.parabolas.accounts, solution.parabolas.cost, strict=True))
    blamed = [each for each in priors.mistakes if each in account.mistakes]
    # A mistake is named only if it makes the phasors ten times as probable.
    # Two mistakes that stand in for each other are both held back by the other, so one of them may go unnamed.
    named = [
        each
        for each in blamed
        if costs[Account(account.roughness, account.mistakes - {each})] - costs[account] > TENFOLD_COST
    ]
    scale = priors.real(values, f"scale|{model.sections_key}")
    stated = np.array([model.z[each] * each.length_km for each in model.line.sections])
    factors = np.exp([priors.complex(values, f"z|{model.groups[each]}") + scale.sum() for each in model.line.sections])
    fitted, stated = (stated * factors).sum(axis=0), stated.sum(axis=0)
    siemens = np.sum([priors.real(values, f"shunt|{end.name}")[1:3] for end in model.legs.ends[:2]], axis=0)
    shunts = siemens * 3 * model.volts**2 / 1e6
    ratios = {
        (each.name, quantity): float(np.exp(priors.real(values, f"ratio|{each.name}")[quantity]))
        for each in model.terminals
        for quantity in (0, 1)
    }
    surprise = sum(max(each.cost, 0) for each in blamed if each.kind not in ("odd source", "weak source"))
    return Findings(
        tuple(named),
        float(fitted[0].imag / stated[0].imag),
        float(abs(fitted[1] / stated[1])),
        float(-shunts[1]),
        float(shunts[0]),
        ratios,
        surprise + wiring_cost + max(solution.chi_squared - 1.5 * solution.freedom, 0) > MOST_SURPRISE,
    )
