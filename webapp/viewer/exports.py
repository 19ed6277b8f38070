"""The chosen channels and span as COMTRADE or CSV. Nothing is resampled, so each recording gets files of its own."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from tempfile import SpooledTemporaryFile
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from locator.documents import InputError
from locator.recordings import Channel, Recording, Sampling, StatusChannel, comtrade_cfg, comtrade_dat
from webapp.viewer.opening import Opened
from webapp.viewer.records import Analog, Record

# Each is some ten seconds' work. A spreadsheet takes about a million rows.
MOST_VALUES = {"comtrade": 100_000_000, "csv": 20_000_000}
CELLS_AT_ONCE = 2**18
IN_MEMORY_BYTES = 2**24
# What a spreadsheet would run as a formula, at a cell's start or after a separator of another locale.
FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")

Files = Iterator[tuple[str, Iterable[bytes]]]


@dataclass(frozen=True)
class Cut:
    """The samples of one recording that are to be exported."""

    record: Record
    name: str
    part: slice
    numbers: Collection[int]

    @property
    def analogs(self) -> list[Analog]:
        return [each for each in self.record.channels.analogs if each.number in self.numbers]

    @property
    def size(self) -> int:
        digitals = sum(each.number in self.numbers for each in self.record.channels.digitals)
        return int(self.part.stop - self.part.start) * (len(self.analogs) + digitals)

    @property
    def first_s(self) -> float:
        return float(self.record.channels.timebase.at(self.part.start))


def export(
    opened: Opened, numbers: Collection[int], span_s: tuple[float, float], kind: str, secondary: bool
) -> tuple[str, IO[bytes]]:
    """The download's name and content. Raises `InputError` where there is nothing, or too much."""
    cuts = _cuts(opened, numbers, span_s, kind)
    content = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115  (the response closes it)
    files = (file for cut in cuts for file in (_csv if kind == "csv" else _comtrade)(cut, _recording(cut, secondary)))
    if kind == "csv" and len(cuts) == 1:
        name, chunks = next(files)
        content.writelines(chunks)
    else:
        name = f"{cuts[0].name if len(cuts) == 1 else 'recordings'}.zip"
        with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for member, chunks in files:
                with archive.open(member, "w") as file:
                    file.writelines(chunks)
    content.seek(0)
    return name, content


def _cuts(opened: Opened, numbers: Collection[int], span_s: tuple[float, float], kind: str) -> list[Cut]:
    cuts = []
    for at, record in enumerate(opened.records, 1):
        name = re.sub(r"[^\w-]+", "_", record.title).strip("_")[:60] or "recording"
        part = record.channels.timebase.within(*(each - record.start_s for each in span_s))
        cut = Cut(record, f"{at}_{name}" if len(opened.records) > 1 else name, part, numbers)
        cuts += [cut] if cut.size else []
    if not cuts:
        raise InputError("No chosen channel has a sample in that span. Choose a channel, or a wider span.")
    if (size := sum(cut.size for cut in cuts)) > MOST_VALUES[kind]:
        raise InputError(
            f"That makes {size:,} values, and this export takes {MOST_VALUES[kind]:,}. "
            "Choose fewer channels or a shorter span."
        )
    for cut in cuts if kind == "comtrade" else ():
        if cut.record.recording.rate_hz is None:
            raise InputError(f"COMTRADE needs a sample rate, and {cut.record.file} states none. Export it as CSV.")
    return cuts


def _recording(cut: Cut, secondary: bool) -> Recording:
    whole, channels = cut.record.recording, cut.record.channels
    times_s = channels.timebase.at(np.arange(cut.part.start, cut.part.stop))
    statuses = tuple(
        StatusChannel(each.name, np.searchsorted(each.status.changes_s, times_s, "right") % 2 != each.status.initial)
        for each in channels.digitals
        if each.number in cut.numbers
    )
    start_ns = whole.clock.start_ns and whole.clock.start_ns + round(1e9 * cut.first_s)
    return Recording(
        format=whole.format,
        channels=tuple(_channel(cut, each, secondary) for each in cut.analogs),
        sampling=Sampling(whole.rate_hz, None if channels.timebase.times_s is None else times_s - cut.first_s),
        clock=replace(whole.clock, start_ns=start_ns),
        statuses=statuses,
        station=whole.station,
        device=whole.device,
        frequency_hz=channels.frequency_hz,
        trigger_s=None if whole.trigger_s is None else whole.trigger_s - cut.first_s,
    )


def _channel(cut: Cut, analog: Analog, secondary: bool) -> Channel:
    divisor = (secondary and analog.transformer_ratio) or 1.0
    groups = cut.record.channels.groups
    conductor = next((key for group in groups for key, member in group.members.items() if member is analog), "")
    return Channel(
        name=analog.name,
        unit=analog.unit,
        counts=(analog.waveform.read(cut.part) / divisor).astype(np.float32),
        ratio=divisor if analog.is_primary else None,
        transformer_ratio=analog.transformer_ratio,
        phase=conductor.replace("0", "N"),
        skew_us=1e6 * analog.waveform.late_s,
    )


def _comtrade(cut: Cut, recording: Recording) -> Files:
    yield f"{cut.name}.cfg", [comtrade_cfg(recording)]
    yield f"{cut.name}.dat", comtrade_dat(recording)


def _csv(cut: Cut, recording: Recording) -> Files:
    yield f"{cut.name}.csv", _csv_chunks(cut, recording)


def _csv_chunks(cut: Cut, recording: Recording) -> Iterator[bytes]:
    """Times are on the viewer's clock, so that several recordings' files line up."""
    indices, is_timed = np.arange(cut.part.start, cut.part.stop), recording.rate_hz is not None
    columns = [cut.record.start_s + cut.record.channels.timebase.at(indices) if is_timed else indices + 1]
    columns += [each.counts for each in recording.channels] + [each.words for each in recording.statuses]
    names = ["Time (s)" if is_timed else "Sample"]
    for each in recording.channels:
        unit = f"{each.unit} sec" if each.ratio not in (None, 1) else each.unit
        names.append(f"{each.name} ({unit})" if unit else each.name)
    heading = io.StringIO()
    csv.writer(heading).writerow(
        FORMULA_START.sub(r"\1'", name) for name in names + [s.name for s in recording.statuses]
    )
    yield heading.getvalue().encode("utf-8-sig", errors="replace")
    row = ("%.9f" if is_timed else "%d") + ",%.7g" * (len(columns) - 1) + "\r\n"
    rows_at_once = CELLS_AT_ONCE // len(columns)
    for start in range(0, len(indices), rows_at_once):
        table = np.column_stack([column[start : start + rows_at_once] for column in columns])
        yield (row * len(table) % tuple(table.ravel().tolist())).replace("nan", "").encode()
