"""What the pages and the API do to events. Every function may be repeated, or raced, without making a duplicate."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.db import transaction

from lines.models import Line, create_line, stored_line
from locator.documents import Event as EventDocument
from locator.documents import InputError
from locator.documents import Line as LineDocument
from webapp import __version__
from webapp.accounts.models import User
from webapp.analyses import jobs, traces
from webapp.analyses.models import Analysis
from webapp.analyses.originals import size_of
from webapp.events import findings, proposals, recorders, uploads
from webapp.events.file_summary import take_survey, title_after
from webapp.events.models import Event, EventFile
from webapp.events.storage import digests, release, storing
from webapp.events.submission import submit
from webapp.portable_json import digest

Evidence = Mapping[str, Any]  # the event document, less its line


@dataclass(frozen=True)
class Submission:
    """`created` is false where the same request had made the event before."""

    event: Event
    analysis: Analysis
    created: bool


def create_draft(files: Mapping[str, bytes], user: User | None) -> Event:
    """Keep an upload whose line and stations are still to be chosen."""
    if not files:
        raise InputError("No file arrived. Choose the recorders' files and send them again.")
    hashes = digests(files)
    survey = take_survey(files, hashes)
    with storing(files, hashes):
        event, created = Event.objects.get_or_create(
            fingerprint=digest("draft", user and user.pk, hashes),
            defaults={"survey": survey.dump(), "title": survey.title, "created_by": user},
        )
        if created:
            _attach(event, hashes)
    return event


def create_event(
    line: Line, evidence: Evidence, files: Mapping[str, bytes], user: User | None, *, title: str = "", **marks: Any
) -> Submission:
    """Store an event and submit its analysis. Recordings that `evidence` does not list are proposed from the files.

    `marks` are further fields of a new event, such as `simulated`.
    """
    evidence, finding = findings.split(evidence)
    hashes = digests(files)
    fingerprint = digest(line.pk, evidence, hashes)
    if files and "recordings" not in evidence and not Event.objects.filter(fingerprint=fingerprint).exists():
        survey = take_survey(files, hashes)
        evidence = {**evidence, "recordings": proposals.certain_entries(survey, line)}
        marks["survey"], title = survey.dump(), title or survey.title
    title = title or title_after(sorted(files)) or "Typed evidence"
    with storing(files, hashes):
        event, created = Event.objects.get_or_create(
            fingerprint=fingerprint, defaults={"title": title, "created_by": user, **marks}
        )
        if not created:
            if finding and event.line_id == line.pk:
                findings.record(event, finding)
            return Submission(event, event.analyses.latest("number"), created=False)
        _attach(event, hashes)
        return Submission(event, _submit(event, line, {**evidence, **finding}), created=True)


def submit_afresh(
    line: Line, evidence: Evidence, files: Mapping[str, bytes], user: User, *, title: str = "", **marks: Any
) -> Analysis:
    """As `create_event`, but always an analysis of just this evidence on the line as it is now.

    An earlier event of the same request is used only if nobody has changed it since.
    """
    event = create_event(line, evidence, files, user, title=title, **marks).event
    if (event.line_id, event.evidence) != (line.pk, event.analyses.earliest("number").evidence):
        _forget_request(event)
        event = create_event(line, evidence, files, user, title=title, **marks).event
    return analyse(event)


def add_files(event: Event, files: Mapping[str, bytes]) -> list[str]:
    """Add files to an event, and return the names of those that it did not hold yet."""
    hashes = digests(files)
    with storing(files, hashes):
        locked = _lock(event)
        present = list(locked.files.select_related("stored"))
        names = uploads.place(hashes, {file.name: file.stored_id for file in present})
        size = sum(file.stored.size for file in present) + sum(size_of(files, name) for name in names)
        uploads.check_limits(len(present) + len(names), size)
        _attach(locked, {new: hashes[old] for old, new in names.items()})
        if names and locked.is_draft:
            _forget_request(locked)
    return list(names.values())


def remove_files(event: Event, names: list[str]) -> None:
    """Take files out of an event, unless one of its analyses was made with them."""
    with transaction.atomic():
        locked = _lock(event)
        if analysed := sorted(set(names) & analysed_files(locked)):
            raise InputError(f"{analysed[0]} belongs to an earlier analysis, so it stays. Set it to “Not used”.")
        files = locked.files.filter(name__in=names)
        hashes = [file.stored_id for file in files]
        files.delete()
        if locked.is_draft:
            _forget_request(locked)
    release(hashes)


def analysed_files(event: Event) -> set[str]:
    return {name for files in event.analyses.values_list("files", flat=True) for name in files}


def analyse(
    event: Event, *, line: Line | None = None, evidence: Evidence | None = None, title: str | None = None
) -> Analysis:
    """Analyse an event, with whatever is given in place of its own. If nothing changed, the last analysis stands."""
    with transaction.atomic():
        locked = _lock(event)
        line = line or locked.line
        if line is None:
            raise InputError("The event has no line yet. Choose the line that its files were recorded on.")
        if locked.is_draft:
            locked.fingerprint = None
        if title is not None:
            locked.title = title
        analysis = _submit(locked, line, locked.evidence if evidence is None else evidence)
    event.refresh_from_db()
    return analysis


def amend_recordings(analysis: Analysis, changes: Mapping[int, Mapping[str, Any]]) -> Analysis:
    """Analyse again with some fields of the recordings' entries replaced. An empty value removes its field."""
    evidence = without_line(analysis.document)
    entries = list(evidence.get("recordings", ()))
    for index, fields in changes.items():
        if not 0 <= index < len(entries):
            raise InputError(f"The analysis has no recording {index}. Reload the report and try again.")
        removed = {field for field, value in fields.items() if value in (None, [], ())}
        entries[index] = {field: value for field, value in {**entries[index], **fields}.items() if field not in removed}
    return analyse(analysis.event, evidence={**evidence, "recordings": entries})


