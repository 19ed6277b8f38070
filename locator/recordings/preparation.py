"""From an event's files to records: roles, primary units, one rate and one time scale."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from locator.arrays import Floats
from locator.documents.errors import InputError
from locator.documents.event import Event, RecordingEntry, Role
from locator.documents.line import Line
from locator.recordings import formats
from locator.recordings.date_order import on_one_day
from locator.recordings.derivation import completed
from locator.recordings.formats.axes import in_time
from locator.recordings.formats.dates import NS_PER_S
from locator.recordings.formats.names import base_name
from locator.recordings.formats.supplement import supplemented
from locator.recordings.recorder_log import log_of
from locator.recordings.recording import Recording
from locator.recordings.resampling import Grid, on_grid, plan_grid
from locator.recordings.roles.circuits import SLOWEST_WAVE_RATE_HZ
from locator.recordings.roles.wiring import Term, wire
from locator.recordings.scales import Wired, rescaled
from locator.recordings.station_record import Record
from locator.recordings.zones import utc_offset_s, with_shared_zones

# No multiplexer or wiring delays a channel by more than a sample or this, whichever is longer.
LONGEST_SKEW_US = 100.0
# A clock this far out says nothing of a wave's arrival: it is 150 km of line.
USELESS_CLOCK_US = 1000.0
FEWEST_PER_CYCLE = 2.0


def prepare(event: Event, files: Mapping[str, bytes]) -> tuple[Record, ...]:
    """A record for each of the event's recordings, but for those of stations that are left out."""
    entries = {at: each for at, each in enumerate(event.recordings) if each.station not in event.settings.left_out}
    recordings = on_one_day([formats.read(files, entry.file, entry.member) for entry in entries.values()])
    wired = [_wired(entry, event.line, each) for entry, each in zip(entries.values(), recordings, strict=True)]
    wired = rescaled(event.line, wired) if event.kind == "fault" else wired
    records = [_named_record(at, event.line, each) for at, each in zip(entries, wired, strict=True)]
    return with_shared_zones(_with_wiring_delays(records, [each.delay_us for each in recordings]))


def _with_wiring_delays(records: list[Record], wiring_us: list[float | None]) -> tuple[Record, ...]:
    """Only differences of delay move a location, so the files' own are used only if every wave record has one."""
    fast = {at: delay_us for at, delay_us in enumerate(wiring_us) if records[at].rate_hz >= SLOWEST_WAVE_RATE_HZ}
    is_given = any(records[at].delay_us or records[at].entry.delay_us is not None for at in fast)
    if is_given or None in fast.values():
        return tuple(records)
    return tuple(replace(each, delay_us=fast.get(at) or each.delay_us) for at, each in enumerate(records))


def prepare_one(index: int, entry: RecordingEntry, line: Line, recording: Recording) -> Record:
    """The record of a recording that is seen alone. Errors and warnings name the file or its station."""
    return _named_record(index, line, rescaled(line, [_wired(entry, line, recording)])[0])


def as_analysed(event: Event, recordings: Mapping[int, Recording]) -> dict[int, Recording]:
    """By their entries' indexes, with the times and ratios that an analysis gives them, if it can use them."""
    wired = {}
    for at, recording in recordings.items():
        with suppress(InputError):
            wired[at] = _wired(event.recordings[at], event.line, recording)
    scaled = rescaled(event.line, list(wired.values())) if event.kind == "fault" else wired.values()
    return {**recordings, **{at: each.with_ratios() for at, each in zip(wired, scaled, strict=True)}}


@contextmanager
def _naming(entry: RecordingEntry) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{entry.file}: {error}") from error


def _wired(entry: RecordingEntry, line: Line, recording: Recording) -> Wired:
    with _naming(entry):
        recording = supplemented(recording, entry.rate_hz, entry.start, entry.units)
        recording = in_time(recording, line, line.station(entry.station))
        if recording.rate_hz is None:
            raise InputError("It does not state its sample rate. Give the rate in hertz (rate_hz).")
        terms, warnings = wire(recording, entry.channels, line.system)
    frequency_hz = recording.frequency_hz if line.frequency_hz is None else line.frequency_hz
    frequency_hz = 0.0 if line.system == "dc" else frequency_hz
    if line.system == "ac3" and recording.rate_hz < FEWEST_PER_CYCLE * frequency_hz:
        warnings.append(
            f"At {recording.rate_hz:.4g} samples a second it can hold a trend, but no waveform. If that rate is "
            "wrong, give the right one."
        )
    return Wired(entry, recording, terms, frequency_hz, tuple(warnings))


def _named_record(index: int, line: Line, wired: Wired) -> Record:
    entry = wired.entry
    with _naming(entry):
        record = _record(index, line, wired)
    name = base_name(entry.member or entry.file)
    return replace(record, warnings=tuple(f"{entry.station} ({name}): {each}" for each in record.warnings))


