"""Search and filters for the list of events."""

from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Left

from lines.models import Line
from webapp.analyses.models import State
from webapp.events.listing import latest, moment
from webapp.events.models import Event, EventFile
from webapp.wording import STATUSES

MOST_WORDS = 10
VERDICTS = [("", "Any"), *STATUSES.items(), ("pending", "Being analysed"), ("failed", "Failed"), ("draft", "Draft")]


class SearchForm(forms.Form):
    q = forms.CharField(
        label="Search",
        required=False,
        max_length=200,
        widget=forms.SearchInput(attrs={"placeholder": "Name, line, file, cause or note"}),
    )
    line = forms.ModelChoiceField(Line.objects.only("name"), required=False, empty_label="Any")
    verdict = forms.ChoiceField(choices=VERDICTS, required=False)
    origin = forms.ChoiceField(choices=[("", "Any"), ("real", "Real"), ("simulated", "Simulated")], required=False)
    since = forms.DateField(label="From", required=False, widget=forms.DateInput(attrs={"type": "date"}))
    until = forms.DateField(label="To", required=False, widget=forms.DateInput(attrs={"type": "date"}))
    order = forms.ChoiceField(label="Sort by", choices=[("", "Fault time"), ("added", "Upload")], required=False)

    def events(self) -> QuerySet[Event]:
        """The events that pass every filter. A filter with an error is shown with it, and does not apply."""
        self.is_valid()
        chosen = self.cleaned_data
        events: QuerySet[Any] = Event.objects.alias(
            last_state=latest("state"),
            status=latest(KT("result__status")),
            day=Left(moment("local_time", "time"), len("2000-01-01")),
        )
        for word in chosen.get("q", "").split()[:MOST_WORDS]:
            events = events.filter(_mentions(word))
        if line := chosen.get("line"):
            events = events.filter(line=line)
        if verdict := chosen.get("verdict"):
            events = events.filter(_has_verdict(verdict))
        else:  # nobody asked for these: the inbox made them of load or switching
            events = events.exclude(pk__in=events.filter(status="no_fault", created_by=None, simulated=False))
        if origin := chosen.get("origin"):
            events = events.filter(simulated=origin == "simulated")
        if since := chosen.get("since"):
            events = events.filter(day__gte=since.isoformat())
        if until := chosen.get("until"):
            events = events.filter(day__lte=until.isoformat())
        return events if chosen.get("order") else events.order_by(moment("time").desc(), "-created_at")


def _mentions(word: str) -> Q:
    in_file = Exists(EventFile.objects.filter(event=OuterRef("pk"), name__icontains=word))
    fields = ("title", "line__name", "cause", "notes")
    return Q(in_file, *(Q(**{f"{field}__icontains": word}) for field in fields), _connector=Q.OR)


def _has_verdict(verdict: str) -> Q:
    without_result = {
        "draft": Q(line=None),
        "pending": Q(last_state__in=[State.QUEUED, State.RUNNING]),
        "failed": Q(last_state=State.FAILED),
    }
    return without_result.get(verdict, Q(status=verdict))
