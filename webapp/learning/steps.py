"""A worker's turn at a line: it studies one event, or puts the lessons together. Every write depends on its claim."""

import logging
import uuid

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from lines import calibrations
from lines.models import lock
from locator import learning
from locator.documents import Event as EventDocument
from locator.documents import InputError, Learned
from webapp.analyses import queue
from webapp.analyses.attempts import cause_of
from webapp.analyses.originals import DamagedFileError, StoredContents
from webapp.events import findings
from webapp.events.models import Event
from webapp.learning import jobs, past
from webapp.learning.models import Learning, Study

logger = logging.getLogger(__name__)


def run(job_id: uuid.UUID, worker: str) -> None:
    """Take one step, unless analyses need the worker. A repeated message is harmless."""
    claim = uuid.uuid4()
    waiting = jobs.waiting().filter(pk=job_id)
    if not (jobs.spare_workers() and waiting.update(claim=claim, worker=worker, studying=None, moved_at=Now())):
        return
    claimed = Learning.objects.filter(pk=job_id, claim=claim)
    try:
        _step(claimed)
    except Exception as error:
        logger.exception("Learning %s crashed", job_id)
        jobs.abandon(claimed, cause_of(error))
    claimed.update(claim=None)
    if waiting.exists():
        queue.send(job_id, jobs.TASK)


def _step(claimed: QuerySet[Learning]) -> None:
    job = claimed.select_related("line").first()
    if job is None:
        return  # its line was deleted
    events = past.teachers(job)
    if unstudied := past.first_unstudied(job.line, events):
        _study(claimed, job, *unstudied)
    else:
        _conclude(claimed, job, events)


def _study(claimed: QuerySet[Learning], job: Learning, event: Event, inputs: str) -> None:
    with transaction.atomic():
        if not Event.objects.select_for_update(no_key=True).filter(pk=event.pk).only("pk"):
            return
        Study.objects.filter(event=event).exclude(inputs=inputs).delete()
        Study.objects.get_or_create(event=event, defaults={"inputs": inputs})
    claimed.update(studying=event.pk)
    study = Study.objects.filter(event=event, inputs=inputs)
    try:
        document = EventDocument.parse(event.evidence | {"line": job.line.document})
        study.update(lesson=learning.study(document, StoredContents(event.hashes()), str(event)).dump())
    except (InputError, DamagedFileError) as error:
        study.update(error=str(error))


def _conclude(claimed: QuerySet[Learning], job: Learning, events: list[Event]) -> None:
    studies = Study.objects.filter(event__in=events, lesson__isnull=False)
    stored = dict(studies.values_list("event", "lesson"))
    events = [event for event in events if event.pk in stored]
    lessons = [_as_found(learning.Lesson.parse(stored[event.pk]), event) for event in events]
    line = job.line.parsed()
    try:
        learned, error = learning.learn(line, lessons).learned if lessons else None, ""
    except InputError as refusal:
        learned, error = None, str(refusal)
    with transaction.atomic():
        is_current = lock(job.line).revision == job.line.revision
        if not (is_current and claimed.update(answered=job.asked, attempts=0, error=error)) or error:
            return
        # When a line's last event has gone, so has what it taught. An imported calibration never had events here.
        if learned or job.line.calibrations.exclude(event_ids=[]).exists():
            event_ids = [str(event.pk) for event in events]
            calibrations.offer(job.line, learned or Learned(sections=line.sections_key), event_ids)
            if claimed.filter(automatic=True).exists():
                calibrations.accept_by_itself(job.line)


def _as_found(lesson: learning.Lesson, event: Event) -> learning.Lesson:
    """With the title and the finding that the event has now."""
    unfound = {field: EventDocument.model_fields[field].default for field in findings.FIELDS}
    return lesson.model_copy(update=unfound | findings.stated(event) | {"label": str(event)})
