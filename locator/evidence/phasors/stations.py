"""From an event's records and typed phasors to its phasor evidence."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from locator.documents.analysis import Window
from locator.documents.event import Event
from locator.documents.line import Line
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.estimate import Skipped
from locator.evidence.phasors import messages
from locator.evidence.phasors.disturbance import shows_fault
from locator.evidence.phasors.evidence import NEEDS_ONE_END, PhasorEvidence, another_line, undecided
from locator.evidence.phasors.fault_type import EARTH_SHARE_AT_STATION, type_of_current
from locator.evidence.phasors.fault_window import on_one_fault
from locator.evidence.phasors.phase_names import misnamed, same_record
from locator.evidence.phasors.span import Span
from locator.evidence.phasors.station_wiring import check_station
from locator.evidence.phasors.voltage_level import healthy_kv, off_level, scaled_to
from locator.measurement.phasors.fault_states import timeline_of
from locator.measurement.phasors.terminal import Source, Terminal
from locator.measurement.phasors.typed import typed_terminals
from locator.measurement.phasors.waveform import FREQUENCY_BAND, GRID_FREQUENCIES_HZ, waveform_of
from locator.measurement.phasors.windows import Reading, measure
from locator.network.chain import Chain
from locator.network.route import Route
from locator.network.sequences import line_modes, size
from locator.network.tolerances import Doubts
from locator.recordings.roles.circuits import SLOWEST_WAVE_RATE_HZ
from locator.recordings.station_record import Record

# Below this a voltage is noise or in per unit: even a transformer's secondary gives more than 50 V.
LEAST_LIVE_VOLTS = 10.0
# Clocks are worth a warning when they differ by more than this: where both are said to be set, and where not.
CLOCKS_APART_US = (1e5, 6e8)
# Currents alone name a fault's type when they step by this share of the load.
LEAST_TYPED_STEP = 0.2


def gather(event: Event, route: Route, records: Sequence[Record]) -> PhasorEvidence:
    line = route.line
    if line.system != "ac3" or event.kind not in ("fault", "energisation"):
        return PhasorEvidence.without_location(Diagnosis(), Skipped("needs a live three-phase line"))
    waveforms = [(record, waveform_of(record)) for record in records]
    readings = [Reading(record, waveform, timeline_of(waveform)) for record, waveform in waveforms if waveform]
    chosen = on_one_fault(line, _one_for_each_station(readings))
    measured, warnings = measure(line, chosen)
    rated_hz = _rated_hz(line, chosen, warnings)
    usable = [terminal for terminal in measured if terminal.during[1].any()]
    usable = [each if each.volts > LEAST_LIVE_VOLTS else each.rewired(np.array([[0.0], [1.0]])) for each in usable]
    # Typed phasors replace a station's record, since the user gave them on purpose.
    by_place = {
        (each.branch or "", each.km): each
        for each in (*sorted(usable, key=lambda each: each.has_volts), *typed_terminals(event, rated_hz))
    }
    terminals = [by_place[place] for place in sorted(by_place)]
    if any(terminal.has_volts for terminal in terminals):
        evidence = _checked(line, rated_hz, terminals, warnings)
        unused = [each for each in measured if (each.branch or "", each.km) not in by_place]
        warnings += [messages.not_used(messages.lacking(each, 1)) for each in unused] + _clock_warnings(chosen)
    else:
        evidence, terminals = _from_currents(measured), []
    readings = [*readings, *chosen]
    return replace(
        evidence,
        diagnosis=replace(evidence.diagnosis, warnings=(*warnings, *evidence.diagnosis.warnings)),
        inception_us={reading.record.index: reading.inception_us for reading in readings if reading.follows_onset},
        windows={source.recording: _windows(source) for terminal in terminals if (source := terminal.source)},
    )


def _one_for_each_station(readings: Sequence[Reading]) -> list[Reading]:
    """The record with voltages and currents, the user's window, a disturbance and the most of it, in that order."""

    def merit(reading: Reading) -> tuple[bool, bool, bool, float]:
        set_by_user = reading.record.entry.window_ms is not None
        return reading.complete, set_by_user, reading.follows_onset, reading.cycles

    return list({reading.record.station.name: reading for reading in sorted(readings, key=merit)}.values())


def _clock_warnings(readings: Sequence[Reading]) -> list[str]:
    """Compares the times that the slow records give for the fault. The waves check the fast ones."""
    timed = [each for each in readings if each.follows_onset and each.record.rate_hz < SLOWEST_WAVE_RATE_HZ]
    warnings = []
    for first, other in pairwise(sorted(timed, key=lambda each: each.record.station.at_km)):
        if first.record.start_ns is None or other.record.start_ns is None:
            continue
        ahead_us = (other.record.start_ns - first.record.start_ns) / 1e3 + other.inception_us - first.inception_us
        if abs(ahead_us) > CLOCKS_APART_US[None in (first.record.clock_us, other.record.clock_us)]:
            warnings.append(messages.clocks_apart(first.record.station.name, other.record.station.name, ahead_us))
    return warnings


