"""What the phasors say happened: a fault on this line, one elsewhere, none, or records that cannot be this line's."""

from dataclasses import replace

import numpy as np

from locator.documents.exhibits import Exhibit
from locator.documents.line import Line
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.phasors import intervals
from locator.evidence.phasors.disturbance import (
    broken_phase,
    is_unbalanced,
    neutral_is_displaced,
    shows_fault,
    voltage_is_faulted,
)
from locator.evidence.phasors.evidence import PhasorEvidence, another_line, undecided
from locator.evidence.phasors.fault_type import SINGLES
from locator.methods.joint_fit import exhibits, messages
from locator.methods.joint_fit.classical import views_for
from locator.methods.joint_fit.findings import Findings, findings_of
from locator.methods.joint_fit.hypotheses import Outcome
from locator.methods.joint_fit.model import Model
from locator.methods.joint_fit.placing import place_among
from locator.methods.joint_fit.wiring import Wiring, wirings
from locator.network.place import Place
from locator.network.sequences import size

# The fault is called internal above the first probability, and external below the second.
INSIDE, OUTSIDE = 0.9, 0.02
# A differential current below this share of the natural load is leakage or error.
LEAST_FAULT_SHARE = 0.02


def diagnose(line: Line, evidence: PhasorEvidence) -> PhasorEvidence:
    """The evidence with its diagnosis, the fit's own answer, and the stations as the other methods should see them."""
    if not evidence.terminals:
        return evidence
    model = Model(line, evidence.terminals, evidence.rated_hz, evidence.actual_hz)
    found = _conclusion(model)
    warnings = (*evidence.diagnosis.warnings, *found.diagnosis.warnings)
    return replace(
        evidence,
        diagnosis=replace(found.diagnosis, warnings=warnings),
        terminals=found.terminals or evidence.terminals,
        joint=found.joint,
        two_ends=found.two_ends,
        sights=found.sights,
    )


def _conclusion(model: Model) -> PhasorEvidence:
    line, terminals, first = model.line, model.terminals, model.terminals[0]
    faulted = any(shows_fault(each, model.line_ohm, line.voltage_kv) for each in terminals if each.has_volts)
    if not faulted and len(terminals) == 1:
        # One station cannot tell a small fault current from unbalanced load, and a trip makes the fault the likelier.
        rose = first.before is not None and size(first.during[1]) > size(first.before[1]) + size(first.change[1]) / 2
        if first.tripped and (rose or is_unbalanced(first)):
            return undecided(messages.faint(first), reason="finds too little fault current to work from one end")
        return _no_fault(model)
    best, *rivals = wirings(model, line.learned.circuit if line.learned else None)
    if best.swapped:
        # Only the user can say which file is whose, so the stated reading stays, with the other beside it.
        best, rivals = next(each for each in rivals if not each.reversed), [best]
    outcome, findings = best.outcome, findings_of(best.outcome, best.cost - best.outcome.cost)
    evidence = _weighed(best, rivals, findings, faulted=faulted)
    if faulted and isinstance(evidence.joint, Skipped) and neutral_is_displaced(first):
        return undecided(messages.DISPLACED_NEUTRAL, SINGLES[int(np.abs(first.during[0]).argmin())])
    if evidence.diagnosis.scope == "wrong_line" or findings.is_hopeless:
        return evidence
    warnings = [*messages.rewiring(best, rivals), *messages.mistakes(outcome, findings), *evidence.diagnosis.warnings]
    diagnosis = replace(evidence.diagnosis, warnings=tuple(dict.fromkeys(warnings)))
    return replace(evidence, diagnosis=diagnosis, terminals=outcome.solver.model.terminals)


