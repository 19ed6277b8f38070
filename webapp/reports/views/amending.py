"""Setting picks and windows by hand, and undoing that. Each gives a new analysis."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from locator.documents import InputError
from webapp.analyses.models import Analysis
from webapp.events.intake import amend_recordings
from webapp.reports import page
from webapp.reports.marks import MarksForm
from webapp.reports.views.access import Access
from webapp.reports.views.reading import detail


@permission_required("analyses.add_analysis", raise_exception=True)
@require_POST
def move(request: HttpRequest, pk: UUID, scope_key: str) -> HttpResponse:
    access = Access(get_object_or_404(Analysis, pk=pk))
    report = access.report()
    scope = (page.stored_scopes(report) or {}).get(scope_key)
    if scope is None:
        raise Http404("The report has no such waveforms.")
    form = MarksForm(report, scope, request.POST)
    if form.is_valid():
        try:
            return redirect(amend_recordings(access.analysis, form.changes))
        except InputError as error:
            form.add_error(None, str(error))
    return detail(request, access, form)


@permission_required("analyses.add_analysis", raise_exception=True)
@require_POST
def undo(request: HttpRequest, pk: UUID, recording: int) -> HttpResponse:
    analysis = get_object_or_404(Analysis, pk=pk)
    try:
        return redirect(amend_recordings(analysis, {recording: {"picks_us": None, "window_ms": None}}))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(analysis)