def _record(index: int, line: Line, wired: Wired) -> Record:
    entry, recording, terms, frequency_hz = wired.entry, wired.recording, wired.terms, wired.frequency_hz
    assert recording.rate_hz is not None
    values = {term.channel.name: term.channel.values() for each in terms.values() for term in each}
    grid, grid_warnings = _grid(recording, recording.rate_hz, values, frequency_hz)
    skews_us, skew_warnings = _skews_us(terms, recording.rate_hz)
    # What all channels share is a shift of the start, and needs no interpolation.
    shared_us = min(skews_us.values(), key=abs)
    even = {name: on_grid(values[name][grid.kept], grid, (skews_us[name] - shared_us) * 1e-6) for name in values}
    start_s = grid.start_s + shared_us * 1e-6
    clock_us, clock_warnings = _clock_us(entry, line, recording)
    trigger_s = None if recording.trigger_s is None else recording.trigger_s - start_s
    station = line.station(entry.station)
    zone_s = utc_offset_s(recording.clock, line, station)
    return Record(
        index=index,
        entry=entry,
        station=station,
        signals=completed({role: _sum(each, even) for role, each in terms.items()}),
        rate_hz=grid.rate_hz,
        start_ns=_start_ns(recording, start_s, zone_s),
        utc_offset_s=zone_s,
        log=log_of(recording, values.keys(), start_s),
        clock_us=clock_us,
        delay_us=station.delay_us if entry.delay_us is None else entry.delay_us,
        frequency_hz=frequency_hz,
        trigger_s=trigger_s if trigger_s is not None and 0 <= trigger_s <= grid.count / grid.rate_hz else None,
        warnings=(
            *recording.warnings,
            *recording.sampling.warnings,
            *wired.warnings,
            *grid_warnings,
            *skew_warnings,
            *clock_warnings,
        ),
    )


def _sum(terms: tuple[Term, ...], values: Mapping[str, Floats]) -> Floats:
    total = terms[0].factor * values[terms[0].channel.name]
    for term in terms[1:]:
        total += term.factor * values[term.channel.name]
    return total


def _grid(
    recording: Recording, rate_hz: float, values: Mapping[str, Floats], frequency_hz: float
) -> tuple[Grid, list[str]]:
    count, times_s = recording.samples, recording.sampling.times_s
    valid = np.logical_and.reduce([np.isfinite(each) for each in values.values()])
    if times_s is None and count > 1 and valid.all():
        return Grid(slice(0, count), 0.0, rate_hz, count, None), []
    times_s = np.arange(count) / rate_hz if times_s is None else times_s
    grid = plan_grid(times_s, valid, recording.trigger_s, frequency_hz)
    if grid is None:
        raise InputError("It has no run of samples that can be used. Export the record again.")
    warnings = []
    if grid.kept != slice(0, count):
        warnings.append(
            f"Only the unbroken part from {grid.start_s * 1e3:.6g} to {times_s[grid.kept][-1] * 1e3:.6g} ms was used: "
            "beyond it the samples are too sparse or are missing. Check that the fault lies within that part."
        )
    if lost := int(np.count_nonzero(~valid[grid.kept])):
        warnings.append(f"{lost:,} missing sample(s) were filled in from their neighbours.")
    if grid.source_s is not None and np.diff(grid.source_s).max() * grid.rate_hz > 1.5:
        warnings.append(f"Its samples are unevenly spaced, and were interpolated to {grid.rate_hz:.6g} Hz.")
    return grid, warnings


def _skews_us(terms: Mapping[Role, tuple[Term, ...]], rate_hz: float) -> tuple[dict[str, float], list[str]]:
    skews_us = {term.channel.name: term.channel.skew_us for each in terms.values() for term in each}
    largest_us = max(skews_us.values(), key=abs)
    if abs(largest_us) <= max(LONGEST_SKEW_US, 1e6 / rate_hz):
        return skews_us, []
    return dict.fromkeys(skews_us, 0.0), [f"Its channel skew of {largest_us:g} µs is implausible, and was ignored."]


def _start_ns(recording: Recording, start_s: float, zone_s: int | None) -> int | None:
    clock = recording.clock
    if clock.start_ns is None:
        return None
    return clock.start_ns - (zone_s or 0) * NS_PER_S + round(start_s * NS_PER_S)


def _clock_us(entry: RecordingEntry, line: Line, recording: Recording) -> tuple[float | None, list[str]]:
    """The user's word on this recorder outranks the file's, and the file's outranks the line's tolerance."""
    if recording.clock.start_ns is None:
        return None, []
    if "clock_us" in entry.model_fields_set:
        return entry.clock_us, []
    stated_us, admitted_us = line.tolerance.clock_us, recording.clock.error_us
    if stated_us is None or admitted_us <= stated_us:
        return stated_us, []
    if math.isinf(admitted_us):
        return None, ["It says that its clock was not synchronised, so its time was not relied on."]
    warning = f"It says that its clock may be off by {admitted_us:,.10g} µs."
    return (None if admitted_us >= USELESS_CLOCK_US else admitted_us), [warning]
