"""Events with their latest verdicts, in one query however many there are."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Expression, F, OuterRef, QuerySet, Subquery

from locator.documents import Result
from webapp import wording
from webapp.analyses.models import Analysis, State
from webapp.events.models import Event


@dataclass(frozen=True)
class Verdict:
    """An analysis in a few words. `badge` is a result's status, or says why there is no result."""

    badge: str
    label: str
    words: str = ""
    result: Result | None = None

    @classmethod
    def of(cls, state: str | None, stored: dict[str, Any] | None) -> "Verdict":
        if stored:
            result = Result.parse(stored)
            return cls(result.status, wording.STATUSES[result.status], wording.summary(result), result)
        if state is None:
            return cls("warning", "Draft", "Waiting for its line and stations")
        return cls(state, State(state).label)

    @property
    def is_pending(self) -> bool:
        return self.badge in (State.QUEUED, State.RUNNING)

    @property
    def time(self) -> str:
        """When it happened, to the second, by the recorders' clocks."""
        return ((self.result and self.result.time) or "")[:19].replace("T", " ")


@dataclass(frozen=True)
class Row:
    event: Event
    line_name: str | None
    report_id: UUID | None
    verdict: Verdict


def latest(value: str | Expression) -> Subquery:
    """A field of an event's latest analysis, to annotate or filter events by."""
    analyses = Analysis.objects.filter(event=OuterRef("pk")).order_by("-number")
    return Subquery(analyses.values_list(value)[:1])


def with_verdicts(events: QuerySet[Event]) -> QuerySet[Any]:
    return events.defer("evidence", "survey").annotate(
        line_name=F("line__name"), report_id=latest("pk"), state=latest("state"), result=latest("result")
    )


def rows(annotated: Iterable[Any]) -> list[Row]:
    """Rows for events that came through `with_verdicts`."""
    return [Row(event, event.line_name, event.report_id, Verdict.of(event.state, event.result)) for event in annotated]
