"""From an arrival to records on their lines, or to the reason why it waits for a person."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.db import Error as DatabaseError
from django.db import transaction
from django.db.models import F

from lines.models import Line
from locator.documents import InputError, RecordingEntry
from locator.evidence.pairing import Imprint, imprint_of
from locator.recordings import SLOWEST_FRONT_RATE_HZ
from webapp.analyses.originals import StoredContents
from webapp.events.file_summary import Survey, Surveyed, take_survey
from webapp.events.models import Recorder
from webapp.events.proposals import entry_of
from webapp.inbox import arrivals
from webapp.inbox.destinations import Destination, destinations
from webapp.inbox.folders import LineFolders
from webapp.inbox.models import Arrival, Record, Sender, Step

MOST_ATTEMPTS = 3
# A day for the clocks' zones, and one for a slow poll.
OLD_AFTER = timedelta(hours=48)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Placed:
    recording: Surveyed
    destination: Destination
    entry: RecordingEntry
    imprint: Imprint


def place(arrival: Arrival, folders: LineFolders) -> None:
    """Whatever the files hold, this leaves the arrival placed or waiting, so that none can stop the rest."""
    if arrival.attempts >= MOST_ATTEMPTS:
        cause = "The server stopped each time that it read this, perhaps for want of memory. Export a shorter record."
        arrivals.wait(arrival, Step.UNREADABLE, cause)
        return
    Arrival.objects.filter(pk=arrival.pk).update(attempts=F("attempts") + 1)
    try:
        _place(arrival, folders)
    except DatabaseError:
        Arrival.objects.filter(pk=arrival.pk).update(attempts=arrival.attempts)
        raise
    except Exception as error:
        logger.exception("Arrival %s could not be placed", arrival.pk)
        cause = f"Reading it met an error ({type(error).__name__}). The server's log has the details."
        arrivals.wait(arrival, Step.UNREADABLE, cause)


def place_by_hand(arrival: Arrival, chosen: Mapping[str, Destination]) -> None:
    """Place recordings, given by their keys, and remember their recorders. Raises `InputError` if one does not fit."""
    files = StoredContents(arrival.hashes())
    placed = [_prepare(each, chosen[each.key], files) for each in survey_of(arrival).recordings if each.key in chosen]
    with transaction.atomic():
        for each in placed:
            line, station, signature = each.destination.line, each.destination.station, each.recording.recorder
            if earlier := Record.objects.filter(line=line, content=each.recording.content).first():
                Recorder.objects.filter(signature=signature, line=line, station=earlier.station).delete()
                Sender.objects.filter(line=line, station=earlier.station, recorder=earlier.recorder).delete()
            Recorder.objects.update_or_create(
                signature=signature, line=line, station=station, defaults={"choices": each.destination.choices}
            )
            _keep(arrival, each, by_hand=True)
        _finish(arrival, [])


def survey_of(arrival: Arrival) -> Survey:
    if arrival.survey is None:
        hashes = arrival.hashes()
        survey = take_survey(StoredContents(hashes), hashes)
        arrival.survey = survey.dump()
        return survey
    return Survey.parse(arrival.survey)


def _place(arrival: Arrival, folders: LineFolders) -> None:
    survey, files = survey_of(arrival), StoredContents(arrival.hashes())
    lost = [problem for problem in survey.problems if not (survey.recordings and problem.is_paperwork)]
    problems = [each.message if len(files) == 1 else f"{each.file}: {each.message}" for each in lost]
    if not survey.recordings:
        arrival.survey = None
        arrivals.wait(arrival, Step.UNREADABLE, " ".join(problems[:3]) or "It holds no recording.")
        return
    # Only a file in the folder can still grow.
    if arrival.key and any(each.cut_short for each in survey.recordings) and not arrivals.is_overdue(arrival):
        arrivals.wait(arrival, Step.INCOMPLETE, f"It has fewer samples than it declares. {arrivals.THEN_USED}")
        return
    placed = []
    for recording in survey.recordings:
        try:
            placed += [_prepare(recording, each, files) for each in destinations(arrival, recording, folders)]
        except InputError as error:
            problems.append(f"{recording.path}: {error}" if len(survey.recordings) > 1 else str(error))
    with transaction.atomic():
        for each in sorted(placed, key=lambda each: each.destination.line.pk):
            try:
                _keep(arrival, each, by_hand=False)
            except InputError as error:
                problems.append(str(error))
        _finish(arrival, problems)


def _finish(arrival: Arrival, problems: list[str]) -> None:
    arrival.survey = arrival.survey if problems else None
    arrivals.wait(arrival, Step.UNPLACED if problems else Step.PLACED, " ".join(problems[:3]))


def _prepare(recording: Surveyed, destination: Destination, files: Mapping[str, bytes]) -> Placed:
    entry = RecordingEntry.parse(entry_of(recording, destination.station) | destination.choices)
    return Placed(recording, destination, entry, imprint_of(destination.line.parsed(), entry, files))


def _keep(arrival: Arrival, placed: Placed, *, by_hand: bool) -> None:
    recording, line, station = placed.recording, placed.destination.line, placed.destination.station
    lock_line(line.pk)
    is_for_waves = placed.imprint.rate_hz >= SLOWEST_FRONT_RATE_HZ
    recorder = f"{recording.recorder} {'fast' if is_for_waves else 'slow'}"
    record = Record.objects.filter(line=line, content=recording.content).first()
    if record and record.station != station and not by_hand:
        raise InputError(f"The same recording came from {record.station} before. Place it at the station that made it.")
    Recorder.objects.get_or_create(
        signature=recording.recorder, line=line, station=station, defaults={"choices": placed.destination.choices}
    )
    _note_sender(arrival, placed, recorder, is_for_waves)
    if record and not (by_hand or _has_more_files(arrival, record)):
        return
    record = record or _earlier_version(arrival, placed, recorder) or Record(line=line)
    if record.pk and record.samples > recording.samples:
        return
    onset_ns = placed.imprint.onset_ns
    record.moment = datetime.fromtimestamp(onset_ns / 1e9, UTC) if onset_ns else arrival.modified_at
    record.arrival, record.station, record.recorder = arrival, station, recorder
    record.content, record.start, record.samples = recording.content, recording.start or "", recording.samples
    record.entry, record.imprint = placed.entry.dump(), placed.imprint.dump()
    record.is_old, record.is_grouped = arrival.created_at - record.moment > OLD_AFTER, False
    record.save()


def lock_line(pk: int) -> Line | None:
    """One transaction at a time changes a line's records and their events."""
    return Line.objects.select_for_update(no_key=True).filter(pk=pk).first()


