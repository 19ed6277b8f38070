"""Splitting an event, and merging two."""

from datetime import timedelta
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from locator.documents import InputError
from webapp.events import listing
from webapp.events.models import Event
from webapp.inbox import moving

NEAR = timedelta(days=2)
MOST_OFFERED = 30


@never_cache
@require_http_methods(["GET", "POST"])
@permission_required(("events.change_event", "events.delete_event"), raise_exception=True)
def regroup(request: HttpRequest, pk: UUID) -> HttpResponse:
    event = get_object_or_404(Event.objects.select_related("line"), pk=pk, line__isnull=False)
    if request.method == "POST":
        try:
            return _act(request, event)
        except InputError as error:
            messages.error(request, str(error))
            return redirect("inbox:regroup", pk)
    records = {moving.source_of(each.entry | {"file": each.file_in_event}): each for each in event.inbox_records.all()}
    context = {
        "event": event,
        "entries": [(_label(entry), entry, records.get(moving.source_of(entry))) for entry in moving.entries(event)],
        "others": listing.rows(listing.with_verdicts(_near(event))[:MOST_OFFERED]),
    }
    return render(request, "inbox/regroup.html", context)


def _act(request: HttpRequest, event: Event) -> HttpResponse:
    if "split" in request.POST:
        chosen = request.POST.getlist("recording")
        new = moving.split(event, [moving.source_of(each) for each in moving.entries(event) if _label(each) in chosen])
        messages.success(request, f"These recordings have left “{event}”. Both events are being analysed again.")
        return redirect(new)
    try:
        other = forms.ModelChoiceField(Event.objects.filter(line=event.line)).clean(
            request.POST.get("merge") or request.POST.get("apart")
        )
    except forms.ValidationError as error:
        raise InputError("The other event has been merged or deleted meanwhile. Choose again.") from error
    assert other
    if "apart" in request.POST:
        moving.keep_apart(event, other)
        messages.success(request, "They stay two events.")
        return redirect("inbox:desk")
    moving.merge(event, other)
    messages.success(request, f"“{other}” is merged into this event, which is being analysed again.")
    return redirect(event)


def _label(entry: moving.Entry) -> str:
    return "/".join(filter(None, moving.source_of(entry)))


def _near(event: Event) -> QuerySet[Event]:
    """The line's events that happened, or else were added, within two days of this one."""
    near = Q(created_at__range=(event.created_at - NEAR, event.created_at + NEAR))
    others = Event.objects.filter(line=event.line, simulated=event.simulated).exclude(pk=event.pk)
    for moment in event.inbox_records.values_list("moment", flat=True)[:1]:
        together = others.filter(inbox_records__moment__range=(moment - NEAR, moment + NEAR))
        near = Q(pk__in=together) if together.count() >= MOST_OFFERED else near | Q(pk__in=together)
    return others.filter(near)
