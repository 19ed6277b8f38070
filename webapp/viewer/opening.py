"""Opens the stored originals of an upload or of an analysis, and keeps them in memory for the next zoom."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

from cachetools import TTLCache, cached

from locator.documents import Event as EventDocument
from locator.documents import InputError, Panel, RecordingEntry
from locator.network import reach_from
from locator.recordings import (
    Recording,
    Remains,
    as_analysed,
    base_name,
    first_used_s,
    read,
    remains_of,
    supplemented,
    wire,
)
from webapp.analyses.models import Analysis
from webapp.analyses.originals import StoredContents
from webapp.events.file_summary import Survey, Surveyed
from webapp.viewer import placing
from webapp.viewer.records import Channels, Record, channels_of

# What stays in memory, and for how long. A value costs its count, its share of a pyramid, and perhaps its rms.
KEPT_BYTES, KEPT_S, BYTES_A_VALUE = 2**30, 1800, 12
UNSTORED = "The stored file is missing or damaged. Restore it from a backup, or upload it again."


@dataclass(frozen=True)
class Problem:
    file: str
    cause: str
    remains: Remains | None = None


@dataclass
class Opened:
    """Recordings on one clock. Their channels are numbered through, in their order."""

    records: list[Record] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    zero: str = ""  # what the clock counts from
    cursors_s: tuple[float, float] | None = None  # before the fault and in it, where they are known

    @property
    def count(self) -> int:
        return sum(record.channels.count for record in self.records)

    def shifted(self, shifts_s: Sequence[float]) -> "Opened":
        """With its first records moved along the clock."""
        moved = [replace(each, start_s=each.start_s + s) for each, s in zip(self.records, shifts_s, strict=False)]
        return replace(self, records=moved + self.records[len(moved) :])

    def place(self, recording: Recording, channels: Channels) -> tuple[float, str]:
        first = self.records[0] if self.records else None
        anchor = placing.Anchor(first.recording, first.start_s, first.channels.timebase.duration_s) if first else None
        start_s, how = placing.placed(recording, channels.timebase.duration_s, anchor)
        self.zero = self.zero or ("the trigger" if start_s else "the first sample")
        return start_s, how

    @contextmanager
    def reading(self, files: StoredContents, name: str) -> Iterator[None]:
        """A file that cannot be read becomes a problem, and the others are still shown."""
        try:
            yield
        except InputError as error:
            self.add_problem(files, name, str(error).removeprefix(f"{name}: "))
        except OSError:
            self.problems.append(Problem(name, UNSTORED))

    def add_problem(self, files: StoredContents, name: str, cause: str) -> None:
        remains = None
        with suppress(OSError, KeyError):
            remains = remains_of(files, name)
        self.problems.append(Problem(name, cause, remains))


def open_upload(survey: Survey, chosen: Sequence[Surveyed]) -> Opened:
    def build() -> Opened:
        files, opened = StoredContents(survey.hashes), Opened()
        for each in chosen:
            with opened.reading(files, each.file):
                recording = read(files, each.file, each.member)
                channels = channels_of(recording, opened.count)
                start_s, how = opened.place(recording, channels)
                title, focus_s = recording.station or base_name(each.path), placing.focus_s(recording, channels)
                opened.records.append(Record(title, each.path, recording, channels, start_s, focus_s, how))
        for problem in survey.problems:
            if not problem.is_paperwork:
                opened.add_problem(files, problem.file, problem.message)
        return opened

    return _kept((tuple(survey.hashes.items()), tuple(each.key for each in chosen)), build)


def open_analysis(analysis: Analysis) -> Opened:
    """The recordings that it used, in order along the line and on the report's clock."""

    def build() -> Opened:
        event, files, opened = analysis.parsed_event(), StoredContents(analysis.files), Opened()
        panels = {panel.recording: panel for panel in analysis.parsed_workings().panels} if analysis.workings else {}
        entries = [each for each in enumerate(event.recordings) if each[1].station not in event.settings.left_out]
        order = [station.name for station in sorted(event.line.stations, key=lambda station: station.at_km)]
        order += [station.name for station in event.line.all_stations]
        recordings = {}
        for index, entry in sorted(entries, key=lambda each: order.index(each[1].station)):
            with opened.reading(files, entry.file):
                recording = read(files, entry.file, entry.member)
                recordings[index] = supplemented(recording, entry.rate_hz, entry.start, entry.units)
        for index, recording in as_analysed(event, recordings).items():
            with opened.reading(files, event.recordings[index].file):
                opened.records.append(_analysed(opened, event, event.recordings[index], recording, panels.get(index)))
        if panels:
            is_timed = event.kind == "fault" and analysis.parsed_result().status == "located"
            opened.zero = "the fault" if is_timed else "the report's zero"
        ends_s = {each.kind: each.end_us / 1e6 for panel in reversed(panels.values()) for each in panel.windows}
        if "prefault" in ends_s and "fault" in ends_s:
            opened.cursors_s = ends_s["prefault"], ends_s["fault"]
        return opened

    return _kept((analysis.pk, analysis.state), build)


def _analysed(
    opened: Opened, event: EventDocument, entry: RecordingEntry, recording: Recording, panel: Panel | None
) -> Record:
    line, wiring = event.line, None
    with suppress(InputError):  # the very reason why an analysis failed, perhaps, and why the user wants a look
        terms = wire(recording, entry.channels, line.system)[0]
        wiring = {role: tuple((t.channel.name, 1 if t.factor > 0 else -1) for t in terms[role]) for role in terms}
    channels = channels_of(recording, opened.count, line.system, line.frequency_hz, wiring)
    if panel is None:
        (start_s, how), focus_s = opened.place(recording, channels), placing.focus_s(recording, channels)
    else:
        start_s = panel.start_us / 1e6 - first_used_s(entry, line, recording)
        focus_s = (panel.view_us[0] / 1e6 - start_s, panel.view_us[1] / 1e6 - start_s)
        how = "Placed by its own clock." if panel.clock_trusted else "Placed by its waveforms, not by its clock."
    path = f"{entry.file}/{entry.member}" if entry.member else entry.file
    reach = reach_from(line, entry.station, channels.frequency_hz)
    return Record(entry.station, path, recording, channels, start_s, focus_s, how, reach)


def _size(opened: Opened) -> int:
    """One that is larger than the whole cache is still kept, alone: else each zoom would read it again."""
    values = sum(each.recording.samples * len(each.channels.analogs) for each in opened.records)
    return min(BYTES_A_VALUE * values + 2**20, KEPT_BYTES)


_cache: TTLCache[Hashable, Opened] = TTLCache(KEPT_BYTES, KEPT_S, getsizeof=_size)
_turns = threading.Condition()


@cached(_cache, key=lambda key, build: key, condition=_turns)
def _built_once(key: Hashable, build: Callable[[], Opened]) -> Opened:
    return build()


def _kept(key: Hashable, build: Callable[[], Opened]) -> Opened:
    opened = _built_once(key, build)
    if any(problem.cause == UNSTORED for problem in opened.problems):
        with _turns:  # it may be restored by the next request
            _cache.pop(key, None)
    return opened
