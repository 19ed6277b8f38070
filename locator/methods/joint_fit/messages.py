"""Every sentence of the joint fit."""

from collections.abc import Sequence

import numpy as np

from locator.evidence.phasors.intervals import transformer_warnings
from locator.evidence.phasors.messages import names
from locator.measurement.phasors.terminal import QUANTITIES, Terminal
from locator.methods.joint_fit.findings import Findings
from locator.methods.joint_fit.hypotheses import Outcome
from locator.methods.joint_fit.model import Model
from locator.methods.joint_fit.solver import Solution
from locator.methods.joint_fit.unknowns import Mistake
from locator.methods.joint_fit.wiring import Wiring
from locator.network.place import Place
from locator.network.sequences import PHASES

DISPLACED_NEUTRAL = (
    "One phase is earthed in a grid whose neutral is not solidly earthed, so the currents hardly show where. "
    "Add wave records, or the records of a second fault between phases."
)
RINGING = (
    "The currents swing during the fault, as they do near a series capacitor or in an unsteady arc, so the interval "
    "is wider. State any series capacitor on the line."
)
OPEN_ADVICE = "Check the breakers' poles. If they are closed, add wave records or take a pulse echo of the dead line."
# What the fit allows for, where that needs no action.
ALLOWANCES = {
    "weak source": "a weak source or none behind {}",
    "odd source": "a grid behind {} that is no plain inductance",
    "stated capacitor": "the capacitor at {} on the line's side of the VTs",
    "standing": "a fault that drew current before it grew",
    "type": "a fault that is not of one plain type",
    "onset": "another onset at {}",
    "parallel": "a parallel circuit that is faulted or out of service",
}


def faint(terminal: Terminal) -> str:
    return (
        f"The currents at {terminal.name} rose or were unbalanced before the line was switched out, as in a fault "
        "through a high resistance, such as a tree. Add the far end's record, which would show it."
    )


def no_fault(terminals: Sequence[Terminal]) -> str:
    at = names(terminals)
    if any(terminal.energised for terminal in terminals):
        return f"The line was energised, and the voltages and currents at {at} are those of a healthy line."
    if any(terminal.tripped for terminal in terminals):
        return f"The line was switched out. The voltages and currents at {at} show no fault before that."
    if all(terminal.before is None for terminal in terminals):
        return f"The voltages and currents at {at} are steady and balanced: plain load."
    if any(terminal.magnetises for terminal in terminals):
        return f"The current that was added at {at} is rich in the second harmonic: a transformer's inrush."
    return f"The change at {at} is small or alike in all three phases: switching or a change of load."


def broken(terminals: Sequence[Terminal], phase: int) -> str:
    return f"Phase {PHASES[phase]} is open between {names(terminals)}: it lost its load, with no short circuit."


def other_line(model: Model, findings: Findings) -> str:
    ohm, km = model.line_ohm.imag, model.line.length_km
    return (
        f"These records are from a line of about {findings.reactance * ohm:.3g} Ω, which is "
        f"{findings.reactance * km:.3g} km of one like this. This line has {ohm:.3g} Ω over {km:g} km. "
        "Choose the right line, or correct its length, its impedance or the CT ratios. Check that the records are of "
        "one event."
    )


def contradiction(terminals: Sequence[Terminal]) -> str:
    return (
        f"The phasors at {names(terminals)} cannot be those of one fault on this line. Check that the records are of "
        "the same event and line, check their channels, and state any series capacitor; or leave one station out."
    )


def polarity_decides(terminals: Sequence[Terminal]) -> str:
    return (
        f"Whether the fault is on this line rests on the CTs' polarity at {names(terminals)}, which the phasors leave "
        "in doubt. If they are reversed, reverse those channels. Check whether the line's breakers tripped."
    )


def rewiring(best: Wiring, rivals: Sequence[Wiring]) -> list[str]:
    warnings = []
    if best.reversed:
        warnings.append(
            f"The CTs at {names(best.reversed)} seem reversed: as recorded, no fault on or off the line gives these "
            "phasors. Their currents were turned round. Check the polarity of the CTs and VTs."
        )
    if any(each.swapped for each in rivals):
        warnings.append(
            f"The recordings fit the line far better with {names(best.outcome.solver.model.terminals)} swapped. Check "
            "which file belongs to which station, and the order of the sections."
        )
    return warnings


def mistakes(outcome: Outcome, findings: Findings) -> list[str]:
    """Whatever changes a channel is named, however little it gains."""
    model, account = outcome.solver.model, outcome.best.solution.account
    ratios = [each for each in model.priors.mistakes if each in account.mistakes and each.kind.endswith("ratio")]
    swinging = [RINGING] * (any(each.rings for each in model.terminals) and not model.line.series_capacitors)
    return [words for each in (*ratios, *findings.named) if (words := _mistake(model, findings, each))] + swinging


