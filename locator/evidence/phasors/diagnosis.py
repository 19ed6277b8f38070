"""What the phasors say happened: a fault on this line, a fault elsewhere, or none."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from locator.arrays import Complexes
from locator.documents.line import Line
from locator.documents.result import FaultType
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.estimate import Skipped
from locator.evidence.phasors.direction import diagnose_alone
from locator.evidence.phasors.disturbance import is_unbalanced, neutral_is_displaced, shows_fault, voltage_is_faulted
from locator.evidence.phasors.evidence import PhasorEvidence, elsewhere, undecided
from locator.evidence.phasors.fault_type import EARTH_SHARE_AT_STATION, SINGLES, type_at, type_of_current
from locator.evidence.phasors.loop_impedance import Sight, heading_of
from locator.evidence.phasors.mistake_search import explain
from locator.evidence.phasors.pair_wiring import LEAKING_SHARE, THROUGH_SHARE, load_agrees, mirrors_through_fault
from locator.evidence.phasors.span import Span
from locator.measurement.phasors.terminal import Terminal
from locator.network.chain import Chain
from locator.network.sequences import PHASES, size
from locator.network.tolerances import Doubts

# Whole currents hold the load as well as the fault's, so less of them need go missing than of the changes.
STANDING_LEAKING_SHARE = 0.1
# A saturated transformer can lose this share of a current that only passes through.
SATURATED_SHARE = 0.6
# Of the charging current, this share may be missed through a wrong capacitance or a reactor that is not stated.
CHARGING_SLACK = 0.8
CLEAR_OF_NOISE = 4.0
# A differential current below this share of the natural load is leakage or error.
LEAST_FAULT_SHARE = 0.02
# A broken conductor keeps only its charging current, and so loses more than this share of what it carried.
BROKEN_SHARE = 0.3


def diagnose(line: Line, chain: Chain, terminals: Sequence[Terminal]) -> PhasorEvidence:
    """`terminals` are checked, and in order along the line."""
    doubts, line_ohm = Doubts.of(line), chain.series_ohm(0, chain.length_km)
    spans = [Span(line, chain, doubts, *pair) for pair in pairwise(terminals)]
    faulted = any(shows_fault(terminal, line_ohm, line.voltage_kv) for terminal in terminals)
    leaking = [span for span in spans if _leaks(span)]
    if leaking:
        span = max(leaking, key=lambda each: size(_differential(each)))
        return _internal(span) if faulted or _burns(span) else _no_fault(terminals)
    standing = all(terminal.before is None for terminal in terminals)
    # Current that passes through is only unbalanced load, unless the voltage shows a fault too.
    if not faulted or (spans and standing and not any(voltage_is_faulted(end, line.voltage_kv) for end in terminals)):
        return _no_fault(terminals) if spans else _no_fault_in_sight(terminals[0])
    if spans:
        evidence = next(filter(None, map(_broken, spans)), None) or _passing(spans)
    else:
        evidence = diagnose_alone(line, chain, doubts, terminals[0])
    if evidence.diagnosis.scope != "internal" and neutral_is_displaced(terminals[0]):
        return undecided(
            "One phase is earthed in a grid whose neutral is not solidly earthed, so the currents hardly show where. "
            "Add wave records, or the records of a second fault between phases.",
            SINGLES[int(np.abs(terminals[0].during[0]).argmin())],
        )
    return evidence


def _differential(span: Span) -> Complexes:
    first, second = span.through()
    return np.asarray(first[1] - second[1])


def _slack_amps(span: Span) -> float:
    """The differential current that a healthy span may seem to have, besides a share of what passes through."""
    volts = max(size(state[0]) for state in span.through())
    charging = CHARGING_SLACK * span.chain.charging_siemens(span.first.km, span.second.km) * volts
    return charging + CLEAR_OF_NOISE * sum(float(end.during_noise[1].min()) for end in span.ends)


def _leaks(span: Span) -> bool:
    first, second = (np.abs(state[1]) for state in span.through())
    share = LEAKING_SHARE if span.has_prefault else STANDING_LEAKING_SHARE
    outward = heading_of(span.first) < 0 or heading_of(span.second) > 0
    if outward and (span.tapped or any(end.saturated for end in span.ends)):
        share = SATURATED_SHARE
    return bool(np.abs(_differential(span)).max() > share * (first + second).max() + _slack_amps(span))


def _burns(span: Span) -> bool:
    """Whether a differential current is a fault's, though neither end alone shows one.

    It is if it spares a phase, or if it takes active power on a span with no tap. A reactor's does neither.
    """
    amps, volts = _differential(span), span.first.during[0]
    if np.abs(amps).max() < LEAST_FAULT_SHARE * span.first.surge_amps:
        return False
    power = volts @ amps.conj()
    takes_power = not span.tapped and power.real > abs(power.imag) and size(amps) > span.first.surge_amps / 2
    return bool(np.abs(amps).min() < np.abs(amps).max() / 3 or takes_power)


def _no_fault(terminals: Sequence[Terminal]) -> PhasorEvidence:
    names = " and ".join(terminal.name for terminal in terminals)
    if any(terminal.energised for terminal in terminals):
        reason = f"The line was energised, and the voltages and currents at {names} are those of a healthy line."
    elif any(terminal.tripped for terminal in terminals):
        reason = f"The line was switched out. The voltages and currents at {names} show no fault before that."
    elif all(terminal.before is None for terminal in terminals):
        reason = f"The voltages and currents at {names} are steady and balanced: plain load."
    else:
        reason = f"The change at {names} is small or alike in all three phases: switching or a change of load."
    return PhasorEvidence.without_location(Diagnosis("no_fault", reason), Skipped("finds no fault in the phasors"))


def _no_fault_in_sight(terminal: Terminal) -> PhasorEvidence:
    """One station cannot tell a small fault current from unbalanced load, and a trip makes the fault the likelier."""
    if not terminal.tripped or not is_unbalanced(terminal):
        return _no_fault([terminal])
    warning = (
        f"The currents at {terminal.name} were unbalanced when the line was switched out, as in a fault through a "
        "high resistance, such as a tree. Add the far end's record, which would show it."
    )
    return undecided(warning, reason="finds too little fault current to work from one end")


def _internal(span: Span) -> PhasorEvidence:
    if mirrors_through_fault(span):
        return undecided(
            f"With current transformers reversed at one end, the phasors at {span.names} would be just those of a "
            "fault off this line, and no load shows their polarity. Check it, and whether the line's breakers tripped."
        )
    explanation = explain(span)
    span, match = explanation.span, explanation.match
    if explanation.hopeless:
        warning = (
            f"The phasors at {span.names} cannot be those of one fault on this line. Check that both records are of "
            "the same event and line, check their channels, and state any series capacitor; or leave one station out."
        )
        return undecided(warning, reason=f"finds that the phasors at {span.names} contradict each other")
    fault_type = _type_between(span, match.fault[1])
    reason = f"A fault current of {np.abs(match.fault[1]).max() / 1e3:.3g} kA leaves the line between {span.names}."
    sights = tuple(
        Sight(span.line, span.chain, span.doubts, end, heading, fault_type, rivals_km=explanation.rewired_km)
        for end, heading in zip(span.ends, (1, -1), strict=True)
    )
    diagnosis = Diagnosis("internal", reason, fault_type, explanation.warnings)
    return PhasorEvidence(diagnosis, two_ends=explanation, sights=sights)


def _type_between(span: Span, fault_amps: Complexes) -> FaultType:
    noise = sum(float(np.linalg.norm(end.during_noise[1])) for end in span.ends) / np.abs(fault_amps).max()
    errors = np.hypot(span.doubts.ratio, span.doubts.angle_rad)
    # Each phase's error shows as earth current.
    return type_of_current(fault_amps, float(np.clip(4 * np.hypot(noise, errors), 0.005, 2 * EARTH_SHARE_AT_STATION)))


def _broken(span: Span) -> PhasorEvidence | None:
    """A broken conductor loses no current, but both stations see its disturbance ahead of them."""
    if span.first.before is None or not _faces_inward(span):
        return None
    before, change = span.first.before[1], span.first.change[1]
    fallen = np.flatnonzero((change * before.conj()).real < -BROKEN_SHARE * np.abs(before) ** 2)
    if len(fallen) != 1:
        return None
    reason = f"Phase {PHASES[fallen[0]]} is open between {span.names}: it lost its load, with no short circuit."
    why = Skipped(
        "cannot place an open conductor",
        "Check the breakers' poles. If they are closed, add wave records or take a pulse echo of the dead line.",
    )
    return PhasorEvidence.without_location(Diagnosis("internal", reason, "open"), why)


def _faces_inward(span: Span) -> bool:
    return heading_of(span.first) > 0 > heading_of(span.second)


def _passing(spans: Sequence[Span]) -> PhasorEvidence:
    """A fault whose current passes every station."""
    line, chain = spans[0].line, spans[0].chain
    terminals = [spans[0].first, *(span.second for span in spans)]
    heading = int(np.sign(sum(heading_of(terminal) for terminal in terminals)))
    sound = all(_is_sound(span) for span in spans)
    nearest = terminals[-1] if heading > 0 else terminals[0]
    spans_line = terminals[0].km == 0 and terminals[-1].km == chain.length_km
    if heading and 0 < nearest.km < chain.length_km:
        evidence = diagnose_alone(line, chain, spans[0].doubts, nearest)
        return replace(evidence, two_ends=Skipped("needs a station on each side of the fault"))
    if not sound or not (heading or spans_line):
        warning = (
            f"The phasors at {terminals[0].name} and {terminals[-1].name} fit neither a fault between them nor one "
            "elsewhere. Check that the records are of one event, and their ratios and polarities."
        )
        return undecided(warning)
    side = f", beyond {nearest.name}" if heading else ""
    reason = f"The fault's current passes through from one end to the other, so the fault is off this line{side}."
    return elsewhere(reason, type_at(nearest, spans[0].series_ohm, heading or 1))


def _is_sound(span: Span) -> bool:
    """Whether the span surely passes the current on. A reversed transformer can fake that, but not the voltages."""
    first, second = (size(state[1]) for state in span.through())
    lenient = span.tapped or any(end.saturated for end in span.ends)
    passes = size(_differential(span)) < (SATURATED_SHARE if lenient else THROUGH_SHARE) * (first + second)
    passes = passes or size(_differential(span)) < _slack_amps(span)
    vouched = load_agrees(span) and not _faces_inward(span)
    return passes and (vouched or span.voltage_misfit() < (2 if lenient else 1) * THROUGH_SHARE)
