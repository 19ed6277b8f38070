"""Every zone of the line and the grid behind each station, fitted in turn and given its odds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from locator.arrays import Complexes, Floats
from locator.documents.learned import Circuit
from locator.documents.result import FaultType
from locator.evidence.phasors.fault_type import EARTH_SHARE_AT_STATION, resistance_ohm, type_at, type_of_current
from locator.evidence.phasors.span import turn_onto
from locator.methods.joint_fit.accounts import Account
from locator.methods.joint_fit.model import USUAL_Z0_OVER_Z1, Model, Spot
from locator.methods.joint_fit.profile import Cell, cells_of, windows_km
from locator.methods.joint_fit.solver import Solution, Solver
from locator.network.legs import End, Stretch
from locator.network.sequences import line_modes, size

# A fit that costs this much more than the best is not worked out further.
HOPELESS_COST = 40.0
# The odds of a fault behind one end against one on the line: where a breaker at this line opened, and where none did.
OUTSIDE_ODDS = {True: 0.01, False: 0.5}
# A fault on the line takes all the current that the ends add. Errors leave less than this share of what passes through.
LEAKING_SHARE = 0.25
# A source whose angle, or ln of its size, is further than this from the usual one is taken to be so from the start.
ODD_SOURCE_RAD, WEAK_SOURCE = 0.5, 2.5


@dataclass(frozen=True, eq=False)
class Hypothesis:
    solution: Solution
    zone: Sequence[Stretch]  # empty for a fault behind an end
    cost: float

    @property
    def spot(self) -> Spot:
        return self.solution.linear.spot

    @property
    def is_surprising(self) -> bool:
        return self.solution.account.roughness > 1.5 or any(each.cost > 5 for each in self.solution.account.mistakes)

    @property
    def is_plain(self) -> bool:
        """Whether it fits, without the mistakes that another wiring or zone might stand behind."""
        kinds = {mistake.kind for mistake in self.solution.account.mistakes if mistake.cost > 0}
        return self.solution.chi_squared < 2 * self.solution.freedom and not kinds & {
            "current ratio",
            "tap",
            "saturation",
            "onset",
            "type",
        }


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that one set of terminals allows. `cells` hold the zones that are worth it, with their prior odds."""

    solver: Solver
    best: Hypothesis
    cells: list[Cell]
    behind: dict[End, float]  # ln of the probability, on the same scale as the cells'
    windows_km: list[float]
    fault_type: FaultType

    @property
    def log_inside(self) -> float:
        return _total([cell.log_chances for cell in self.cells if not cell.stretch.beyond])

    @property
    def log_outside(self) -> float:
        return _total([np.array(list(self.behind.values())), *(c.log_chances for c in self.cells if c.stretch.beyond)])

    @property
    def cost(self) -> float:
        return float(-2 * np.logaddexp(self.log_inside, self.log_outside))

    @property
    def inside(self) -> float:
        """The probability that the fault is on the line. No sum of poorer fits makes that sure against the best one."""
        return float(min(np.exp(self.log_inside + self.cost / 2), 1 if self.best.zone else 0.5))

    def fault_state(self) -> tuple[Complexes, Complexes]:
        """The fault's volts and amperes."""
        linear, model = self.best.solution.linear, self.solver.model
        assert linear.walk.fault_volts is not None
        return linear.walk.fault_volts[0] * model.volts, model.priors.complex(linear.values, "fault") * model.volts

    def resistance_ohm(self) -> float:
        return resistance_ohm(self.fault_type, *self.fault_state())


def examine(model: Model, learned: Circuit | None, to_beat: float = np.inf) -> Outcome:
    solver = Solver(model, learned)
    fault_type, account, values = first_guess(solver)
    outside = np.log(OUTSIDE_ODDS[any(terminal.tripped for terminal in model.terminals)])
    spots = [(Spot(_middle(zone), None, fault_type), zone) for zone in model.legs.zones()]
    spots += [(Spot(None, end, fault_type), []) for end in model.legs.ends if end.metered]
    # One step from each start shows which are worth the time.
    starts = []
    for spot, zone in spots:
        start = solver.start(_placed(solver, values, spot), spot)
        if zone:
            start = solver.start(start, spot, zone)
            spot = solver.spot_at(start, spot, zone)
            start = solver.start(start, spot)
        linear, start, _ = solver.settle(start, spot, zone, account, most_steps=1)
        starts.append((solver.weigh(linear, [replace(account, roughness=3.0)]).least(zone), start, linear.spot, zone))
    fits: list[Hypothesis] = []
    first_best = min(start[0] for start in starts)
    for first_cost, start, spot, zone in sorted(starts, key=lambda start: start[0]):
        best = min([to_beat, *(fit.cost for fit in fits)])
        if fits and first_cost > first_best + 10 * HOPELESS_COST and min(fits, key=lambda fit: fit.cost).is_plain:
            continue
        if zone:
            spot = solver.spot_at(start, spot, zone)
        solution = solver.solve(start, spot, zone, account, best + HOPELESS_COST)
        if zone and not _leaks(model, solution) and fits:
            continue
        fits.append(Hypothesis(solution, zone, solution.parabolas.least(zone) - (0 if zone else 2 * outside)))
    fits = [fit for fit in fits if not fit.zone or _leaks(model, fit.solution)] or fits
    fits.sort(key=lambda fit: fit.cost)
    return _outcome(solver, fits, outside, fault_type)


