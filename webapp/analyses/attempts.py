"""One attempt at an analysis. Every write is conditional on its claim, so an analysis gets exactly one result."""

import logging
import time
import uuid
from contextlib import suppress

from django.core.files.storage import default_storage
from django.db import OperationalError
from django.db.models import F, QuerySet
from django.db.models.functions import Now

import locator
from locator.documents import InputError
from webapp import __version__
from webapp.analyses import queue, traces
from webapp.analyses.models import Analysis, State
from webapp.analyses.originals import DamagedFileError, StoredContents
from webapp.storage import is_disk_full, keep_reserve

MOST_ATTEMPTS = 3
FULL_PAUSE_S = 1.0
# Each file names all that it borrowed, so the last few hold whatever is likely to come again.
EARLIER_TRIED = 4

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
    except (InputError, DamagedFileError) as error:
        _fail(claimed, str(error))
    except Exception as error:
        logger.exception("Analysis %s crashed", analysis_id)
        abandon(claimed, cause_of(error))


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
        with suppress(OperationalError):  # no reason to give the analysis up
            claimed.update(stage=stage[:200])

    analysis = claimed.first()
    if analysis is None:
        return  # its event was deleted
    files = StoredContents(analysis.files)
    found = locator.locate(analysis.parsed_event(), files, show)
    name = _save_traces(analysis, found, files)
    if not _finish(claimed, found, name) and name:
        default_storage.delete(name)


def _save_traces(analysis: Analysis, found: locator.Analysis, files: StoredContents) -> str:
    """The crew needs the place, so nothing that goes wrong with the waveforms may cost it."""
    earlier = Analysis.objects.filter(event=analysis.event_id, traces__startswith=traces.FOLDER).order_by("-number")
    names = list(earlier.values_list("traces", flat=True)[:EARLIER_TRIED])
    try:
        return traces.save(analysis.pk, found.traces, files.fetched(), names)
    except Exception as error:
        expected = isinstance(error, OSError)
        logger.error("Analysis %s is stored without its waveforms: %r", analysis.pk, error, exc_info=not expected)
        return traces.NOT_STORED


def _finish(claimed: QuerySet[Analysis], found: locator.Analysis, traces_name: str) -> bool:
    """Says whether the claim still held. On a full database the result is held until there is room."""
    while True:
        try:
            return (
                claimed.update(
                    state=State.DONE,
                    claim=None,
                    stage="",
                    finished_at=Now(),
                    result=found.result.dump(),
                    workings=found.workings.dump(),
                    traces=traces_name,
                    software_version=__version__,
                )
                > 0
            )
        except OperationalError as error:
            if not is_disk_full(error):
                raise
        keep_reserve()
        time.sleep(FULL_PAUSE_S)


def _fail(claimed: QuerySet[Analysis], reason: str) -> None:
    claimed.update(
        state=State.FAILED, claim=None, stage="", finished_at=Now(), error=reason, software_version=__version__
    )


def cause_of(error: Exception) -> str:
    """Words for the user. The error's own text may name the server's paths, so it goes to the log alone."""
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Use shorter recordings, or a machine with more memory."
    if isinstance(error, FileNotFoundError):
        return "The worker cannot find a stored file. Every worker needs the same storage as the web server."
    if isinstance(error, OSError):
        return f"The worker could not use the storage ({error.strerror or 'no answer'}). Mend that, then try again."
    return f"It met an error in Faultline itself ({type(error).__name__}). The server's log has the details."
