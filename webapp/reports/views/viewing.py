"""The record viewer of a report: its recordings' every channel, on the report's clock."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from webapp.reports.views.access import Access
from webapp.viewer.answers import answer
from webapp.viewer.opening import open_analysis


def page(request: HttpRequest, access: Access) -> HttpResponse:
    frame = "bare.html" if access.link else "base.html"
    context = {"analysis": access.analysis, "base": access.base, "link": access.link, "frame": frame}
    return render(request, "reports/viewer.html", context)


def data(request: HttpRequest, access: Access, part: str) -> HttpResponseBase:
    # A link is passed from hand to hand, and a relay's settings tell how the line is protected.
    return answer(request, part, lambda: open_analysis(access.analysis), with_settings=access.link is None)
