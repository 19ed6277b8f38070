"""The line form, and the two services that its script calls."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_http_methods, require_POST

from lines import relay_settings
from lines.editing.editor import Editor
from lines.editing.entries import Entries, as_posted, entries_of, first_entries
from lines.editing.merging import Change, as_stored, merge
from lines.models import Line, StaleRevisionError, update_line
from lines.overview import Overview
from lines.places import legs
from lines.reversing import from_other_end
from lines.tables.pasting import pasted_sections, pasted_stations
from lines.typical import CONSTRUCTIONS
from lines.views.creating import create_and_go_on, next_url
from locator.documents import InputError, zone_names
from locator.documents import Line as LineDocument

COPY_SUFFIX = " (copy)"


@require_http_methods(["GET", "POST"])
@permission_required("lines.add_line", raise_exception=True)
def create(request: HttpRequest) -> HttpResponse:
    if request.method == "GET":
        entries = first_entries(request.GET.getlist("station"), request.GET.get("frequency_hz", ""))
        return _page(request, _showing(relay_settings.filled(entries, request.GET.dict())))
    editor = Editor(request.POST.dict(), finished=True)
    if editor.document is None:
        return _page(request, editor)
    return create_and_go_on(request, editor.document, editor.entries)


@require_http_methods(["GET", "POST"])
@permission_required("lines.add_line", raise_exception=True)
def duplicate(request: HttpRequest, pk: int) -> HttpResponse:
    original = get_object_or_404(Line, pk=pk)
    stored = original.parsed()
    if request.method == "GET":
        entries = entries_of(stored, original.typed)
        entries["line"][0]["name"] = stored.name[: 200 - len(COPY_SUFFIX)] + COPY_SUFFIX
        return _page(request, _showing(entries), original=original)
    editor = Editor(request.POST.dict(), stored.towers, stored.branches, finished=True)
    if editor.document is None:
        return _page(request, editor, original=original)
    return create_and_go_on(request, as_stored(editor.document, stored), editor.entries)


@require_http_methods(["GET", "POST"])
@permission_required("lines.change_line", raise_exception=True)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    if request.method == "GET":
        proposed = relay_settings.with_impedances(line.parsed(), request.GET.dict())
        return _page(request, _showing(entries_of(proposed, line.typed)), line=line, revision=line.revision)
    revision = _revision(request)
    opened = line.at_revision(revision) or line.parsed()
    editor = Editor(request.POST.dict(), opened.towers, opened.branches, finished=True)
    if editor.document is None:
        return _page(request, editor, line=line, revision=revision)
    document = as_stored(editor.document, opened)
    try:
        # A repeated submission finds its own work already stored, and has nothing to write.
        if document.dump() != line.document or (revision == line.revision and editor.entries != line.typed):
            update_line(line, document, revision=revision, by=request.user.get_username(), typed=editor.entries)
    except StaleRevisionError as error:
        return _conflict(request, error.current, opened, document, editor.entries)
    messages.success(request, f"{document.name} is saved.")
    return redirect(next_url(request) or line.get_absolute_url())


@require_POST
@permission_required("lines.change_line", raise_exception=True)
def turn_round(request: HttpRequest, pk: int) -> HttpResponse:
    """Count the line from its other end. The revision keeps a second click from turning it back."""
    line = get_object_or_404(Line, pk=pk)
    typed = line.typed | {"sections": line.typed["sections"][::-1]} if "sections" in line.typed else None
    try:
        by = request.user.get_username()
        update_line(line, from_other_end(line.parsed()), revision=_revision(request), by=by, typed=typed)
        messages.success(request, "The line now counts from its other end. Towers and findings stay where they were.")
    except StaleRevisionError:
        messages.warning(request, "The line has changed since you opened its page. Check which way it counts now.")
    return redirect(line)


@require_POST
@permission_required("lines.change_line", raise_exception=True)
def preview(request: HttpRequest) -> HttpResponse:
    """The diagram, and each field's label and notes, for a form that is still being filled in."""
    editor = Editor(request.POST.dict(), finished=False)
    cells = {
        cell.field.html_name: {
            "label": cell.field.label,
            "error": cell.error,
            "warning": cell.warning,
            "note": cell.note,
        }
        for form in editor.forms
        for cell in form.cells.values()
    }
    return JsonResponse({"summary": render_to_string("lines/summary.html", _summary(editor)), "cells": cells})


@require_POST
@permission_required("lines.change_line", raise_exception=True)
def paste(request: HttpRequest) -> HttpResponse:
    """Pasted rows as the form's entries. A table that cannot be read is an answer too: its `error` is shown."""
    read = pasted_stations if request.POST.get("part") == "stations" else pasted_sections
    try:
        pasted = read(request.POST.get("text", ""), "mi" if request.POST.get("length_unit") == "mi" else "km")
    except InputError as error:
        return JsonResponse({"error": str(error)})
    return JsonResponse({"rows": pasted.rows, "ignored": pasted.ignored})


def _revision(request: HttpRequest) -> int:
    posted = request.POST.get("revision", "")
    return int(posted) if posted.isdecimal() and len(posted) < 10 else 0


def _showing(entries: Entries) -> Editor:
    return Editor(as_posted(entries), finished=False)


def _conflict(
    request: HttpRequest, line: Line, opened: LineDocument, mine: LineDocument, typed: Entries
) -> HttpResponse:
    """The form again, with both people's changes in it, for the second to check and save."""
    theirs = line.parsed()
    merged, changes = merge(*(entries_of(document, typed) for document in (opened, theirs, mine)))
    before, now = ([tower for _, _, leg in legs(each) for tower in leg.towers] for each in (opened, theirs))
    if before != now:
        changes.append(Change("Towers and joints", f"{len(before)} listed", f"{len(now)} listed", None))
    return _page(request, _showing(merged), line=line, revision=line.revision, changes=changes)


def _summary(editor: Editor) -> dict[str, Any]:
    return {"editor": editor, "overview": editor.draft and Overview.of(editor.draft)}


def _page(
    request: HttpRequest,
    editor: Editor,
    *,
    line: Line | None = None,
    original: Line | None = None,
    revision: int = 0,
    changes: Sequence[Change] | None = None,
) -> HttpResponse:
    context = _summary(editor) | {
        "lists": editor.lists(),
        "line": line,
        "original": original,
        "revision": revision,
        "changes": changes,
        "next": next_url(request),
        "needs_impedances": request.GET.get("needs") == "impedances",
        "from_relay": relay_settings.is_proposed(request.GET),
        "time_zones": zone_names().values(),
        "constructions": CONSTRUCTIONS,
        "typical": [{"entries": each.entries, "tolerance": each.tolerance} for each in CONSTRUCTIONS],
    }
    return render(request, "lines/form.html", context)