def _outcome(solver: Solver, fits: list[Hypothesis], outside: float, fault_type: FaultType) -> Outcome:
    best, cells, behind = fits[0], [], {}
    windows = windows_km(solver, best.solution) if best.zone else []
    spread_km = (
        float(np.sqrt(np.mean(np.square(np.subtract(windows, best.solution.parabolas.km[0]))))) if windows else 0
    )
    for fit in fits:
        parabolas = fit.solution.parabolas
        if fit.spot.behind:
            behind[fit.spot.behind] = float(logsumexp(-parabolas.cost / 2)) + outside
        elif fit.cost < best.cost + 4 * HOPELESS_COST:
            for cell in cells_of(solver, fit.solution, fit.zone, spread_km):
                prior = 2 * np.log(solver.model.length_km) - 2 * outside * abs(cell.stretch.beyond)
                cells.append(replace(cell, cost=cell.cost + prior))
    return Outcome(solver, best, cells, behind, windows, fault_type)


def _total(log_chances: list[Floats]) -> float:
    joined = np.concatenate([[-np.inf], *log_chances])
    return float(logsumexp(joined))


def _middle(zone: Sequence[Stretch]) -> Stretch:
    inside = [stretch for stretch in zone if not stretch.beyond] or list(zone)
    middle_km = (inside[0].from_km + inside[-1].to_km) / 2
    return next(stretch for stretch in inside if middle_km <= stretch.to_km)


def _placed(solver: Solver, values: Floats, spot: Spot) -> Floats:
    values = values.copy()
    if spot.stretch:
        values[0] = (spot.stretch.from_km + spot.stretch.to_km) / 2 / solver.model.length_km
    if spot.behind:
        columns = solver.priors.slices[f"source|{spot.behind.name}"]
        values[columns] = solver.mean[columns]
    return values


def _leaks(model: Model, solution: Solution) -> bool:
    """A differential relay's restraint: whether the fault's current is more than errors could leave."""
    added = [state[0, 3:, 1] - state[0, 3:, 0] for state in solution.linear.walk.stations.values()]
    amps = model.priors.complex(solution.linear.values, "fault")
    return bool(np.abs(amps).max() > LEAKING_SHARE * np.abs(added).sum(axis=0).max())


def first_guess(solver: Solver) -> tuple[FaultType, Account, Floats]:
    """The fault's type, and the clocks and sources as the stations show them."""
    model, priors, values = solver.model, solver.priors, solver.mean.copy()
    first, mistakes = model.terminals[0], set(solver.first_account().mistakes)
    for terminal in model.terminals[1:]:
        if terminal.has_volts and first.has_volts:
            both = first.before is not None and terminal.before is not None
            ours, theirs = (
                each.before if both and each.before is not None else each.during for each in (first, terminal)
            )
            values[priors.slices[f"clock|{terminal.name}"].start] = np.angle(turn_onto(ours[0], theirs[0])[0])
    for end in model.legs.ends:
        if (at_end := solver.equations.terminal_at(end)) and at_end.has_volts:
            volts, amps = at_end.change * [[1], [end.outward]]
            ohm = line_modes(volts) @ line_modes(amps).conj() / (2 * size(line_modes(amps)) ** 2 + 1e-30)
            ratios = np.log(
                [ohm / model.source_ohm + 1e-30, volts.sum() / (amps.sum() * ohm * USUAL_Z0_OVER_Z1 + 1e-30) + 1e-30]
            )
            ratios[1] *= (
                abs(volts.sum()) + abs(amps.sum() * ohm) > EARTH_SHARE_AT_STATION * np.abs(volts).max()
                and not at_end.between_phases
            )
            guess = np.column_stack([np.clip(ratios.real, -4, 4), ratios.imag])
            weak, odd = (np.abs(guess).max(axis=0) > (WEAK_SOURCE, ODD_SOURCE_RAD)).tolist()
            kinds = ["odd source"] * odd + ["weak source"] * weak
            mistakes |= {each for each in priors.mistakes if each.subject == end.name and each.kind in kinds}
            values[priors.slices[f"source|{end.name}"]] = guess.ravel()
    strongest = max(model.terminals, key=lambda each: size(each.change[1]) + size(each.change[0]) / abs(model.line_ohm))
    volts, amps = line_modes(strongest.change)
    fault_type = type_at(strongest, model.line_ohm, 1 if (volts @ amps.conj()).imag <= 0 else -1)
    if not strongest.has_volts:
        fault_type = type_of_current(strongest.change[1], EARTH_SHARE_AT_STATION)
    if all(end.metered for end in model.legs.ends):
        fault_type = _type_between(solver, values) or fault_type
    return fault_type, Account(solver.roughness, frozenset(mistakes)), values


def _type_between(solver: Solver, values: Floats) -> FaultType | None:
    """The type of the current that goes missing between the ends, if any does."""
    model = solver.model
    zone = max(model.legs.zones(), key=lambda zone: zone[-1].to_km - zone[0].from_km)
    spot = Spot(_middle(zone))
    loose = Account(1.0, frozenset(each for each in solver.costs if each.kind in ("odd source", "reactor", "onset")))
    start = solver.start(_placed(solver, values, spot), spot)
    linear, fitted, _ = solver.settle(start, spot, zone, loose, most_steps=2)
    amps = model.priors.complex(fitted, "fault")
    added = np.abs([state[0, 3:, 1] - state[0, 3:, 0] for state in linear.walk.stations.values()]).sum(axis=0).max()
    if np.abs(amps).max() < LEAKING_SHARE * added:
        return None
    noise = (
        sum(float(np.linalg.norm(each.during_noise[1])) for each in model.terminals) / np.abs(amps).max() / model.volts
    )
    errors = np.hypot(model.priors.doubts.ratio, model.priors.doubts.angle_rad)
    # Each phase's error shows as earth current.
    return type_of_current(amps, float(np.clip(4 * np.hypot(noise, errors), 0.005, 2 * EARTH_SHARE_AT_STATION)))