def _has_more_files(arrival: Arrival, record: Record) -> bool:
    """A companion that was not needed to read it, such as a header with the relay's own answer, may come late."""
    return bool(arrival.key) and set(arrival.hashes().values()) > set(record.arrival.hashes().values())


def _earlier_version(arrival: Arrival, placed: Placed, recorder: str) -> Record | None:
    """The same record, taken while it was shorter or before its header was corrected."""
    recording, destination = placed.recording, placed.destination
    alike = Record.objects.filter(line=destination.line, station=destination.station, start=recording.start or "")
    for record in alike.exclude(arrival=arrival).select_related("arrival"):
        is_same_file = bool(arrival.key) and record.arrival.key == arrival.key
        is_same_file = is_same_file and record.entry.get("member") == recording.member
        differs_in_length = record.recorder == recorder and record.samples != recording.samples
        if (
            (is_same_file or differs_in_length)
            if recording.start
            else (is_same_file and record.samples < recording.samples)
        ):
            return record
    return None


def _note_sender(arrival: Arrival, placed: Placed, recorder: str, is_for_waves: bool) -> None:
    name = " · ".join(filter(None, (placed.recording.station, placed.recording.device)))[:200]
    where = {"line": placed.destination.line, "station": placed.destination.station, "recorder": recorder}
    sender, _ = Sender.objects.get_or_create(
        **where, defaults={"name": name, "is_for_waves": is_for_waves, "sent_at": arrival.created_at}
    )
    Sender.objects.filter(pk=sender.pk, sent_at__lt=arrival.created_at).update(sent_at=arrival.created_at)
