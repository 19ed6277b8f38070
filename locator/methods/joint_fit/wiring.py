"""Mistakes that no small change of the unknowns can reach: reversed CTs, and files swapped between the ends."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from locator.documents.learned import Circuit
from locator.evidence.phasors.loop_impedance import heading_of
from locator.measurement.phasors.terminal import Terminal
from locator.methods.joint_fit.accounts import TENFOLD_COST
from locator.methods.joint_fit.hypotheses import Outcome, examine
from locator.methods.joint_fit.model import Model
from locator.network.place import SIGMAS_95
from locator.network.sequences import size

# −2 ln of how often each is made.
REVERSED_COST = 8.0
SWAPPED_COST = 14.0
# Active power shows its direction where it is this share of the apparent power, whatever the angle errors.
LEAST_POWER_FACTOR = 0.15


@dataclass(frozen=True, eq=False)
class Wiring:
    outcome: Outcome
    cost: float
    reversed: tuple[Terminal, ...] = ()
    swapped: bool = False


def wirings(model: Model, learned: Circuit | None) -> list[Wiring]:
    """The wirings that are plausible, the likeliest first. Others are tried only if the stated one leaves a doubt."""
    outcome = examine(model, learned)
    found = [Wiring(outcome, outcome.cost)]
    for terminals, turned, cost in _alternatives(model, outcome):
        to_beat = min(each.outcome.best.cost + each.cost - each.outcome.cost for each in found) - cost
        outcome = examine(model.with_terminals(terminals), learned, to_beat)
        if not _is_idle(outcome, turned):
            found.append(Wiring(outcome, outcome.cost + cost, turned, swapped=not turned))
    found.sort(key=lambda each: each.cost)
    return [
        each
        for each in found
        if each.cost < found[0].cost + TENFOLD_COST or (not (each.reversed or each.swapped) and found[0].swapped)
    ]


def _alternatives(model: Model, outcome: Outcome) -> Iterator[tuple[list[Terminal], tuple[Terminal, ...], float]]:
    terminals, inside = model.terminals, outcome.inside > 0.5
    # A reversed CT makes a fault ahead look like one behind, and a through-fault look like one on the line.
    outward = tuple(each for each in terminals if heading_of(each) == (1 if each.km else -1))
    agrees = _load_agrees(model)
    amps = [size(each.change[1]) for each in terminals]
    mirrored = inside and len(terminals) > 1 and 2 * max(amps) > 0.8 * sum(amps) and max(amps) < 0.6 * sum(amps)
    sets = [outward] if outward and (agrees is None or len(outward) == len(terminals)) else []
    if agrees is False or (agrees is None and (mirrored or not outcome.best.is_plain)):
        sets += [(each,) for each in terminals[: len(model.legs.ends)] if each.is_connected]
    # A lone station that did not trip has only the fit to speak for a fault ahead, and that fits nearly anything.
    cost = REVERSED_COST * (1 + (len(terminals) == 1 and not terminals[0].tripped))
    for turned in dict.fromkeys(sets):
        yield [each.reversed() if each in turned else each for each in terminals], turned, cost
    kinds = [section.kind for section in model.line.sections]
    if len(terminals) == 2 and not model.line.branches and kinds != kinds[::-1] and outcome.best.is_surprising:
        first, second = terminals
        moved = [
            replace(ours.reversed(), km=theirs.km, station=theirs.station)
            for ours, theirs in (terminals, (second, first))
        ]
        yield moved, (), SWAPPED_COST


def _is_idle(outcome: Outcome, turned: tuple[Terminal, ...]) -> bool:
    """Whether turning a lone station's CTs only trades a fault behind it for one past the line, or on its doorstep.

    The second looks just like a fault on its bus, which is likelier.
    """
    if len(outcome.solver.model.terminals) > 1 or not outcome.best.zone:
        return False
    km, sigma_km = outcome.best.solution.parabolas.km[0], outcome.best.solution.parabolas.sigma_km[0]
    is_past = not -SIGMAS_95 * sigma_km < km < outcome.solver.model.length_km + SIGMAS_95 * sigma_km
    return is_past or any(abs(km - each.km) < SIGMAS_95 * sigma_km for each in turned)


def _load_agrees(model: Model) -> bool | None:
    """Whether the load that enters at some ends leaves at the others. None where it is too light to tell."""
    powers = [
        -end.outward * complex(each.before[0] @ each.before[1].conj())
        for end in model.legs.ends
        for each in model.terminals
        if (each.branch, each.km) == (end.branch, end.km) and each.before is not None and each.has_volts
    ]
    watts, least = np.real(powers), LEAST_POWER_FACTOR * max(np.abs(powers), default=0)
    if len(powers) < len(model.legs.ends) or model.line.taps or np.abs(watts).max() < least:
        return None
    return bool(abs(watts.sum()) < np.abs(watts).sum() / 4)
