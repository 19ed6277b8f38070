"""Lines and their towers, into and out of files."""

import json
import re

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_http_methods

from lines.models import Line, StaleRevisionError, update_line
from lines.number_format import kilometres
from lines.places import legs
from lines.tables.towers import towers_csv
from lines.uploads import LineFileForm, TowersForm
from lines.views.creating import create_and_go_on, next_url
from locator.documents import Branch
from locator.documents import Line as LineDocument


@require_http_methods(["GET", "POST"])
@permission_required("lines.add_line", raise_exception=True)
def import_line(request: HttpRequest) -> HttpResponse:
    form = LineFileForm(request.POST, request.FILES) if request.method == "POST" else LineFileForm()
    if form.is_valid():
        return create_and_go_on(request, form.cleaned_data["file"])
    return render(request, "lines/import.html", {"form": form, "next": next_url(request)})


@require_GET
@permission_required("lines.view_line", raise_exception=True)
def export_line(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    asked = request.GET.get("revision", str(line.revision))
    document = line.at_revision(int(asked)) if asked.isdecimal() and len(asked) < 10 else None
    if document is None:
        raise Http404("The line has no such revision.")
    content = document.dump() if "revision" in request.GET else LineDocument.parse(line.calibrated()).dump()
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    return _download(text, "application/json", f"{document.name}.json")


@require_http_methods(["GET", "POST"])
@permission_required("lines.change_line", raise_exception=True)
def import_towers(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    document = line.parsed()
    leg = _leg(request, document)
    if request.method == "GET":
        form = TowersForm(leg, initial={"revision": line.revision})
    else:
        form = TowersForm(leg, request.POST, request.FILES)
    if form.is_valid():
        towers = form.cleaned_data["towers"]
        stated = document.dump()
        (stated["branches"][document.branches.index(leg)] if isinstance(leg, Branch) else stated)["towers"] = towers
        changed = LineDocument.parse(stated)
        try:
            if changed != document:
                update_line(line, changed, revision=form.cleaned_data["revision"], by=request.user.get_username())
        except StaleRevisionError as error:
            form.offer_again(error.current)
        else:
            extent = towers and f"from {kilometres(towers[0].at_km)} to {kilometres(towers[-1].at_km)}"
            told = f"Towers and joints saved: {len(towers)}, {extent}." if towers else "The towers are removed."
            messages.success(request, told)
            if name := form.doubtful_name():
                remedy = "If that is wrong, save the file as “CSV UTF-8” and import it again."
                messages.warning(request, f"The file's encoding had to be guessed, and a name reads “{name}”. {remedy}")
            return redirect(line)
    branch = leg.name if isinstance(leg, Branch) else ""
    return render(request, "lines/towers.html", {"form": form, "line": line, "document": leg, "branch": branch})


@require_GET
@permission_required("lines.view_line", raise_exception=True)
def export_towers(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    leg = _leg(request, line.parsed())
    name = f"{line.name}, {leg.name}" if isinstance(leg, Branch) else line.name
    # The byte-order mark tells Excel that the names are in UTF-8.
    return _download("\ufeff" + towers_csv(leg), "text/csv", f"{name} towers.csv")


def _leg(request: HttpRequest, line: LineDocument) -> LineDocument | Branch:
    """The branch that the address names, or else the main route."""
    for name, _, leg in legs(line):
        if name == (request.GET.get("branch") or None):
            return leg
    raise Http404("The line has no such branch.")


def _download(text: str, content_type: str, name: str) -> HttpResponse:
    disposition = content_disposition_header(True, re.sub(r'[\x00-\x1f<>:"/\\|?*]+', "-", name))
    return HttpResponse(
        text, content_type=f"{content_type}; charset=utf-8", headers={"Content-Disposition": disposition}
    )
