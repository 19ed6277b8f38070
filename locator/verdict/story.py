"""The event's story: when it happened, what each station's breaker did, and what its recorder made of it."""

from collections.abc import Sequence
from typing import Any

from locator.documents.analysis import Panel
from locator.documents.event import Event
from locator.documents.line import Line
from locator.documents.result import Reclose, Result, StationRow
from locator.measurement.breaker import Pole, poles_of
from locator.measurement.phasors.waveform import waveform_of
from locator.recordings.recorder_log import RecorderLog
from locator.recordings.station_record import Record
from locator.verdict.event_time import event_times

# A relay that closes onto a fault trips again well within this time. A later trip is a new fault.
RECLOSE_FAILS_WITHIN_S = 1.0
# It needs about this long to do so, so a shorter stretch of load proves nothing.
RECLOSE_HOLDS_AFTER_S = 0.15
# No breaker takes longer than this from its command to the end of its arc, or to closing.
SLOWEST_BREAKER_S = 0.15
Fields = dict[str, Any]


def with_story(result: Result, event: Event, records: Sequence[Record], panels: Sequence[Panel]) -> Result:
    """The result with its time and its stations' rows. There is a panel for each record."""
    rows = []
    for station in event.line.all_stations:
        own = [pair for pair in zip(records, panels, strict=True) if pair[0].station.name == station.name]
        if own:
            has_fault = event.kind in ("fault", "energisation") and event.line.system == "ac3"
            measured = _measured(own, result) if has_fault and result.status != "no_fault" else {}
            said = _said([record.log for record, _ in own], _reach_km(event.line, station.name))
            rows.append(StationRow(name=station.name, **measured, **said))
    time, local_time = event_times(event.line, records, panels)
    return result.model_copy(update={"time": time, "local_time": local_time, "stations": tuple(rows)})


def _reach_km(line: Line, station: str) -> float:
    """The length that a relay at this station is set to."""
    branch = line.branch_of(station)
    return branch.length_km + max(branch.from_km, line.length_km - branch.from_km) if branch else line.length_km


def _said(logs: Sequence[RecorderLog], line_km: float) -> Fields:
    answers = [(answer, log.header.answer_km(answer, line_km)) for log in logs for answer in log.answers]
    if not answers:
        return {}
    answer, km = next((each for each in answers if each[1] is not None), answers[0])
    return {
        "recorder_km": None if km is None else round(km, 3),
        "recorder_fault_type": answer.fault_type,
        "recorder_method": answer.method or None,
    }


def _measured(own: Sequence[tuple[Record, Panel]], result: Result) -> Fields:
    """From the station's longest record that holds its currents at power frequency."""
    for record, panel in sorted(own, key=lambda each: -each[0].samples / each[0].rate_hz):
        # The report's clock has its zero at the fault's start. A record that doesn't show it starts at zero itself.
        onset_s = -panel.start_us / 1e6
        waveform = waveform_of(record)
        if waveform and (poles := poles_of(waveform, onset_s)):
            lag_s = record.log.filter_cycles / waveform.frequency_hz
            return _breaker(poles, record, onset_s, lag_s, result)
    return {}


def _breaker(poles: Sequence[Pole], record: Record, onset_s: float, lag_s: float, result: Result) -> Fields:
    """`lag_s` is how long the recorder's filter goes on showing a current that has stopped."""
    largest = max(poles, key=lambda pole: pole.fault_a)
    faulted = [pole for phase, pole in zip("ABC", poles, strict=True) if phase in (result.fault_type or "")]
    if not faulted or any(pole.opened_s is None for pole in faulted):
        faulted = [largest]
    end_s = record.samples / record.rate_hz
    fields: Fields = {"fault_current_ka": float(f"{largest.fault_a / 1000:.3g}")}
    times_s: dict[str, float | None] = {"recorded_until_ms": end_s}
    last = max(faulted, key=lambda pole: pole.opened_s or 0.0)
    if last.opened_s is None:
        fields["poles_opened"] = _opened(poles, end_s)
        times_s["tripped_after_ms"] = _trip_s(record.log, onset_s, None)
    elif last.was_loaded or result.status != "external":
        cleared_s = last.opened_s - lag_s
        reclosed_s, fields["reclose"] = _reclose(last, end_s)
        if reclosed_s is None and (commanded := _commanded_reclose(record.log, end_s)):
            (reclosed_s, fields["reclose"]), times_s["recorded_until_ms"] = commanded, record.log.end_s
        fields["poles_opened"] = _opened(poles, reclosed_s or end_s, last)
        fields["dead_time_ms"] = reclosed_s and round(1e3 * (reclosed_s - cleared_s))
        times_s |= {"cleared_after_ms": cleared_s, "tripped_after_ms": _trip_s(record.log, onset_s, cleared_s)}
    if onset_s > 0:
        fields |= {name: round(1e3 * (at_s - onset_s), 1) for name, at_s in times_s.items() if at_s is not None}
    return fields


def _opened(poles: Sequence[Pole], until_s: float, known: Pole | None = None) -> str | None:
    """None where a phase carried too little to tell its pole's state."""
    noise_a = max(pole.fault_a for pole in poles) / 1000
    if any(pole is not known and pole.load_a < noise_a for pole in poles):
        return None
    return "".join(phase for phase, pole in zip("ABC", poles, strict=True) if (pole.opened_s or until_s) < until_s)


def _trip_s(log: RecorderLog, onset_s: float, cleared_s: float | None) -> float | None:
    """A command that may be another bay's counts only if this breaker followed it."""
    for command in log.commands:
        followed = cleared_s is not None and 0 < cleared_s - command.time_s < SLOWEST_BREAKER_S
        is_own = command.is_own and (cleared_s is None or command.time_s < cleared_s)
        if command.kind == "trip" and command.time_s >= onset_s and (followed or is_own):
            return command.time_s
    return None


def _reclose(pole: Pole, end_s: float) -> tuple[float | None, Reclose | None]:
    if pole.reclosed_s is None:
        return None, None
    closed_s = (pole.reopened_s or end_s) - pole.reclosed_s
    is_faulted = pole.reopened_s is not None or pole.last_a > max((pole.load_a + pole.fault_a) / 2, 2 * pole.load_a)
    if is_faulted and closed_s < RECLOSE_FAILS_WITHIN_S:
        return pole.reclosed_s, "failed"
    return pole.reclosed_s, "held" if closed_s > RECLOSE_HOLDS_AFTER_S else None


def _commanded_reclose(log: RecorderLog, end_s: float) -> tuple[float, Reclose | None] | None:
    """Many recorders slow down in the dead time, and then only their status channels tell the rest."""
    at_s = next((each.time_s for each in log.commands if each.kind == "reclose" and each.time_s > end_s), None)
    if at_s is None:
        return None
    if any(each.kind == "trip" and 0 < each.time_s - at_s < RECLOSE_FAILS_WITHIN_S for each in log.commands):
        return at_s, "failed"
    return at_s, "held" if log.end_s - at_s > SLOWEST_BREAKER_S + RECLOSE_HOLDS_AFTER_S else None
