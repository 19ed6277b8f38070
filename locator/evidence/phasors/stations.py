"""From an event's records and typed phasors to its phasor evidence."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from locator.documents.analysis import Window
from locator.documents.event import Event
from locator.documents.line import Line
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.estimate import Skipped
from locator.evidence.phasors.diagnosis import diagnose
from locator.evidence.phasors.disturbance import shows_fault
from locator.evidence.phasors.evidence import NEEDS_ONE_END, PhasorEvidence, undecided
from locator.evidence.phasors.fault_type import EARTH_SHARE_AT_STATION, type_of_current
from locator.evidence.phasors.pair_wiring import check_pair, same_record
from locator.evidence.phasors.span import Span
from locator.evidence.phasors.station_wiring import check_station
from locator.evidence.waves.clock_alignment import ahead_or_behind
from locator.measurement.phasors.fault_states import timeline_of
from locator.measurement.phasors.terminal import QUANTITIES, Source, Terminal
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
    chosen = _one_for_each_station(readings)
    measured, warnings = measure(line, chosen)
    rated_hz = _rated_hz(line, chosen, warnings)
    complete = [terminal for terminal in measured if not _lacking(terminal)]
    typed = typed_terminals(event, rated_hz)
    # Typed phasors replace a station's record, since the user gave them on purpose.
    terminals = sorted({terminal.km: terminal for terminal in (*complete, *typed)}.values(), key=lambda each: each.km)
    unused = [terminal for terminal in measured if all(terminal.km != other.km for other in terminals)]
    evidence = _weigh(line, rated_hz, terminals, warnings) if terminals else _from_currents(measured)
    if terminals:
        warnings += [f"{_lacking(each)} Its phasors were not used." for each in unused] + _clock_warnings(chosen)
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


def _lacking(terminal: Terminal) -> str | None:
    for quantity, present in enumerate((terminal.volts > LEAST_LIVE_VOLTS, terminal.during[1].any())):
        if not present:
            return (
                f"The record at {terminal.name} lacks three {QUANTITIES[quantity]}s at power frequency: "
                "check its channels' roles and units."
            )
    return None


def _clock_warnings(readings: Sequence[Reading]) -> list[str]:
    """Compares the times that the slow records give for the fault. The waves check the fast ones."""
    timed = [each for each in readings if each.follows_onset and each.record.rate_hz < SLOWEST_WAVE_RATE_HZ]
    warnings = []
    for first, other in pairwise(sorted(timed, key=lambda each: each.record.station.at_km)):
        if first.record.start_ns is None or other.record.start_ns is None:
            continue
        ahead_us = (other.record.start_ns - first.record.start_ns) / 1e3 + other.inception_us - first.inception_us
        if abs(ahead_us) > CLOCKS_APART_US[None in (first.record.clock_us, other.record.clock_us)]:
            warnings.append(
                f"The relay's clock at {other.record.station.name} is {ahead_or_behind(ahead_us)} that at "
                f"{first.record.station.name}. The phasors need no common clock, but check that both records are of "
                "one fault."
            )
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
        warnings.append(
            f"The recordings are at {grid_hz:g} Hz and the line is stated at {stated_hz:g} Hz. Its reactances were "
            f"taken as those at {grid_hz:g} Hz. Correct the line's frequency, or check that this is the right line."
        )
    return grid_hz


def _weigh(line: Line, rated_hz: float, terminals: list[Terminal], warnings: list[str]) -> PhasorEvidence:
    for first, second in pairwise(terminals):
        if same_record(first, second):
            warning = (
                f"{first.name} and {second.name} have the same record or phasors. Give each station its own, or leave "
                "out the station that has none."
            )
            return undecided(warning, reason="finds the same record at two stations")
    actual_hz = float(np.median([terminal.frequency_hz for terminal in terminals]))
    chain = Chain.of(line, rated_hz, actual_hz if abs(actual_hz / rated_hz - 1) < FREQUENCY_BAND else rated_hz)
    checked = []
    for terminal in terminals:
        corrected, found = check_station(line, terminal)
        checked += [corrected] if corrected else []
        warnings += found
    terminals = _witnesses(line, chain, checked, warnings)
    if not terminals:
        return PhasorEvidence()
    for index in range(len(terminals) - 1):
        span, found = check_pair(Span(line, chain, Doubts.of(line), terminals[index], terminals[index + 1]))
        terminals[index : index + 2] = span.ends
        warnings += found
    return diagnose(line, chain, terminals)


def _witnesses(line: Line, chain: Chain, terminals: list[Terminal], warnings: list[str]) -> list[Terminal]:
    """The stations that were connected to the line, and saw the event if any did."""
    # Behind an open breaker the voltage transformers may be on the bus. If they are on the line, a fault moves their
    # voltage at least as much as that of the end which feeds it.
    if fed := [size(line_modes(each.change[0])) for each in terminals if each.is_connected]:
        terminals = [each for each in terminals if each.is_connected or size(line_modes(each.change[0])) > max(fed)]
    line_ohm = chain.series_ohm(0, chain.length_km)
    faulted = [each for each in terminals if shows_fault(each, line_ohm, line.voltage_kv)]
    if all(each.steady for each in faulted):
        return terminals
    absent = [each for each in terminals if each.steady and each not in faulted]
    warnings += [
        f"The record at {each.name} shows no fault, though that at {faulted[0].name} does, so it was not used for "
        "phasors. Check that it is of the same event."
        for each in absent
    ]
    return [each for each in terminals if each not in absent]


def _from_currents(terminals: Sequence[Terminal]) -> PhasorEvidence:
    """The fault's type from records that lack voltages."""
    steps = [
        each.change[1]
        for each in terminals
        if each.before is not None and size(each.change[1]) > LEAST_TYPED_STEP * size(each.before[1])
    ]
    fault_type = type_of_current(max(steps, key=size), EARTH_SHARE_AT_STATION) if steps else None
    advice = " ".join(filter(None, map(_lacking, terminals))) or None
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
