"""The events that a line learns from."""

from django.db.models import F, Q, QuerySet
from django.db.models.lookups import IsNull

from lines.models import Line
from webapp import __version__
from webapp.events.models import REAL, Event
from webapp.learning.models import Learning, Study
from webapp.portable_json import digest

# Putting the lessons together takes about a second for each, and must end within a worker's time limit.
MOST_EVENTS = 100
# No lesson depends on these, so editing them costs no new study.
LABELS = ("name", "towers")


def can_learn(line: Line) -> bool:
    """A dead cable under test has no service to learn from."""
    return bool(line.document.get("system") != "ac1")


def candidates(job: Learning) -> QuerySet[Event]:
    events = Event.objects.filter(REAL, line=job.line_id).defer("survey")
    return events.filter(created_at__gte=job.since) if job.since else events


def teachers(job: Learning) -> list[Event]:
    """Oldest first. Of too many, those with a finding are kept, and then the latest."""
    ranked = candidates(job).order_by(IsNull(F("found_km"), True), "-created_at").prefetch_related("files")
    return sorted(ranked[:MOST_EVENTS], key=lambda event: event.created_at) if can_learn(job.line) else []


def first_unstudied(line: Line, events: list[Event]) -> tuple[Event, str] | None:
    """An event that has neither a lesson nor a refusal for its evidence on this line, and the hash of those inputs."""
    studies = Study.objects.filter(Q(lesson__isnull=False) | ~Q(error=""), event__line=line)
    settled = dict(studies.values_list("event", "inputs"))
    ground = digest(__version__, {field: value for field, value in line.document.items() if field not in LABELS})
    inputs = ((event, digest(ground, event.evidence, event.hashes())) for event in events)
    return next(((event, digest) for event, digest in inputs if settled.get(event.pk) != digest), None)


def refused(job: Learning) -> QuerySet[Study]:
    """The studies that were given up."""
    studies = Study.objects.filter(event__in=candidates(job).values("pk")).exclude(error="")
    return studies.select_related("event").only("error", "event__title").order_by("event__created_at")