def _rated_hz(line: Line, readings: Sequence[Reading], warnings: list[str]) -> float:
    """The frequency at which the line's reactances hold."""
    if not readings:
        return line.frequency_hz or GRID_FREQUENCIES_HZ[0]
    stated_hz, measured_hz = line.frequency_hz or readings[0].record.frequency_hz, readings[0].waveform.frequency_hz
    if abs(measured_hz - stated_hz) < FREQUENCY_BAND * stated_hz:
        return stated_hz
    grid_hz = min(GRID_FREQUENCIES_HZ, key=lambda hz: abs(hz - measured_hz))
    if line.frequency_hz:
        warnings.append(messages.other_frequency(grid_hz, stated_hz))
    return grid_hz


def _checked(line: Line, rated_hz: float, terminals: list[Terminal], warnings: list[str]) -> PhasorEvidence:
    for first, second in combinations(terminals, 2):
        if same_record(first, second):
            return undecided(messages.same_record(first, second), reason="finds the same record at two stations")
    actual_hz = float(np.median([terminal.frequency_hz for terminal in terminals]))
    actual_hz = actual_hz if abs(actual_hz / rated_hz - 1) < FREQUENCY_BAND else rated_hz
    terminals = [checked for terminal in terminals if (checked := check_station(terminal, warnings))]
    if off := off_level(line, terminals):
        right = next((each for each in terminals if each not in off and healthy_kv(each)), None)
        if right is None:
            return another_line(messages.other_voltage(line, off))
        for terminal in off:
            terminals[terminals.index(terminal)], factors = scaled_to(terminal, right)
            warnings.append(messages.scaled_station(terminal, right, factors))
    terminals = _witnesses(line, Chain.of(line, rated_hz, actual_hz), terminals, warnings)
    terminals.sort(key=lambda each: not each.has_volts)
    if not terminals or not terminals[0].has_volts:
        return PhasorEvidence()
    for index in range(1, len(terminals)):
        leg = line.via(terminals[index].branch or terminals[0].branch)
        span = Span(leg, Chain.of(leg, rated_hz, actual_hz), Doubts.of(leg), terminals[0], terminals[index])
        if found := misnamed(span):
            wrong, right_index = (0, index)[found[0]], (index, 0)[found[0]]
            warnings.append(messages.renamed_phases(terminals[right_index], terminals[wrong], found[1].tolist()))
            terminals[wrong] = terminals[wrong].rewired(order=found[1])
    return PhasorEvidence(terminals=tuple(terminals), rated_hz=rated_hz, actual_hz=actual_hz)


def _witnesses(line: Line, chain: Chain, terminals: list[Terminal], warnings: list[str]) -> list[Terminal]:
    """The stations that were connected to the line, and saw the event if any did."""
    # Behind an open breaker the voltage transformers may be on the bus. If they are on the line, a fault moves their
    # voltage at least as much as that of the end which feeds it.
    if fed := [size(line_modes(each.change[0])) for each in terminals if each.is_connected and each.has_volts]:
        terminals = [each for each in terminals if each.is_connected or size(line_modes(each.change[0])) > max(fed)]
    line_ohm = chain.series_ohm(0, chain.length_km)
    faulted = [each for each in terminals if each.has_volts and shows_fault(each, line_ohm, line.voltage_kv)]
    if all(each.steady for each in faulted):
        return terminals
    absent = [each for each in terminals if each.steady and each not in faulted]
    warnings += [messages.saw_nothing(each, faulted[0]) for each in absent]
    return [each for each in terminals if each not in absent]


def _from_currents(terminals: Sequence[Terminal]) -> PhasorEvidence:
    """The fault's type from records that lack voltages."""
    steps = [
        each.change[1]
        for each in terminals
        if each.before is not None and size(each.change[1]) > LEAST_TYPED_STEP * size(each.before[1])
    ]
    fault_type = type_of_current(max(steps, key=size), EARTH_SHARE_AT_STATION) if steps else None
    advice = " ".join(messages.lacking(each, int(each.volts > LEAST_LIVE_VOLTS)) for each in terminals) or None
    return PhasorEvidence(Diagnosis(fault_type=fault_type), sights=replace(NEEDS_ONE_END, advice=advice))


def _windows(source: Source) -> tuple[Window, ...]:
    def microseconds(sample: int) -> float:
        return 1e6 * source.waveform.seconds(sample)

    start, end = source.during
    windows = [
        Window(kind="fault", start_us=microseconds(start), end_us=microseconds(end), set_by_user=source.set_by_user)
    ]
    if source.before:
        start, end = source.before
        windows.insert(0, Window(kind="prefault", start_us=microseconds(start), end_us=microseconds(end)))
    return tuple(windows)
