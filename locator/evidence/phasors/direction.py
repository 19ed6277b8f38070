"""What one station alone can say of a fault: its direction, and whether it lies within the line's reach."""

from dataclasses import replace

import numpy as np

from locator.documents.line import Line
from locator.documents.result import FaultType
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.phasors.evidence import PhasorEvidence, elsewhere, undecided
from locator.evidence.phasors.fault_type import type_at
from locator.evidence.phasors.loop_impedance import Sight, heading_of, source_ohm
from locator.evidence.phasors.roots import as_stated
from locator.measurement.phasors.terminal import Terminal
from locator.network.chain import Chain
from locator.network.tolerances import Doubts

# A fault behind a station is fed through the whole line, so the impedance in sight is at least this share of it.
LEAST_BEHIND_SHARE = 0.7
# As in a distance relay's second zone, only a fault that seems this share further than the far end is surely past it.
OVERREACH_SHARE = 0.25
# A fitted resistance may fall below zero by this share of the line's impedance.
RESISTANCE_SLACK = 0.1
# A fault at an end may seem this share of the line outside it, and one on the bus this share inside.
END_SHARE = 0.05


def diagnose_alone(line: Line, chain: Chain, doubts: Doubts, terminal: Terminal) -> PhasorEvidence:
    # With no second station to vouch for it, a voltage far from the line's may be wrong by as much.
    doubt = np.hypot(terminal.ratio_doubt, [terminal.off_rating / 2, 0])
    terminal = replace(terminal, ratio_doubt=doubt)
    heading = heading_of(terminal)
    inward = 1 if terminal.km == 0 else -1 if terminal.km == chain.length_km else heading
    if not inward:
        return _unsure(f"The phasors at {terminal.name} do not show on which side of it the fault lies.", None)
    sight = _sight(line, chain, doubts, terminal, inward)
    if heading == -inward:
        return _seems_behind(sight)
    if not heading and not _finds_fault(sight):
        return _unsure(f"The phasors at {terminal.name} do not show the fault's direction.", sight.fault_type)
    return _ahead(sight)


def _sight(line: Line, chain: Chain, doubts: Doubts, terminal: Terminal, heading: int) -> Sight:
    fault_type = type_at(terminal, chain.series_ohm(0, chain.length_km), heading)
    return Sight(line, chain, doubts, terminal, heading, fault_type, alone=True)


def _line_ohm(sight: Sight) -> float:
    return abs(sight.chain.series_ohm(0, sight.chain.length_km))


def _finds_fault(sight: Sight, from_share: float = -END_SHARE) -> bool:
    """Whether the loop is a resistance at some place on the line, from a share of its length on."""
    km = sight.root_km()
    if km is None or not from_share <= 1 + sight.past_end_km(km) / sight.ahead_km <= 1 + END_SHARE:
        return False
    return bool(sight.fault_ohm(as_stated(), np.array([km]))[0, 0].real > -RESISTANCE_SLACK * _line_ohm(sight))


def _unsure(warning: str, fault_type: FaultType | None) -> PhasorEvidence:
    return undecided(f"{warning} Add the far end's record.", fault_type)


def _seems_behind(sight: Sight) -> PhasorEvidence:
    terminal = sight.terminal
    ohm = source_ohm(terminal)
    compensated = bool(sight.line.series_capacitors)
    too_near = ohm is not None and abs(ohm) < LEAST_BEHIND_SHARE * _line_ohm(sight) and not compensated
    # A series capacitor behind the voltage transformers makes the near grid look like a fault behind.
    if (too_near or terminal.tripped) and _finds_fault(sight, END_SHARE):
        return _ahead(sight)
    turned = _sight(sight.line, sight.chain, sight.doubts, terminal.reversed(), sight.heading)
    if too_near and _finds_fault(turned):
        warning = (
            f"The current transformers at {terminal.name} seem reversed: no fault behind the station could be fed "
            "through so little impedance. The currents were turned round. Check their polarity."
        )
        evidence = _ahead(turned)
        warnings = (warning, *evidence.diagnosis.warnings)
        return replace(evidence, diagnosis=replace(evidence.diagnosis, warnings=warnings))
    if too_near or terminal.tripped:
        doubt = (
            f"The fault seems to lie behind {terminal.name}, "
            + ("yet the line's breaker opened." if terminal.tripped else "yet the line's impedance does not fit that.")
            + " If its current transformers are reversed, reverse those channels."
        )
        return _unsure(doubt, turned.fault_type)
    reason = f"The fault's current flows out of the line at {terminal.name}, so the fault is behind that station."
    evidence = elsewhere(reason, turned.fault_type)
    if not _finds_fault(turned):
        return evidence
    warning = f"This rests on the polarity of the current transformers at {terminal.name}. Add the far end's record."
    return replace(evidence, diagnosis=replace(evidence.diagnosis, warnings=(warning,)))


def _ahead(sight: Sight) -> PhasorEvidence:
    terminal, reach = sight.terminal, sight.reach
    unknown = PhasorEvidence(Diagnosis(fault_type=sight.fault_type), sights=(sight,))
    if reach is None or sight.lacks():
        return unknown
    km, (nearer, further) = reach.km, (reach.below_km, reach.above_km)[:: sight.heading]
    if sight.past_end_km(km) + further + sight.capacitor_km(km) < 0:
        reason = f"{terminal.name} sees the fault ahead of it, within the line's length."
        return replace(unknown, diagnosis=Diagnosis("internal", reason, sight.fault_type))
    if sight.past_end_km(km) - 1.5 * nearer > OVERREACH_SHARE * sight.ahead_km and not terminal.tripped:
        return elsewhere(f"{terminal.name} sees the fault ahead of it, well past the line's far end.", sight.fault_type)
    reason = f"{terminal.name} sees the fault ahead of it, but cannot rule out that it is past the far end."
    return replace(unknown, diagnosis=replace(unknown.diagnosis, reason=reason))
