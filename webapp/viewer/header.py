"""What a recording says of itself, in words."""

from collections.abc import Iterator

import numpy as np

from lines.number_format import figure
from locator.recordings import Recording, iso_time
from webapp.viewer.records import Record
from webapp.wording.digits import rate

Fact = tuple[str, str]

# A header that no reader understands is shown as it is written, up to this length.
LONGEST_TEXT = 20_000


def facts(record: Record) -> Iterator[Fact]:
    recording, channels = record.recording, record.channels
    frequency = f"{figure(channels.frequency_hz, 5)} Hz" if channels.frequency_hz else ""
    is_found = frequency and not recording.frequency_hz
    stated = {
        "File": record.file,
        "Format": recording.format,
        "Station": recording.station,
        "Device": recording.device,
        "First sample": stamp(recording, 0),
        "Trigger": "" if recording.trigger_s is None else stamp(recording, recording.trigger_s),
        "Samples": _samples(record),
        "Power frequency": f"{frequency}, which the file does not state" if is_found else frequency,
        "Channels": f"{len(recording.channels):,} analog, {len(recording.statuses):,} status",
    }
    yield from ((name, text) for name, text in stated.items() if text)


def answer(recording: Recording) -> Iterator[Fact]:
    """Each place and type of fault that the recorder states, counted from its own station."""
    for each in recording.header.answers:
        km = recording.header.answer_km(each)
        place = "" if each.distance is None else f"{figure(each.distance, 6)} {each.unit or ''}".strip()
        if km is not None and each.unit != "km":
            place += f" ({figure(km, 4)} km)" if each.unit else f", taken as {figure(km, 4)} km"
        name = ", ".join(filter(None, [each.circuit, each.method])) or "fault"
        yield name[0].upper() + name[1:], ", ".join(filter(None, [each.fault_type, place]))


def written(recording: Recording) -> dict[str, object]:
    """The header's own facts and settings by group, or its text where none could be told apart."""
    header = recording.header
    rows = [(each.group, each.name, each.value) for each in (*header.facts, *header.settings)]
    return {"settings": rows, "text": "" if header.settings else header.text.strip()[:LONGEST_TEXT]}


def warnings(record: Record) -> Iterator[str]:
    recording = record.recording
    yield from (*recording.warnings, *recording.sampling.warnings)
    if recording.rate_hz is None:
        yield "It does not state its sample rate, so each millisecond on the axis stands for one sample."


def stamp(recording: Recording, after_s: float) -> str:
    """A time by the recorder's own clock, with its zone only where the file gives one."""
    clock = recording.clock
    if clock.start_ns is None or recording.rate_hz is None:
        return ""
    digits = 9 if recording.rate_hz > 1e5 else 6
    text = iso_time(round(clock.start_ns + round(1e9 * after_s), digits - 9)).replace("T", " ")
    if clock.utc_offset_s is None:
        return text
    hours, minutes = divmod(abs(clock.utc_offset_s) // 60, 60)
    return f"{text} UTC" + (f"{'−' if clock.utc_offset_s < 0 else '+'}{hours:02}:{minutes:02}" * bool(hours or minutes))


def _samples(record: Record) -> str:
    timebase = record.channels.timebase
    if record.recording.rate_hz is None:
        return f"{timebase.count:,}"
    rates = rate(timebase.rate_hz)
    if timebase.times_s is not None and timebase.count > 1:
        shortest_s, longest_s = np.quantile(np.diff(timebase.times_s), [0.01, 0.99])
        rates = f"{rate(1 / longest_s)} to {rate(1 / shortest_s)}" if shortest_s > 0 else rates
    duration = (
        f"{figure(timebase.duration_s, 4)} s"
        if timebase.duration_s >= 1
        else f"{figure(1e3 * timebase.duration_s, 4)} ms"
    )
    return f"{timebase.count:,} at {rates}, over {duration}"