def _mistake(model: Model, findings: Findings, mistake: Mistake) -> str | None:
    at, per_km = mistake.subject, model.line_ohm.imag / model.line.length_km
    if mistake.kind.endswith("ratio"):
        quantity = int(mistake.kind.startswith("current"))
        return (
            f"The {QUANTITIES[quantity]}s at {at} are {findings.ratios[at, quantity]:.3g} times what the rest of the "
            f"evidence gives for them, and were scaled to agree. Check the {'VC'[quantity]}T ratios at each station"
            + (", and state any tap." if quantity else ".")
        )
    impedance = (
        f"The recordings contradict the line's impedance: they give a reactance of {findings.reactance * per_km:.3g} "
        f"Ω/km, where {per_km:.3g} Ω/km is stated. The fit allows for that. Check the length, the impedances and the "
        "CT ratios, and that the records are of this line."
    )
    return {
        "impedance": impedance,
        "length": impedance,
        "earth": (
            f"The recordings give {findings.earth_impedance:.2g} times the line's zero-sequence impedance. The fit "
            "allows for that, but one relay alone cannot. Check it, and state any parallel circuit."
        ),
        "reactor": (
            f"The line takes {abs(findings.charging_mvar):.3g} Mvar {'more' if findings.charging_mvar > 0 else 'less'} "
            "than its data give. State its shunt reactors, and check its capacitance."
        ),
        "tap": (
            f"Before the fault, {abs(findings.missing_mw):.1f} MW of the load is missing between "
            f"{names(model.terminals)}. If the line has a tap, state it. If not, check the CT ratios."
        ),
        "capacitor": (
            f"The recordings fit the line best with a series capacitor at or near {at}, on the line's side of the VTs. "
            "If there is one, state it in the line's data. If not, check that the records are of one fault."
        ),
        "saturation": (
            f"The fault currents at {at} do not fit the rest, as if a CT had saturated, and were little relied on. "
            "Check the CTs' burden."
        ),
    }.get(mistake.kind)


def inside(outcome: Outcome) -> str:
    model = outcome.solver.model
    if all(end.metered for end in model.legs.ends):
        kiloamps = np.abs(outcome.fault_state()[1]).max() / 1e3
        return f"A fault current of {kiloamps:.3g} kA leaves the line between {names(model.terminals)}."
    if outcome.best.spot.behind:
        return f"The phasors at {names(model.terminals)} hardly show whether the fault is ahead or behind."
    sees = f"{names(model.terminals)} see{'s' * (len(model.terminals) == 1)} the fault ahead"
    if outcome.inside > 0.9:
        return f"{sees}, within the line's length."
    return f"{sees}, but cannot rule out that it is past an end that has no record."


def outside(outcome: Outcome) -> str:
    terminals, spot = outcome.solver.model.terminals, outcome.best.spot
    if spot.behind is None:
        return f"{names(terminals)} see{'s' * (len(terminals) == 1)} the fault ahead, well past the line's end."
    if len(terminals) == 1:
        return f"The fault's current flows out of the line at {spot.behind.name}, so the fault is behind that station."
    odds = sorted(outcome.behind.values())
    side = f", beyond {spot.behind.name}" if len(odds) < 2 or odds[-1] - odds[-2] > 3 else ""
    return f"The fault's current passes through from one end to the other, so the fault is off this line{side}."


def outside_doubts(outcome: Outcome) -> tuple[str, ...]:
    terminals = outcome.solver.model.terminals
    if len(terminals) > 1 or outcome.best.spot.behind is None:
        return ()
    return (f"This rests on the polarity of the CTs at {terminals[0].name}. The far end's record would confirm it.",)


def too_faint(model: Model) -> tuple[str, str]:
    """Why the fit has no place, and what would give one."""
    if len(model.terminals) == 1:
        return (
            f"cannot place the fault from {model.terminals[0].name}: within the errors it could be anywhere",
            "Add the far end's record, which removes the effect of the fault's resistance.",
        )
    return (
        "finds that the fault changes the voltages too little to be placed, within the CTs' and VTs' errors",
        "Add wave records, or records that begin before the fault.",
    )


def notes(outcome: Outcome, solution: Solution) -> tuple[str, ...]:
    model = outcome.solver.model
    found = [
        f"From {names(model.terminals)}"
        + (", with what the line has learned." if outcome.solver.is_taught else ", on the stated data."),
        f"χ² is {solution.chi_squared:.1f} for {solution.freedom} degrees of freedom, with "
        f"{100 * solution.account.roughness:.0f} % of the usual allowance for what a real line's data leave out.",
    ]
    allowed = [
        ALLOWANCES[m.kind].format(m.subject)
        for m in model.priors.mistakes
        if m in solution.account.mistakes and m.kind in ALLOWANCES
    ]
    if allowed:
        found.append(f"It allows for {'; '.join(allowed)}.")
    if outcome.best.zone and not all(end.metered for end in model.legs.ends) and outcome.fault_type:
        far = "as it was before" if outcome.solver.is_taught else "a usual one"
        found.append(f"The fault's resistance is roughly {outcome.resistance_ohm():.2g} Ω, if the far grid is {far}.")
    return tuple(found)


def limits(outcome: Outcome, place: Place) -> tuple[str, ...]:
    model, warnings = outcome.solver.model, []
    for end in model.legs.ends:
        on_leg = end.branch == place.branch or not end.km
        if not end.metered and on_leg and min(abs(km - end.km) for km in place.interval_km) <= 0.02 * model.length_km:
            warnings.append(
                f"Without a record from {end.name}, a fault near that end cannot be told from one just past it. "
                "Add its record, or check that its breaker tripped too."
            )
    for branch in model.line.branches:
        tee_km = branch.from_km
        if place.interval_km[0] < tee_km < place.interval_km[1] and place.branch in (None, branch.name):
            warnings.append(f"The interval holds the tee of {branch.name}. Patrol all three legs as far as it reaches.")
    if any(place.interval_km[0] <= tap.at_km <= place.interval_km[1] for tap in model.line.taps):
        warnings.append(
            "A fault on a tap shows at the place where it joins, and one lies in the interval. Patrol it too."
        )
    return (*warnings, *transformer_warnings(model.terminals))
