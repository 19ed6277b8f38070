"""Events with their latest verdicts, in two queries however many there are."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Case, CharField, Expression, F, Func, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, NullIf, Replace

from locator.documents import Result, Station
from webapp import wording
from webapp.analyses.models import Analysis, LineCopy, State
from webapp.events.models import REAL, Event


@dataclass(frozen=True)
class Verdict:
    """An analysis in a few words. `badge` is a result's status, or says why there is no result."""

    badge: str
    label: str
    words: str = ""
    result: Result | None = None

    @classmethod
    def of(cls, state: str | None, stored: dict[str, Any] | None, first_end: str) -> "Verdict":
        if stored:
            result = Result.parse(stored)
            return cls(result.status, wording.STATUSES[result.status], wording.summary(result, first_end), result)
        if state is None:
            return cls("warning", "Draft", "Waiting for its line and stations")
        return cls(state, State(state).label)

    @property
    def is_pending(self) -> bool:
        return self.badge in (State.QUEUED, State.RUNNING)

    @property
    def time(self) -> str:
        return wording.when(self.result) if self.result else ""


@dataclass(frozen=True)
class Row:
    event: Event
    line_name: str | None
    report_id: UUID | None
    verdict: Verdict

    @property
    def when(self) -> str:
        """The time that `moment` sorts by. The simulator's dates are made up."""
        added = f"Added {self.event.created_at:%Y-%m-%d %H:%M} UTC"
        return added if self.event.is_what_if else self.verdict.time or added


def latest(value: str | Expression) -> Subquery:
    """A field of an event's latest analysis, to annotate or filter events by."""
    analyses = Analysis.objects.filter(event=OuterRef("pk")).order_by("-number")
    return Subquery(analyses.values_list(value)[:1])


def moment(*fields: str) -> Func:
    """An event's time as text that sorts: the first of these fields that its result has, else its upload's."""
    # SQLite gives a JSON null as the text "null".
    stated = (NullIf(KT(f"result__{field}"), Value("null"), output_field=CharField()) for field in fields)
    recorded = Case(When(REAL, then=latest(Coalesce(*stated, None, output_field=CharField()))))
    return Replace(Coalesce(recorded, Cast("created_at", CharField())), Value("T"), Value(" "))


def with_verdicts(events: QuerySet[Event]) -> QuerySet[Any]:
    return events.defer("evidence", "survey").annotate(
        line_name=F("line__name"),
        report_id=latest("pk"),
        state=latest("state"),
        result=latest("result"),
        latest_line_copy=latest("line_copy"),
    )


def rows(annotated: Iterable[Any]) -> list[Row]:
    """Rows for events that came through `with_verdicts`."""
    events = list(annotated)
    ends = _first_ends({event.latest_line_copy for event in events})
    verdicts = (Verdict.of(each.state, each.result, ends.get(each.latest_line_copy, "")) for each in events)
    return [Row(each, each.line_name, each.report_id, verdict) for each, verdict in zip(events, verdicts, strict=True)]


def _first_ends(line_copies: set[str]) -> dict[str, str]:
    """A distance counts along the line as its analysis had it, which may since have been turned round."""
    found = LineCopy.objects.filter(pk__in=line_copies).values_list("pk", "document__stations")
    return {pk: wording.first_end(map(Station.parse, stations)) for pk, stations in found}
