"""The report's page, and the data that it fetches."""

from typing import Any, cast

from django.forms import Form
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.gzip import gzip_page

from webapp import wording
from webapp.accounts.models import User
from webapp.analyses.models import Analysis, State
from webapp.reports import crew_page, cursors, figures, page, sharing
from webapp.reports.forms import CursorsForm, LifetimeForm, ViewForm
from webapp.reports.marks import MarksForm
from webapp.reports.stored import report_of
from webapp.reports.views.access import Access


def detail(request: HttpRequest, access: Access, bound: MarksForm | None = None) -> HttpResponse:
    analysis = access.analysis
    context: dict[str, Any] = {
        "analysis": analysis,
        "base": access.base,
        "link": access.link,
        "stage": _stage(analysis),
        "files": sorted(analysis.files.items()),
        "later": _later(analysis),
    }
    if report := report_of(analysis):
        context |= page.context(report, analysis.event, bound)
    if access.link:
        return render(request, "reports/detail.html", context | {"frame": "bare.html"})
    user = cast(User, request.user)
    links = sharing.links_managed_by(user).live().filter(analysis=analysis)
    context |= {
        "frame": "base.html",
        "may_amend": user.has_perm("analyses.add_analysis"),
        "links": [(link, sharing.address(link, request)) for link in links],
        "links_are_local": sharing.is_local(request),
        "lifetimes": LifetimeForm.CHOICES,
    }
    return render(request, "reports/detail.html", context)


def crew(request: HttpRequest, access: Access) -> HttpResponse:
    analysis, report = access.analysis, report_of(access.analysis)
    if report is None:
        return redirect(access.base)
    context = {"analysis": analysis, "base": access.base, "link": access.link, "later": _later(analysis)}
    return render(request, "reports/crew.html", context | crew_page.context(report, analysis.event))


def progress(request: HttpRequest, access: Access) -> HttpResponse:
    return JsonResponse({"ended": not access.analysis.is_pending, "stage": _stage(access.analysis)})


@gzip_page
def figure(request: HttpRequest, access: Access, name: str) -> HttpResponse:
    form = ViewForm(request.GET)
    if not form.is_valid():
        return _refusal(form)
    try:
        drawn = figures.draw(access.report(), name, form.view())
    except OSError as error:
        raise Http404("The traces cannot be read.") from error
    if drawn is None:
        raise Http404("The report has no such figure.")
    return JsonResponse(drawn, json_dumps_params={"separators": (",", ":"), "ensure_ascii": False})


def reading(request: HttpRequest, access: Access) -> HttpResponse:
    form = CursorsForm(request.GET)
    if not form.is_valid():
        return _refusal(form)
    analysis = access.analysis
    line = analysis.parsed_event().line
    spots = wording.spots_of(analysis.parsed_result(), line) if analysis.result else []
    branch = spots[0].branch if spots else None
    return JsonResponse({"reading": cursors.reading(line, form.cleaned_data["apart_us"], branch)})


def _later(analysis: Analysis) -> Analysis | None:
    return analysis.event.analyses.filter(number__gt=analysis.number).only("number", "event").first()


def _stage(analysis: Analysis) -> str:
    if analysis.state == State.QUEUED:
        return "Waiting to try again" if analysis.attempts else "Waiting for a worker"
    return wording.sentence(analysis.stage or "Analysing").rstrip(".")


def _refusal(form: Form) -> HttpResponse:
    return JsonResponse({"errors": form.errors}, status=400)
