"""Reads an event's request, and hands it to the intake that the pages use."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any
from uuid import UUID

from django.http import QueryDict
from rest_framework.request import Request

from lines.models import Line, delete_line
from locator.documents import InputError
from locator.documents import Line as LineDocument
from webapp.accounts.models import User
from webapp.api import documents
from webapp.api.errors import ConflictError
from webapp.api.reading import form_fields, form_files, json_object, read_json
from webapp.events import intake, proposals
from webapp.events.file_summary import survey_of
from webapp.events.models import Event
from webapp.events.storage import digests
from webapp.events.uploads import Uploads
from webapp.portable_json import check_storable


@dataclass(frozen=True)
class EventRequest:
    line: Line | LineDocument | None
    evidence: dict[str, Any]
    files: Uploads
    title: str | None
    upload: UUID | None


def read(request: Request) -> EventRequest:
    """From the event document as JSON, or from a form that has it beside the files."""
    files = form_files(request)
    content = _form_content(request) if isinstance(request.data, QueryDict) else dict(request.data)
    extras = documents.Request.parse({name: content.pop(name, None) for name in documents.Request.model_fields})
    line = content.pop("line", None)
    if isinstance(line, str):
        line = _take_line_file(line, files)
    return EventRequest(_line(line), content, files, extras.title, extras.upload)


def create(request: EventRequest, user: User) -> tuple[Event, bool]:
    """The event, and whether this request made it."""
    if request.upload:
        event = Event.objects.filter(pk=request.upload).first()
        if event is None:
            raise InputError(f"No upload has the id {request.upload}. Send its files again.")
        was_draft = event.is_draft
        return revise(event, request, user), was_draft
    with _stored_line(request.line, user) as line:
        evidence = _with_uploaded_names(request.evidence, request.files)
        submission = intake.create_event(line, evidence, request.files, user, title=request.title or "")
    return submission.event, submission.created


def revise(event: Event, request: EventRequest, user: User) -> Event:
    """Give an event more files and a new document, and analyse it again if that changes anything."""
    with _stored_line(request.line or event.line, user) as line, _added(request.files, event):
        event.refresh_from_db()
        evidence = _with_uploaded_names(request.evidence, files := event.hashes())
        if files and "recordings" not in evidence:
            evidence["recordings"] = proposals.certain_entries(survey_of(event), line)
        intake.analyse(event, line=line, evidence=evidence, title=request.title)
    return event


@contextmanager
def _stored_line(line: Line | LineDocument | None, user: User) -> Iterator[Line]:
    """The request's line in the database. If the request is then refused, a line that it made goes too."""
    if line is None:
        raise InputError("The event has no line. Give 'line': a stored line's id, or a line document.")
    stored, created = (line, False) if isinstance(line, Line) else intake.find_or_create_line(line, user)
    try:
        yield stored
    except Exception:
        if created:
            with suppress(InputError):  # another request has put an event on it
                delete_line(stored)
        raise


@contextmanager
def _added(files: Mapping[str, bytes], event: Event) -> Iterator[None]:
    """The files in the event. If the request is then refused, they go again."""
    held = {name.casefold(): sha256 for name, sha256 in event.hashes().items()}
    for name, sha256 in digests(files).items():
        # The intake would rename the newcomer, and the document's name would then mean the older file.
        if held.get(name.casefold(), sha256) != sha256:
            raise ConflictError(f"The event holds another file named {name!r}. Send this one under a new name.")
    added = intake.add_files(event, files)
    try:
        yield
    except InputError:
        intake.remove_files(event, added)
        raise


def _form_content(request: Request) -> dict[str, Any]:
    """The event document, with the form's own `line` and `title` in place of its own."""
    fields = form_fields(request, "event", "line", "title")
    content = json_object(read_json(fields.get("event", "{}"), "The event"), "The event")
    if "line" in fields:
        content["line"] = read_json(fields["line"], "The field 'line', which takes an id or a document,")
    if "title" in fields:
        check_storable(fields["title"], "The title")
        content["title"] = fields["title"]
    return content


def _line(content: object) -> Line | LineDocument | None:
    if content is None:
        return None
    if type(content) is not int:
        return LineDocument.parse(content)
    if line := Line.objects.filter(pk=content).first():
        return line
    raise InputError(f"No line has the id {content}. /api/lines/ lists them.")


def _take_line_file(path: str, files: Uploads) -> dict[str, Any]:
    """A path in a document only ever names one of the request's own files."""
    name = _uploaded_names([path], files)[path]
    if name not in files:
        raise InputError(f"The event names the line {path!r}, which was not uploaded. Send it, or give a line's id.")
    return json_object(read_json(files.take(name), name), name)


def _with_uploaded_names(evidence: Mapping[str, Any], files: Mapping[str, object]) -> dict[str, Any]:
    """The evidence with each recording's path replaced by its file's name, since an upload drops folders."""
    try:
        entries = evidence["recordings"]
        names = _uploaded_names([entry["file"] for entry in entries], files)
    except (KeyError, TypeError):  # the intake says what is wrong with the document
        return dict(evidence)
    return {**evidence, "recordings": [{**entry, "file": names[entry["file"]]} for entry in entries]}


def _uploaded_names(paths: list[str], files: Mapping[str, object]) -> dict[str, str]:
    """Each path's file. A path stays as it is unless its last part singles out one path and one file."""
    wanted = Counter(map(_last_part, set(paths)))
    names = {}
    for path in paths:
        matches = [name for name in files if _last_part(name) == _last_part(path)]
        if len(matches) > 1 and path not in files:
            raise InputError(
                f"The event's {path!r} could be any of {', '.join(matches)}. "
                "Use one of those names, or state each file's folder in the form's 'paths'."
            )
        names[path] = matches[0] if len(matches) == wanted[_last_part(path)] == 1 else path
    return names


def _last_part(path: str) -> str:
    # Windows paths take both kinds of slash.
    return PureWindowsPath(path).name.casefold()
