"""The rows of the evidence page: one for each use of a recording, with the values that its form shows.

The page is drawn again whenever a choice affects others. What the user changed is then kept, and the rest is
proposed afresh.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count

from lines.models import Line
from lines.number_format import figure
from lines.places import stations_in_order
from locator.documents import RecordingEntry
from webapp.events import proposals
from webapp.events.file_summary import Survey, Surveyed
from webapp.events.forms import channels
from webapp.events.forms.channels import Values
from webapp.events.proposals import Placement
from webapp.events.recorders import Memory

# No station has this name, since names are stripped.
NOT_USED = " not used"


@dataclass(frozen=True)
class Row:
    recording: Surveyed
    earlier: RecordingEntry | None = None  # its entry in the event as it stands
    station: str = ""
    settled: bool = False  # a user chose the station
    placement: Placement | None = None  # why the station was proposed
    edits: Mapping[str, str] = field(default_factory=dict)  # the user's changes to its other fields

    @property
    def is_used(self) -> bool:
        return self.station != NOT_USED

    @property
    def is_guess(self) -> bool:
        return self.placement is not None and not self.placement.certain


class LineContext:
    """A line, with what is remembered of its recorders."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.document = line.parsed()
        self.memory = Memory(line)
        self.stations = stations_in_order(self.document)

    def basis(self, row: Row) -> RecordingEntry:
        """The entry that a row starts from: the event's own, else what was last chosen for its recorder."""
        remembered = self.memory.choices(row.recording, row.station)
        return row.earlier or RecordingEntry.parse({"station": "any", "file": "any", **remembered})

    def starting_values(self, row: Row) -> Values:
        entry, recording = self.basis(row), row.recording
        values = channels.starting_values(recording, self.document.system, entry.channels)
        for kind in "VI":
            names = [recording.channels[index].name for index in channels.channels_of_kind(values, recording, kind)]
            units = {entry.units.get(name, "") for name in names}
            values[f"unit{kind}"] = units.pop() if len(units) == 1 else ""
        numbers = {name: getattr(entry, name) for name in ("rate_hz", "delay_us", "clock_us")}
        return values | {
            **{name: "" if number is None else figure(number, None) for name, number in numbers.items()},
            "start": entry.start or "",
            "unsynchronised": "on" * (entry.clock_us is None and "clock_us" in entry.model_fields_set),
            "keep_marks": "on" * bool(entry.picks_us or entry.window_ms),
        }

    def values(self, row: Row) -> Values:
        starting = self.starting_values(row)
        edited = starting | {name: value for name, value in row.edits.items() if name in starting}
        return channels.reconciled(edited, row.recording, self.document.system) | {
            "recording": row.recording.key,
            "station": row.station,
            "shown_station": row.station,
            "settled": "on" * row.settled,
        }


def posted_rows(
    posted: Mapping[str, str], shown: LineContext, survey: Survey, entries: list[RecordingEntry]
) -> list[Row]:
    """The rows of a page that was drawn for the line `shown`, less those whose files have gone."""
    recordings = {recording.key: recording for recording in survey.recordings}
    uses: Counter[str] = Counter()
    rows = []
    for values in _row_values(posted):
        if recording := recordings.get(values["recording"]):
            earlier = [entry for entry in entries if survey.find(entry) == recording][uses[recording.key] :]
            uses[recording.key] += 1
            row = Row(recording, next(iter(earlier), None), values.get("shown_station", ""))
            edits = {
                name: values.get(name, "")
                for name, value in shown.starting_values(row).items()
                if values.get(name, "") != value
            }
            station = values.get("station", "")
            settled = bool(station) and (bool(values.get("settled")) or station != row.station)
            rows.append(replace(row, station=station, settled=settled, edits=edits))
    return rows


def new_rows(rows: list[Row], survey: Survey, entries: list[RecordingEntry], passed_over: set[str]) -> list[Row]:
    """Rows for the recordings that have none yet. `passed_over` holds the files that earlier analyses had."""
    shown = {row.recording.key for row in rows}
    added = [
        Row(recording, entry, entry.station, settled=True)
        for entry in entries
        if (recording := survey.find(entry)) and recording.key not in shown
    ]
    for recording in survey.recordings:
        others = [row.recording for row in (*rows, *added)]
        if all(other.key != recording.key for other in others):
            is_copy = any(other.content == recording.content for other in others)
            unwanted = is_copy or passed_over.issuperset(recording.files)
            added.append(Row(recording, station=NOT_USED * unwanted, settled=unwanted))
    return added


def with_proposals(rows: list[Row], context: LineContext) -> list[Row]:
    """Every row whose station no user has chosen gets the one proposed, or none."""
    rows = [replace(row, settled=row.settled and row.station in (NOT_USED, *context.stations)) for row in rows]
    used = [row for row in rows if row.is_used or not row.settled]
    recordings = list({row.recording.key: row.recording for row in used}.values())
    settled = {row.recording.key: row.station for row in used if row.settled}
    placed = proposals.place(recordings, context.document, context.memory, settled)
    proposed = []
    for row in rows:
        # A recording's second use is at another station than its first, and only the user knows which.
        placement = None if row.recording.key in settled else placed.pop(row.recording.key, None)
        station = placement.station if placement else ""
        proposed.append(row if row.settled else replace(row, station=station, placement=placement))
    return proposed


def swapped(rows: list[Row]) -> list[Row]:
    stations = stations_in_use(rows)
    other = dict(zip(stations, reversed(stations), strict=True))
    return [
        replace(row, station=other[row.station], settled=True, placement=None) if row.station in other else row
        for row in rows
    ]


def stations_in_use(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(row.station for row in rows if row.station and row.is_used))


def _row_values(posted: Mapping[str, str]) -> Iterator[Values]:
    by_prefix: dict[str, Values] = {}
    for name in posted:
        prefix, _, own_name = name.partition("-")
        by_prefix.setdefault(prefix, {})[own_name] = posted[name]
    for number in count():
        values = by_prefix.get(f"r{number}", {})
        if "recording" not in values:
            return
        yield values
