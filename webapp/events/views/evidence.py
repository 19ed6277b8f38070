"""The evidence page: an event's line, recordings, typed evidence and settings, up to the analysis."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from lines.models import Line, stored_line
from locator.documents import InputError
from webapp.accounts.models import User
from webapp.analyses.models import Analysis
from webapp.events import findings, intake, recorders, upload_warnings
from webapp.events.document_proposals import Stated, stated_in
from webapp.events.file_summary import NO_FILES, Survey, Surveyed, survey_of
from webapp.events.forms.evidence import EvidenceForms
from webapp.events.forms.lines import HeadForm
from webapp.events.forms.recording import RecordingForm
from webapp.events.forms.rows import LineContext
from webapp.events.models import Event
from webapp.events.relay_lines import relay_lines
from webapp.events.storage import StorageError


@dataclass(frozen=True)
class Card:
    """A recording as the page shows it. It has no form until a line is chosen."""

    recording: Surveyed
    label: str
    form: RecordingForm | None
    cautions: list[str]
    seen_in: list[Event]
    removable: bool


@require_http_methods(["GET", "POST"])
@permission_required("events.change_event", raise_exception=True)
@never_cache
def edit(request: HttpRequest, pk: UUID) -> HttpResponse:
    event = get_object_or_404(Event.objects.select_related("line"), pk=pk)
    if name := request.POST.get("remove"):
        _remove(request, event, name)
    if name := request.POST.get("import_line"):
        return _page(request, event, _import_line(request, event, name))
    return _page(request, event)


@require_http_methods(["GET", "POST"])
@permission_required("events.add_event", raise_exception=True)
@never_cache
def typed(request: HttpRequest) -> HttpResponse:
    """The same page for an event that has no files, and so does not exist until it is submitted."""
    return _page(request, None)


def _page(request: HttpRequest, event: Event | None, imported: Line | None = None) -> HttpResponse:
    survey = survey_of(event) if event else NO_FILES
    analysed = intake.analysed_files(event) if event else set()
    known_on = recorders.lines_that_know(survey) if event and event.is_draft else []
    stated = stated_in(survey) if event and event.is_draft else Stated()
    stated_lines = [stored_line(paper.line) for paper in stated.lines if paper.line]
    proposed = stated_lines if any(stated_lines) else known_on
    head = HeadForm(_head_values(request, event, proposed) | ({"line": imported.pk} if imported else {}))
    line, forms = head.chosen(), None
    if line:
        context = LineContext(line)
        # An event document that arrives later starts the forms afresh.
        shown = _shown(request.POST, context) if stated.path in ("", request.POST.get("shown_document")) else None
        evidence = stated.evidence or (event.evidence if event else {})
        forms = EvidenceForms(context, survey, evidence, analysed, request.POST, shown)
        if forms.is_valid() and head.is_valid():
            try:
                # An uploaded event document's finding counts along its own line.
                finding = findings.split(stated.evidence)[1] if line in stated_lines or not stated.lines else {}
                return redirect(_submit(request, event, line, forms.evidence() | finding, head.cleaned_data["title"]))
            except (InputError, StorageError) as error:
                forms.errors.append(str(error))
    used = [row.recording for row in forms.rows if row.is_used] if forms else survey.recordings
    page: dict[str, Any] = {
        "event": event,
        "head": head,
        "line": line,
        "known_on": known_on,
        "forms": forms,
        "cards": _cards(event, survey, forms, analysed) if event else [],
        "problems": [(each, each.file not in analysed) for each in survey.problems if not each.is_paperwork],
        "paperwork": [each.file for each in survey.problems if each.is_paperwork],
        "needs_impedances": forms and upload_warnings.needs_impedances(survey.recordings, forms.context.document),
        "relay_lines": relay_lines(survey, used, forms.context.document if forms else None),
        "stated": stated,
        "other_lines": [
            paper for paper, own in zip(stated.lines, stated_lines, strict=True) if not line or own != line
        ],
        "new_line_query": _new_line_query(request, survey),
        "latest": event and event.analyses.only("number", "event").order_by("number").last(),
    }
    return render(request, "events/evidence.html", page)


def _head_values(request: HttpRequest, event: Event | None, likely: Sequence[Line | None]) -> dict[str, Any]:
    own = event and event.line_id
    proposed = likely[0].pk if len(likely) == 1 and likely[0] else None
    values = {"line": request.GET.get("line") or own or proposed, "title": event.title if event else ""}
    if request.POST.get("line") or request.POST.get("shown_line"):
        values["line"] = request.POST.get("line")
    return values | {"title": request.POST.get("title", values["title"])}


def _shown(posted: QueryDict, context: LineContext) -> LineContext | None:
    """The line that the posted page was drawn for."""
    if posted.get("shown_line") == str(context.line.pk):
        return context
    line = HeadForm({"line": posted.get("shown_line")}).chosen()
    return LineContext(line) if line else None


def _submit(request: HttpRequest, event: Event | None, line: Line, evidence: dict[str, Any], title: str) -> Analysis:
    if event:
        return intake.analyse(event, line=line, evidence=evidence, title=title)
    assert isinstance(request.user, User)
    return intake.submit_afresh(line, evidence, {}, request.user, title=title)


def _remove(request: HttpRequest, event: Event, name: str) -> None:
    files = next((each.files for each in survey_of(event).recordings if each.file == name), (name,))
    # The page offers this only for files that no analysis has used, so a refusal means that it was out of date.
    with suppress(InputError):
        intake.remove_files(event, [file for file in files if file in event.hashes()])


def _import_line(request: HttpRequest, event: Event, name: str) -> Line | None:
    """The line that one of the event's files describes. It is created unless it exists."""
    paper = next((each for each in survey_of(event).papers if each.path == name), None)
    if not (paper and paper.line and request.user.has_perm("lines.add_line")):
        return None
    assert isinstance(request.user, User)
    return intake.find_or_create_line(paper.line, request.user)[0]


def _cards(event: Event, survey: Survey, forms: EvidenceForms | None, analysed: set[str]) -> list[Card]:
    seen = upload_warnings.seen_before(event, survey)
    recordings = [row.recording for row in forms.rows] if forms else survey.recordings
    return [
        Card(
            recording,
            survey.label(recording),
            forms.recordings[number] if forms else None,
            upload_warnings.of_recording(
                recording, survey, recordings[:number], forms.context.document if forms else None
            ),
            seen[recording.key],
            removable=analysed.isdisjoint(recording.files) and survey.label(recording) == recording.file,
        )
        for number, recording in enumerate(recordings)
    ]


def _new_line_query(request: HttpRequest, survey: Survey) -> str:
    """The way back to this page, and what the files say of their line."""
    frequencies_hz = {round(each.frequency_hz) for each in survey.recordings} & {50, 60}
    stations = sorted({each.station for each in survey.recordings})
    hints: dict[str, list[Any]] = {
        "frequency_hz": list(frequencies_hz)[:1],
        "station": stations if len(stations) == 2 and all(stations) else [],
    }
    return urlencode({"next": [request.path], **hints}, doseq=True)
