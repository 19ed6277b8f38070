"""Asks for learning, and wakes workers for it. The row is the truth, and analyses always go first."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from lines import calibrations
from lines.models import Line, lock
from webapp.analyses import queue
from webapp.analyses.attempts import MOST_ATTEMPTS
from webapp.analyses.models import WORKER_SILENCE, Analysis, State, Worker
from webapp.learning.models import Learning, Study

TASK = "faultline.learn"
LINES_A_WORKER = 10


def ask(line_id: int, **_: Any) -> None:
    Learning.objects.get_or_create(line_id=line_id)
    Learning.objects.filter(line_id=line_id).update(asked=F("asked") + 1)


@transaction.atomic
def ask_afresh(line: Line) -> None:
    """Also try again the events that could not be studied, and after a failure all of them."""
    studies = Study.objects.filter(event__line=line)
    has_failed = Learning.objects.filter(line=line).exclude(error="").exists()
    (studies if has_failed else studies.exclude(error="")).delete()
    ask(line.pk)


def follow_edit(line: Line, **_: Any) -> None:
    """Only an engineer knows whether new sections correct the data, or describe a line that was rebuilt."""
    before = line.at_revision(line.revision - 1)
    has_new_sections = before is not None and before.sections_key != line.parsed().sections_key
    stop = {"automatic": False} if has_new_sections and line.calibrations.exists() else {}
    Learning.objects.filter(line=line).update(asked=F("asked") + 1, **stop)


def waiting() -> QuerySet[Learning]:
    return Learning.objects.filter(asked__gt=F("answered"), claim=None)


def spare_workers() -> int:
    """How many more lines may learn now. None may while an analysis waits, and of several workers one stays free."""
    if Analysis.objects.filter(state=State.QUEUED).exists():
        return 0
    return max(max(Worker.objects.alive().count() - 1, 1) - Learning.objects.exclude(claim=None).count(), 0)


def wake_workers(**_: Any) -> None:
    """The queue is empty, so any earlier message was lost or has been taken."""
    held = Learning.objects.filter(moved_at__lt=Now() - WORKER_SILENCE)
    abandon(held.exclude(worker__in=Worker.objects.values("name")), "Its worker stopped answering.")
    # A step sends its line's next message itself, so these lines take turns until they are done.
    for pk in waiting().order_by("moved_at").values_list("pk", flat=True)[: LINES_A_WORKER * spare_workers()]:
        queue.send(pk, TASK)


def release_worker(worker: str, cause: str | None, **_: Any) -> None:
    """Without a cause the worker was asked to stop, which does not count against its step."""
    held = Learning.objects.filter(worker=worker)
    if cause:
        abandon(held, cause)
    else:
        held.update(claim=None)


def abandon(jobs: QuerySet[Learning], cause: str) -> None:
    """End these running steps. One that keeps failing is given up: an event is left out, and the others still teach."""
    reason = f"It was tried {MOST_ATTEMPTS} times and did not finish. {cause}"
    for pk, claim, studying in jobs.exclude(claim=None).values_list("pk", "claim", "studying"):
        job = Learning.objects.filter(pk=pk)
        with transaction.atomic():
            if not job.filter(claim=claim).update(claim=None):
                continue
            if studying:
                study = Study.objects.filter(event=studying, lesson__isnull=True)
                study.update(attempts=F("attempts") + 1)
                study.filter(attempts__gte=MOST_ATTEMPTS).update(error=reason)
            else:
                job.update(attempts=F("attempts") + 1)
                job.filter(attempts__gte=MOST_ATTEMPTS).update(attempts=0, answered=F("asked"), error=reason)


@transaction.atomic
def choose(line: Line, number: int | None, *, by: str) -> None:
    """Put a calibration in use, or none. Going back also stops the line from accepting by itself."""
    calibrations.use(line, number, by=by)
    if number is None or line.calibrations.filter(number__gt=number).exists():
        Learning.objects.filter(line=line).update(automatic=False)


@transaction.atomic
def set_automatic(line: Line, automatic: bool, *, by: str) -> None:
    lock(line)
    Learning.objects.update_or_create(line=line, defaults={"automatic": automatic})
    if automatic:
        calibrations.accept_by_itself(line, by=by)


@transaction.atomic
def set_since(line: Line, since: datetime | None) -> None:
    """Learn only from the events that were added from then on, or for None from all."""
    lock(line)
    Learning.objects.update_or_create(line=line, defaults={"since": since})
    ask(line.pk)