def _weighed(best: Wiring, rivals: list[Wiring], findings: Findings, *, faulted: bool) -> PhasorEvidence:
    outcome, model = best.outcome, best.outcome.solver.model
    terminals, inside = model.terminals, outcome.inside
    if not faulted and not (inside > INSIDE and _burns(outcome)):
        return _no_fault(model)
    if inside < INSIDE and (phase := broken_phase(terminals)) is not None:
        why = Skipped("cannot place an open conductor", messages.OPEN_ADVICE)
        return PhasorEvidence.without_location(Diagnosis("internal", messages.broken(terminals, phase), "open"), why)
    if findings.is_another_line and _has_impedances(model):
        return another_line(messages.other_line(model, findings))
    if findings.is_hopeless and not any(each.swapped for each in rivals):
        return undecided(messages.contradiction(terminals), reason="finds that the phasors contradict each other")
    if any((rival.outcome.inside > 0.5) != (inside > 0.5) for rival in rivals):
        return undecided(messages.polarity_decides(terminals), outcome.fault_type)
    if inside > OUTSIDE:
        return _on_the_line(outcome, rivals, findings)
    # Current that passes through is only unbalanced load, unless the voltage shows a fault too.
    if len(terminals) > 1 and not any(
        each.before is not None or voltage_is_faulted(each, model.line.voltage_kv) for each in terminals
    ):
        return _no_fault(model)
    # A saturated CT makes a second harmonic too, but not alike at every end.
    if len(terminals) > 1 and all(each.magnetises for each in terminals):
        return _no_fault(model)
    diagnosis = Diagnosis("external", messages.outside(outcome), outcome.fault_type, messages.outside_doubts(outcome))
    return PhasorEvidence.without_location(diagnosis, Skipped("finds that the fault is not on this line"))


def _no_fault(model: Model) -> PhasorEvidence:
    diagnosis = Diagnosis("no_fault", messages.no_fault(model.terminals))
    return PhasorEvidence.without_location(diagnosis, Skipped("finds no fault in the phasors"))


def _burns(outcome: Outcome) -> bool:
    """Whether a current that leaves the line is a fault's, though no station alone shows one.

    It is if it spares a phase, or if it is as large as a load where the line has no tap.
    """
    model, (_, amps) = outcome.solver.model, outcome.fault_state()
    natural_amps = model.terminals[0].surge_amps
    if not all(end.metered for end in model.legs.ends) or np.abs(amps).max() < LEAST_FAULT_SHARE * natural_amps:
        return False
    return outcome.fault_type != "ABC" or (size(amps) > natural_amps / 2 and not model.line.taps)


def _has_impedances(model: Model) -> bool:
    return all(section.x1_ohm_per_km for section in model.groups)


def _on_the_line(outcome: Outcome, rivals: list[Wiring], findings: Findings) -> PhasorEvidence:
    model, inside = outcome.solver.model, outcome.inside
    place = place_among(outcome.cells, model.legs, inside)
    diagnosis = Diagnosis("internal" if inside > INSIDE else "unknown", messages.inside(outcome), outcome.fault_type)
    two_ends, sights = views_for(outcome, findings, place)
    return PhasorEvidence(diagnosis, joint=_estimate(outcome, rivals, place), two_ends=two_ends, sights=sights)


def _estimate(outcome: Outcome, rivals: list[Wiring], place: Place) -> Estimate | Skipped:
    model, solution = outcome.solver.model, outcome.best.solution
    for branch in model.legs.steps:
        if lacking := intervals.lacking_data(model.line.via(branch), 0, np.inf, earth=False):
            return lacking
    figures: tuple[Exhibit, ...] = (*exhibits.misfit_charts(outcome, place), exhibits.phasor_table(outcome))
    if intervals.says_nothing(place, model.legs.end_of(place.branch).km):
        return Skipped(*messages.too_faint(model), exhibits=figures)
    others = [
        place_among(each.outcome.cells, model.legs, 0.5)
        for each in rivals
        if each.outcome.inside > 0.5 and each.outcome.cells
    ]
    others = [each for each in others if not place.interval_km[0] <= each.distance_km <= place.interval_km[1]]
    rings = any(each.rings for each in model.terminals)
    metered = all(end.metered for end in model.legs.ends)
    return Estimate(
        replace(place, probability=place.probability / (1 + len(others))),
        "phasors",
        rivals=tuple(replace(each, probability=1 / (1 + len(others))) for each in others),
        fault_type=outcome.fault_type,
        fault_resistance_ohm=outcome.resistance_ohm() if metered and not rings else None,
        set_by_user=any(each.set_by_user for each in model.terminals),
        leads=True,
        notes=messages.notes(outcome, solution),
        warnings=messages.limits(outcome, place),
        exhibits=(*figures, *exhibits.windows_table(outcome, place)),
    )
