"""`{% load events %}`: the parts of other apps' pages that are about events."""

import re
from typing import Any

from django import template
from django.template.context import Context
from django.urls import reverse

from lines.diagram import Mark
from lines.models import Line, stated
from lines.number_format import figure, kilometres
from lines.places import Place
from locator.documents import Line as LineDocument
from webapp.analyses.models import Analysis
from webapp.events import history, uploads, velocity
from webapp.wording import digits, end_names

register = template.Library()

MOST_FAULTS_LISTED = 50
MOST_FAULTS_DRAWN = 300
BINDING_SPACE = re.compile(r"(?<=±) |(?<=\d) (?=%|(?:km|[µm]s|k?[VA]|Ω)\b)")


@register.inclusion_tag("events/dropzone.html")
def dropzone(url: str, heading: str, *, small: bool = False) -> dict[str, Any]:
    limits = {"most_files": uploads.MOST_FILES, "most_bytes": uploads.MOST_BYTES}
    return {"url": url, "heading": heading, "small": small, **limits}


@register.inclusion_tag("events/actions.html", takes_context=True)
def event_actions(context: Context, analysis: Analysis) -> dict[str, Any]:
    event = analysis.event
    latest = event.analyses.only("number", "event").latest("number")
    then = analysis.parsed_event().line
    now = LineDocument.parse(event.line_document(event.line)) if event.line else then
    return {
        "perms": context.get("perms"),
        "analysis": analysis,
        "event": event,
        "latest": latest,
        "line_changed": now != then and latest == analysis,
        "has_learned": now.learned and stated(now) == stated(then),
        "velocity": velocity.worth_saving(analysis),
    }


@register.inclusion_tag("events/history.html", takes_context=True)
def line_history(context: Context, line: Line) -> dict[str, Any]:
    document, faults = line.parsed(), history.past_faults(line)
    return {
        "perms": context.get("perms"),
        "line": line,
        "upload_url": reverse("events:upload", query={"line": line.pk}),
        "document": document,
        "first_end": end_names(document)[0],
        "count": len(faults),
        "faults": faults[:MOST_FAULTS_LISTED],
        "marks": [_mark(fault, fault.place) for fault in faults[:MOST_FAULTS_DRAWN] if fault.place],
        "spots": history.repeat_spots([fault.place for fault in faults if fault.place], document),
        "accuracy": history.accuracy(faults),
    }


@register.filter
def km(distance_km: float | None) -> str:
    return "–" if distance_km is None else kilometres(distance_km)


@register.filter
def error_km(size_km: float) -> str:
    return f"{figure(round(size_km, 3), 3)} km"


@register.filter
def signed_km(distance_km: float | None) -> str:
    if distance_km is None:
        return "–"
    return ("−" if round(distance_km, 3) < 0 else "+") + error_km(abs(distance_km))


@register.filter(is_safe=True)
def unbroken(words: str) -> str:
    """Keeps each number on one line with its sign and its unit."""
    return BINDING_SPACE.sub("\N{NO-BREAK SPACE}", words)


register.filter("rate", digits.rate)


def _mark(fault: history.PastFault, place: Place) -> Mark:
    return Mark(
        place.km,
        branch=place.branch,
        label=f"{place}: {fault.row.event}",
        kind="past" if fault.found is None else "found",
        url=reverse("reports:detail", args=[fault.row.report_id]),
    )
