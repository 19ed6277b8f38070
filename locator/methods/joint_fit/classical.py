"""The stations as the classical methods should see them: corrected, and with their doubts as wide as the fit needed."""

from dataclasses import replace

import numpy as np

from locator.documents.line import END_SLACK_KM
from locator.evidence.estimate import Skipped
from locator.evidence.phasors.evidence import NEEDS_ONE_END, NEEDS_TWO_ENDS
from locator.evidence.phasors.loop_impedance import Sight
from locator.evidence.phasors.span import Span
from locator.measurement.phasors.terminal import Terminal
from locator.methods.joint_fit.findings import Findings
from locator.methods.joint_fit.hypotheses import Outcome
from locator.methods.joint_fit.priors import plant_nodes
from locator.network.chain import Chain
from locator.network.place import Place
from locator.network.tolerances import USUAL_COMPENSATION, Doubts

NEEDS_A_PLAIN_LINE = Skipped("needs a line without branches")
PAST_A_CAPACITOR = Skipped("cannot carry phasors through a series capacitor, whose impedance in a fault is unknown")
# One standard deviation of a ratio that the fit corrected.
CORRECTED_RATIO = 0.03


def views_for(outcome: Outcome, findings: Findings, place: Place) -> tuple[Span | Skipped, tuple[Sight, ...] | Skipped]:
    model = outcome.solver.model
    if model.line.branches:
        return NEEDS_A_PLAIN_LINE, NEEDS_A_PLAIN_LINE
    chain = Chain.of(model.line, model.rated_hz, model.actual_hz)
    doubts, earthed = _doubts(outcome, findings), outcome.fault_type.endswith("G")
    complete = [each for each in model.terminals if each.has_volts and not (each.between_phases and earthed)]
    complete = sorted((_corrected(each, findings) for each in complete), key=lambda each: each.km)
    sides = [
        (next((each for each in reversed(complete) if each.km < place.distance_km), None), 1),
        (next((each for each in complete if each.km > place.distance_km), None), -1),
    ]
    facing = [(terminal, heading) for terminal, heading in sides if terminal]
    capacitors = _capacitors(outcome)
    sights = tuple(
        Sight(model.line, chain, doubts, terminal, heading, outcome.fault_type, capacitors, alone=len(facing) == 1)
        for terminal, heading in facing
    )
    span = Span(model.line, chain, doubts, facing[0][0], facing[1][0]) if len(facing) == 2 else NEEDS_TWO_ENDS
    return PAST_A_CAPACITOR if capacitors and len(facing) == 2 else span, sights or NEEDS_ONE_END


def _corrected(terminal: Terminal, findings: Findings) -> Terminal:
    ratios = np.array([findings.ratios[terminal.name, quantity] for quantity in (0, 1)])
    return replace(terminal.rewired(1 / ratios[:, None]), ratio_doubt=CORRECTED_RATIO * (ratios != 1))


def _doubts(outcome: Outcome, findings: Findings) -> Doubts:
    model, account = outcome.solver.model, outcome.best.solution.account
    line, kinds = model.line, {mistake.kind for mistake in account.mistakes}
    # They work on the stated line, so what the fit moved, or the past taught, is their doubt.
    moved = abs(float(np.log(abs(findings.reactance))))
    return Doubts.of(line).at_least(
        scale=moved,
        impedance=moved / 3,
        zero_sequence=abs(float(np.log(findings.earth_impedance))),
        shunt=abs(findings.charging_mvar) * 1e6 / (3 * model.volts**2 * model.charging_siemens + 1e-9),
        tap_siemens=("tap" in kinds) * abs(findings.missing_mw) * 1e6 / (3 * model.volts**2),
    )


def _capacitors(outcome: Outcome) -> tuple[tuple[float, float], ...]:
    """Those between the VTs, with their ohms. Two stations show which, and one must allow for all stated ones."""
    model, account = outcome.solver.model, outcome.best.solution.account
    line, usual_ohm = model.line, USUAL_COMPENSATION * model.line_ohm.imag
    blamed = [each.subject for each in account.mistakes if each.kind.endswith("capacitor")]
    found = {}
    for node in plant_nodes(line, model.terminals):
        stated = [each for each in line.series_capacitors if abs(each.at_km - node.km) <= END_SLACK_KM]
        is_between = stated and (len(model.terminals) == 1 or 0 < node.km < line.length_km)
        if node.kind == "capacitor" and (is_between or node.name.partition("|")[2] in blamed):
            found[node.km] = (stated and stated[0].x_ohm) or usual_ohm
    return tuple(found.items())
