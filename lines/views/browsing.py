"""The list of lines, one line's page, and its deletion."""

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from lines.models import Line, delete_line
from lines.overview import Overview
from lines.places import legs
from lines.plausibility import doubts
from locator.documents import InputError

LINES_PER_PAGE = 25
TOWERS_PER_PAGE = 50
REVISIONS_SHOWN = 20


def _with_event_counts() -> QuerySet[Line]:
    return Line.objects.annotate(event_count=Count("events")).order_by(Lower("name"), "pk")


@require_GET
@permission_required("lines.view_line", raise_exception=True)
def list_lines(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("q", "").replace("\0", "").strip()
    lines = _with_event_counts().filter(name__icontains=search).defer("typed")
    page = Paginator(lines, LINES_PER_PAGE).get_page(request.GET.get("page"))
    rows = [(line, Overview.of(line.parsed())) for line in page]
    return render(request, "lines/list.html", {"page": page, "rows": rows, "search": search})


@require_GET
@permission_required("lines.view_line", raise_exception=True)
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    document = line.parsed()
    towers = [(branch, tower) for branch, _, leg in legs(document) for tower in leg.towers]
    context = {
        "line": line,
        "document": document,
        "overview": Overview.of(document, line.typed),
        "doubts": doubts(document),
        "page": Paginator(towers, TOWERS_PER_PAGE).get_page(request.GET.get("page")),
        "revisions": line.revisions.defer("document")[:REVISIONS_SHOWN],
    }
    return render(request, "lines/detail.html", context)


@require_http_methods(["GET", "POST"])
@permission_required("lines.delete_line", raise_exception=True)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(_with_event_counts(), pk=pk)
    if request.method == "GET":
        return render(request, "lines/delete.html", {"line": line})
    try:
        delete_line(line)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(line)
    messages.success(request, f"{line.name} is deleted.")
    return redirect("lines:list")
