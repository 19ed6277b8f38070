"""What users have chosen for recorders, so that their next files need no choices."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from lines.models import Line
from locator.documents import RecordingEntry
from webapp.events.file_summary import Survey, Surveyed, survey_of
from webapp.events.models import Event, Recorder

# The fields of an entry that describe the recorder and its wiring, not one event.
LASTING_FIELDS = ("channels", "units", "delay_us")


def relearn(event: Event, line: Line, entries: Sequence[RecordingEntry]) -> None:
    """Replace what the event's present evidence taught with what these entries say."""
    earlier = [RecordingEntry.parse(entry) for entry in event.evidence.get("recordings", ())]
    unchanged = event.line_id == line.pk and list(map(_lesson, earlier)) == list(map(_lesson, entries))
    # An event that came with its stations stated has no survey, and is not worth reading for one.
    if unchanged or event.simulated or not event.survey:
        return
    survey = survey_of(event)
    for entry in earlier:
        if recording := survey.find(entry):
            Recorder.objects.filter(signature=recording.recorder, line=event.line, station=entry.station).delete()
    lessons = {(found.recorder, entry.station): _lasting(entry) for entry in entries if (found := survey.find(entry))}
    for (signature, station), choices in sorted(lessons.items()):
        Recorder.objects.update_or_create(
            signature=signature, line=line, station=station, defaults={"choices": choices}
        )


def lines_that_know(survey: Survey) -> list[Line]:
    """The lines on which most of these recorders were used before."""
    signatures = {recording.recorder for recording in survey.recordings if recording.station or recording.device}
    pairs = set(Recorder.objects.filter(signature__in=signatures).values_list("line", "signature"))
    counts = Counter(line_id for line_id, _ in pairs)
    most = max(counts.values(), default=0)
    return list(Line.objects.filter(pk__in=[line_id for line_id in counts if counts[line_id] == most]).only("name"))


class Memory:
    """All that is remembered of one line's recorders."""

    def __init__(self, line: Line) -> None:
        stations = [station.name for station in line.parsed().all_stations]
        self._known = list(Recorder.objects.filter(line=line, station__in=stations))

    def station(self, recording: Surveyed) -> str | None:
        stations = [known.station for known in self._known if known.signature == recording.recorder]
        return stations[0] if len(stations) == 1 else None

    def tells_stations_apart(self, recording: Surveyed) -> bool:
        """Two ends may write the same header, which shows only once both have been seen."""
        station = self.station(recording)
        return any(known.station != station for known in self._known)

    def choices(self, recording: Surveyed, station: str) -> dict[str, Any]:
        wanted = (recording.recorder, station)
        return next((dict(each.choices) for each in self._known if (each.signature, each.station) == wanted), {})


def _lasting(entry: RecordingEntry) -> dict[str, Any]:
    return {field: value for field, value in entry.dump().items() if field in LASTING_FIELDS}


def _lesson(entry: RecordingEntry) -> tuple[object, ...]:
    return entry.file, entry.member, entry.station, _lasting(entry)