def delete_event(event: Event) -> None:
    """Delete an event with its analyses and share links, and those of its files that no other event uses."""
    with transaction.atomic():
        for locked in Event.objects.select_for_update().filter(pk=event.pk):
            hashes = list(locked.hashes().values())
            findings.announce(locked)
            locked.delete()
            transaction.on_commit(partial(release, hashes))


@transaction.atomic
def find_or_create_line(document: LineDocument, user: User) -> tuple[Line, bool]:
    """The stored line that equals this document, or else a new one."""
    # No row stands for a line that is not there yet, so requests take turns on the oldest account's.
    User.objects.select_for_update(no_key=True).order_by("pk").first()
    line = stored_line(document)
    return (line, False) if line else (create_line(document, by=user.username), True)


def without_line(document: Mapping[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in document.items() if field != "line"}


def _submit(event: Event, line: Line, evidence: Evidence) -> Analysis:
    """Validate, save and queue. The caller holds the event's row."""
    evidence, finding = findings.split(evidence)
    if event.line_id not in (None, line.pk):
        findings.leave_line(event)
    document = EventDocument.parse({**evidence, "line": event.line_document(line)})
    hashes = event.hashes()
    for entry in document.recordings:
        if entry.file not in hashes:
            held = ", ".join(list(hashes)[:10]) or "none"
            raise InputError(f"The event names the file {entry.file!r}, which was not uploaded. Its files are: {held}.")
    recorders.relearn(event, line, document.recordings)
    event.line, event.evidence = line, without_line(document.dump())
    event.save()
    if finding:
        findings.record(event, finding)
    findings.announce(event)
    latest = event.analyses.order_by("number").last()
    if latest and _repeats(latest, document, hashes):
        jobs.retry(latest)
        return latest
    return submit(event)


def _repeats(analysis: Analysis, document: EventDocument, hashes: Mapping[str, str]) -> bool:
    """Whether a new analysis would have the same inputs and the same software as this one, and give no more."""
    if analysis.traces and not traces.is_sound(analysis.traces):
        return False
    same_software = analysis.software_version in ("", __version__)
    return same_software and analysis.files == hashes and _meaning(analysis.parsed_event()) == _meaning(document)


def _meaning(document: EventDocument) -> object:
    """A default means the same whether or not it is stated, but for a recording's null `clock_us`."""
    return document.model_dump(), ["clock_us" in entry.model_fields_set for entry in document.recordings]


def _lock(event: Event) -> Event:
    if locked := Event.objects.select_for_update().filter(pk=event.pk).first():
        return locked
    raise InputError("The event has been deleted meanwhile. Upload its files again to get it back.")


def _attach(event: Event, hashes: Mapping[str, str]) -> None:
    EventFile.objects.bulk_create(EventFile(event=event, name=name, stored_id=hashes[name]) for name in hashes)


def _forget_request(event: Event) -> None:
    """The event is no longer what its request made, so sending that again makes a new one."""
    Event.objects.filter(pk=event.pk).update(fingerprint=None)
