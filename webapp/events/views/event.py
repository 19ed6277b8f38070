"""One event's page, and what can be done to the event as a whole."""

from itertools import pairwise
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from lines.velocity import save_velocity
from locator.documents import InputError
from webapp.analyses.models import Analysis, State
from webapp.events import changes, findings, intake
from webapp.events.forms.finding import FindingForm
from webapp.events.listing import Verdict
from webapp.events.models import REAL, Event
from webapp.wording import first_end


@require_safe
@never_cache
def detail(request: HttpRequest, pk: UUID) -> HttpResponse:
    event = get_object_or_404(Event.objects.select_related("line", "created_by"), pk=pk)
    if event.is_draft and request.user.has_perm("events.change_event"):
        return redirect("events:evidence", pk)
    return render(request, "events/detail.html", _detail_context(event))


@require_POST
@permission_required("events.change_event", raise_exception=True)
def finding(request: HttpRequest, pk: UUID) -> HttpResponse:
    event = get_object_or_404(Event, REAL, pk=pk, line__isnull=False)
    form = _finding_form(event, request.POST)
    if not form.is_valid():
        return render(request, "events/detail.html", _detail_context(event) | {"finding": form})
    try:
        findings.record(event, form.finding(), cause=form.cleaned_data["cause"], notes=form.cleaned_data["notes"])
    except InputError as error:  # the line was edited in this very moment
        messages.error(request, str(error))
        return redirect(event)
    messages.success(request, "The crew's finding is saved, and shows in the line's history.")
    return redirect(event)


@require_POST
@permission_required("events.change_event", raise_exception=True)
def analyse_again(request: HttpRequest, pk: UUID) -> HttpResponse:
    event = get_object_or_404(Event, pk=pk, line__isnull=False)
    try:
        return redirect(intake.analyse(event))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("events:evidence", pk)


@require_POST
@permission_required("lines.change_line", raise_exception=True)
def keep_velocity(request: HttpRequest, pk: UUID) -> HttpResponse:
    """Save the velocity that the analysis `pk` measured to its event's line."""
    analysis = get_object_or_404(Analysis, pk=pk, state=State.DONE, event__simulated=False)
    measured, line = analysis.parsed_result().measured_velocity, analysis.event.line
    try:
        if measured is None or line is None:
            raise InputError("This analysis measured no velocity.")
        save_velocity(line, measured, analysis.parsed_event().line, by=request.user.get_username())
        messages.success(request, f"{line} now has the measured velocity. Reports already made do not change.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(analysis)


@require_http_methods(["GET", "POST"])
@permission_required("events.delete_event", raise_exception=True)
def delete(request: HttpRequest, pk: UUID) -> HttpResponse:
    if request.method == "POST":
        # A second click finds the event gone, which is what was asked for.
        for event in Event.objects.filter(pk=pk):
            intake.delete_event(event)
            messages.success(request, f"“{event}” is deleted.")
        return redirect("events:home")
    event = get_object_or_404(Event, pk=pk)
    return render(request, "events/delete.html", {"event": event})


def _detail_context(event: Event) -> dict[str, Any]:
    analyses = list(event.analyses.defer("workings").order_by("number"))
    documents = [analysis.parsed_event() for analysis in analyses]
    notes = ["First analysis", *(changes.describe(*pair) for pair in pairwise(documents))]
    history = [
        (each, Verdict.of(each.state, each.result, first_end(document.line.stations)), note)
        for each, document, note in zip(analyses, documents, notes, strict=False)
    ]
    numbers = {name: number for number, name in enumerate(sorted(analyses[-1].files), 1)} if analyses else {}
    return {
        "event": event,
        "history": history[::-1],
        "latest": analyses[-1] if analyses else None,
        "files": [(file, numbers.get(file.name)) for file in event.files.select_related("stored")],
        "finding": _finding_form(event) if event.line else None,
    }


def _finding_form(event: Event, data: Any = None) -> FindingForm:
    assert event.line
    initial = {field: getattr(event, field) for field in ("found_km", "found_within_km", "cause", "notes")}
    initial["end"] = f"first:{event.found_branch}" if event.found_branch else "first"
    return FindingForm(data, initial=initial, line=event.line.parsed())
