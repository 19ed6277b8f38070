"""Where a crew found a fault. A finding is a place on the ground, so it stays there however the line is edited."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.dispatch import Signal

from lines.models import Line, lock
from lines.places import Edit, Place
from locator.documents import Event as EventDocument
from locator.documents import InputError
from locator.documents import Line as LineDocument
from webapp.events.models import Event

FIELDS = ("found_km", "found_branch", "found_within_km")
NOT_FOUND = {"found_km": None, "found_branch": "", "found_within_km": None, "found_as_given": None}

# Sent with a `line_id` when an event of that line has come, gone or changed, or has got a finding.
past_changed = Signal()


def split(evidence: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """An event document's evidence, and its finding. No analysis gets to see the finding."""
    rest = {field: value for field, value in evidence.items() if field not in FIELDS}
    return rest, {field: evidence[field] for field in FIELDS if field in evidence}


def stated(event: Event) -> dict[str, Any]:
    """The finding as an event document states it."""
    values = {field: getattr(event, field) for field in FIELDS}
    return {field: value for field, value in values.items() if value not in (None, "")} if event.found else {}


@transaction.atomic
def record(event: Event, finding: Mapping[str, Any], **remarks: str) -> None:
    """Save the fields of `finding`, counted on the line as it is now, and the `remarks`: a cause and notes.

    A new distance is on the main route unless a branch comes with it.
    """
    if event.line is None or event.is_what_if:
        raise InputError("Only a real event on a line can have a crew's finding.")
    # An edit of the line waits, and then carries this finding too.
    line = lock(event.line)
    changes: dict[str, Any] = dict(remarks)
    if finding:
        merged = stated(event) | ({"found_branch": None} if "found_km" in finding else {}) | dict(finding)
        given = {field: value for field, value in merged.items() if value is not None}
        document = EventDocument.parse(_any_evidence(line) | given)
        if document.found_km is None and "found_km" not in finding:
            raise InputError("The event has no finding yet. Give found_km too.")
        changes |= NOT_FOUND | ({} if document.found_km is None else {f: getattr(document, f) for f in given})
    Event.objects.filter(pk=event.pk).update(**changes)
    event.refresh_from_db()
    announce(event)


def announce(event: Event) -> None:
    if event.line_id and not event.is_what_if:
        past_changed.send(Event, line_id=event.line_id)


def leave_line(event: Event) -> None:
    """A place along one line means nothing on another. The caller saves the event."""
    announce(event)
    for field, value in (NOT_FOUND | {"simulated_past": False}).items():
        setattr(event, field, value)


def follow_edit(line: Line, **_: Any) -> None:
    """Count the line's findings anew. Each is carried from where it was given, so undoing an edit restores it."""
    now = line.parsed()
    since = cache(lambda revision: Edit(line.at_revision(revision) or now, now))
    findings = line.events.filter(Q(found_km__isnull=False) | Q(found_as_given__isnull=False))
    for event in findings.only(*NOT_FOUND, "line"):
        given = event.found_as_given or {"km": event.found_km, "branch": event.found_branch}
        given.setdefault("revision", line.revision - 1)
        place = since(given["revision"]).carry(Place(given["km"], given["branch"] or None))
        changes = {"found_km": place.km if place else None, "found_branch": (place and place.branch) or ""}
        Event.objects.filter(pk=event.pk).update(found_as_given=given, **changes)


def found_on(event: Event, line: LineDocument) -> Place | None:
    """The finding as another description of the event's line counts it, such as an earlier analysis's."""
    if event.line is None:
        return None
    if (given := event.found_as_given) and (then := event.line.at_revision(given["revision"])):
        return Edit(then, line).carry(Place(given["km"], given["branch"] or None))
    return event.found and Edit(event.line.parsed(), line).carry(event.found)


def simulated_on(event: Event, line: LineDocument) -> Place | None:
    """The simulator's fault as a description of the event's line counts it."""
    place = event.simulated_at
    first = event.analyses.defer("workings").order_by("number").first() if place else None
    return Edit(first.parsed_event().line, line).carry(place) if place and first else place


def _any_evidence(line: Line) -> dict[str, Any]:
    """A finding is judged by the line alone, even if an edit has renamed the stations that recorded."""
    arrivals = [{"station": line.document["stations"][0]["name"], "times_us": [0]}]
    return {"line": line.document, "arrivals": arrivals}
