"""One attempt at an analysis. Every write is conditional on its claim, so an analysis gets exactly one result."""

import logging
import uuid

from django.core.files.storage import default_storage
from django.db.models import F, QuerySet
from django.db.models.functions import Now

import locator
from locator.documents import InputError
from webapp import __version__
from webapp.analyses import queue, traces
from webapp.analyses.models import Analysis, State
from webapp.analyses.originals import StoredContents

MOST_ATTEMPTS = 3

logger = logging.getLogger(__name__)


def run(analysis_id: uuid.UUID, worker: str) -> None:
    """Claim the analysis and carry it out. Does nothing if it is not waiting, so a repeated message is harmless."""
    claim = uuid.uuid4()
    waiting = Analysis.objects.filter(pk=analysis_id, state=State.QUEUED)
    if not waiting.update(
        state=State.RUNNING, claim=claim, worker=worker, attempts=F("attempts") + 1, started_at=Now()
    ):
        return
    claimed = Analysis.objects.filter(pk=analysis_id, claim=claim)
    try:
        _analyse(claimed)
    except InputError as error:
        _fail(claimed, str(error))
    except Exception as error:
        logger.exception("Analysis %s crashed", analysis_id)
        abandon(claimed, _cause(error))


def abandon(analyses: QuerySet[Analysis], cause: str) -> None:
    """End these running attempts. Each goes to the back of the queue, or fails if that was its last."""
    for pk, claim, attempts in analyses.filter(state=State.RUNNING).values_list("pk", "claim", "attempts"):
        claimed = Analysis.objects.filter(pk=pk, state=State.RUNNING, claim=claim)
        if attempts >= MOST_ATTEMPTS:
            _fail(claimed, f"The analysis was tried {attempts} times and did not finish. {cause}")
        elif claimed.update(state=State.QUEUED, claim=None, stage="", queued_at=Now()):
            queue.send(pk)


def hand_back(analyses: QuerySet[Analysis]) -> None:
    """Return running analyses to the queue without counting the attempt, since their worker was asked to stop."""
    analyses.filter(state=State.RUNNING).update(state=State.QUEUED, claim=None, stage="", attempts=F("attempts") - 1)


def _analyse(claimed: QuerySet[Analysis]) -> None:
    def show(stage: str) -> None:
        claimed.update(stage=stage[:200])

    analysis = claimed.first()
    if analysis is None:
        return  # its event was deleted
    found = locator.locate(analysis.parsed_event(), StoredContents(analysis.files), show)
    result, workings = found.result.dump(), found.workings.dump()
    name = traces.save(analysis.pk, found.traces)
    stored = claimed.update(
        state=State.DONE,
        claim=None,
        stage="",
        finished_at=Now(),
        result=result,
        workings=workings,
        traces=name,
        software_version=__version__,
    )
    if name and not stored:
        default_storage.delete(name)


def _fail(claimed: QuerySet[Analysis], reason: str) -> None:
    claimed.update(
        state=State.FAILED, claim=None, stage="", finished_at=Now(), error=reason, software_version=__version__
    )


def _cause(error: Exception) -> str:
    """Words for the user. The error's own text may name the server's paths, so it goes to the log alone."""
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Use shorter recordings, or a machine with more memory."
    if isinstance(error, FileNotFoundError):
        return "The worker cannot find a stored file. Every worker needs the same storage as the web server."
    if isinstance(error, OSError):
        return f"The worker could not use the storage ({error.strerror or 'no answer'}). Mend that, then try again."
    return f"It met an error in Faultline itself ({type(error).__name__}). The server's log has the details."
