"""Simulated signals as COMTRADE 2013 files, and the event document that names them."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from locator.arrays import Floats
from locator.documents.event import Event, EventKind, RecordingEntry
from locator.documents.line import Line
from locator.simulation.recorder import Recorder

DEVICE = "Faultline simulator"
FULL_SCALE = 32_000
# COMTRADE's time quality for a clock that has failed.
CLOCK_FAILED = "F"
YEAR_START_NS = int(datetime(2025, 1, 1, tzinfo=UTC).timestamp()) * 10**9
YEAR_NS = 365 * 86_400 * 10**9


class Simulation(NamedTuple):
    """The arguments of `locator.locate`."""

    event: Event
    files: dict[str, bytes]


@dataclass(frozen=True)
class Channel:
    name: str
    phase: str
    unit: str
    values: Floats


@dataclass(frozen=True)
class Capture:
    """What one recorder took. Its first sample came `lead_ns` before the event, as the recorder's input saw it."""

    station: str
    recorder: Recorder
    channels: Sequence[Channel]
    lead_ns: int


def publish(
    line: Line, kind: EventKind, captures: Sequence[Capture], frequency_hz: float, rng: np.random.Generator
) -> Simulation:
    """The event takes place at a random instant of 2025."""
    event_ns = YEAR_START_NS + int(rng.integers(YEAR_NS))
    files: dict[str, bytes] = {}
    entries: list[RecordingEntry] = []
    stems = set()
    for capture in captures:
        stem = re.sub(r"[^\w-]+", "_", capture.station)[:60] + ("-waves" if capture.recorder.for_waves else "-slow")
        if stem.casefold() in stems:
            stem += f"-{len(entries) + 1}"
        stems.add(stem.casefold())
        pair = dict(zip((f"{stem}.cfg", f"{stem}.dat"), _comtrade(capture, event_ns, frequency_hz), strict=True))
        written = {f"{stem}.zip": _zip(pair)} if capture.recorder.zipped else pair
        files |= written
        roles = {"channels": {"IP": "IP"}} if any(channel.name == "IP" for channel in capture.channels) else {}
        entries.append(RecordingEntry.parse({"station": capture.station, "file": next(iter(written))} | roles))
    return Simulation(Event(line=line, kind=kind, recordings=tuple(entries)), files)


def _comtrade(capture: Capture, event_ns: int, frequency_hz: float) -> tuple[bytes, bytes]:
    recorder, channels = capture.recorder, capture.channels
    samples = len(channels[0].values)
    steps = [float(f"{np.abs(channel.values).max() / FULL_SCALE or 1.0:.6g}") for channel in channels]
    trigger_ns = event_ns + round(1e3 * recorder.clock_error_us) + round(3.6e12 * recorder.zone_hours)
    hours, minutes = divmod(round(60 * abs(recorder.zone_hours)), 60)
    zone = f"{'-' if recorder.zone_hours < 0 else ''}{hours}" + (f"h{minutes:02d}" if minutes else "")
    rows = [
        f"{' '.join(capture.station.replace(',', ' ').split())},{DEVICE},2013",
        f"{len(channels)},{len(channels)}A,0D",
        *(
            f"{number},{channel.name},{channel.phase},,{channel.unit},{step!r},0,0,-32767,32767,1,1,P"
            for number, (channel, step) in enumerate(zip(channels, steps, strict=True), 1)
        ),
        f"{frequency_hz:g}",
        "1",
        f"{recorder.rate_hz:.12g},{samples}",
        _stamp(trigger_ns - capture.lead_ns),
        _stamp(trigger_ns),
        recorder.data.upper(),
        # Dates to the nanosecond make that the stamps' unit, and this factor makes each stamp a count of samples.
        f"{1e9 / recorder.rate_hz:.12g}",
        f"{zone},{zone}",
        f"{CLOCK_FAILED if recorder.clock_flagged else 0},0",
    ]
    counts = np.column_stack([channel.values / step for channel, step in zip(channels, steps, strict=True)])
    return "\r\n".join([*rows, ""]).encode(), _data(counts, recorder.data)


def _stamp(time_ns: int) -> str:
    seconds, nanoseconds = divmod(time_ns, 10**9)
    return f"{datetime(1970, 1, 1) + timedelta(seconds=seconds):%d/%m/%Y,%H:%M:%S}.{nanoseconds:09d}"


def _data(counts: Floats, data: str) -> bytes:
    samples, width = counts.shape
    numbers = np.arange(samples)
    if data == "ascii":
        table = np.column_stack([numbers + 1, numbers, np.rint(counts).astype(int)])
        row: str = "%d," * (width + 1) + "%d\r\n"
        return str(row * samples % tuple(table.ravel().tolist())).encode()
    value_type = "<f4" if data == "float32" else "<i2"
    packed = np.empty(samples, [("number", "<u4"), ("stamp", "<u4"), ("values", value_type, (width,))])
    packed["number"], packed["stamp"] = numbers + 1, numbers
    packed["values"] = counts if data == "float32" else np.rint(counts)
    return packed.tobytes()


def _zip(members: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so one seed always gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return packed.getvalue()
