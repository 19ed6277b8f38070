"""Keeps this machine's workers running, reports them to the database, ends overruns, and sweeps."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models.functions import Now

from webapp.analyses import attempts, queue, sweep
from webapp.analyses.models import Analysis, State, Worker
from webapp.analyses.worker_process import WorkerProcess
from webapp.storage import keep_reserve

GLANCE_S = 0.2
SWEEP_S = 3.0
# A worker that dies while starting would die again at once.
RESTART_PAUSE_S = 5.0
# When every worker has been on its analysis this long while others wait, a relief worker starts.
PATIENCE_S = 10.0
# Background work gets only the time that a new worker takes to start.
BACKGROUND_PATIENCE_S = 2.0
MOST_RELIEF_WORKERS = 3
RELIEF_IDLE_S = 30.0
# A free worker that leaves messages in the queue this long has lost its connection without noticing.
DEAF_S = 15.0

DIED = "Its worker was killed or crashed, perhaps for want of memory. The server's log has the details."

logger = logging.getLogger(__name__)


class Supervisor:
    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[WorkerProcess] = []
        self._restart_at = 0.0
        self._queue_empty_at = time.monotonic()
        self._queue_was_up = True

    def run(self, stop: threading.Event) -> None:
        """Supervise until `stop` is set. Then end the workers, and hand their analyses back."""
        sweep_at = 0.0
        try:
            while not stop.is_set():
                with _surviving_the_database():
                    self._replace_ended_and_overdue()
                    if time.monotonic() >= sweep_at:
                        sweep_at = time.monotonic() + SWEEP_S
                        keep_reserve()
                        self._report()
                        self._sweep()
                time.sleep(GLANCE_S)
        finally:
            for worker in list(self._workers):
                self._end(worker)

    def _replace_ended_and_overdue(self) -> None:
        limit_s = settings.ANALYSIS_TIME_LIMIT_S
        for worker in list(self._workers):
            activity = worker.activity
            if worker.has_ended:
                logger.warning("Worker %s has died. Another takes its place.", worker.name)
                if not activity.is_ready:
                    self._restart_at = time.monotonic() + RESTART_PAUSE_S
                self._end(worker, DIED)
            elif activity.analysis_id and activity.seconds > limit_s:
                logger.warning("Analysis %s overran its %g s, and is stopped.", activity.analysis_id, limit_s)
                remedy = "Use shorter recordings, or raise the server's FAULTLINE_TIME_LIMIT_S."
                self._end(worker, f"It ran past the time limit of {limit_s:g} s. {remedy}")
        while len(self._workers) < self._count and time.monotonic() >= self._restart_at:
            self._start()

    def _start(self) -> None:
        self._workers.append(WorkerProcess())
        self._report()

    def _end(self, worker: WorkerProcess, cause: str | None = None) -> None:
        """With a cause, the worker's attempt counts against its analysis."""
        worker.end()
        self._workers.remove(worker)
        with _surviving_the_database():
            held = Analysis.objects.filter(worker=worker.name)
            if cause:
                attempts.abandon(held, cause)
            else:
                attempts.hand_back(held)
            sweep.worker_ended.send(Supervisor, worker=worker.name, cause=cause)
            Worker.objects.filter(name=worker.name).delete()

    def _report(self) -> None:
        for worker in self._workers:
            if not Worker.objects.filter(name=worker.name).update(seen_at=Now()):
                Worker.objects.create(name=worker.name)

    def _sweep(self) -> None:
        sweep.reclaim_from_lost_workers()
        length = queue.length()
        if length is None and self._queue_was_up:
            logger.error("The queue is down, and analyses wait until it is back. %s", queue.trouble())
        self._queue_was_up = length is not None
        if not length:
            self._queue_empty_at = time.monotonic()
        if length is not None:
            sweep.resend_lost_messages(length)
        if length == 0:
            sweep.idle.send(Supervisor)
        self._end_useless_workers()
        if length and self._are_all_held():
            self._relieve()

    def _end_useless_workers(self) -> None:
        offered_s = time.monotonic() - self._queue_empty_at
        for worker in list(self._workers):
            free_s = worker.activity.seconds if worker.activity.is_free else 0.0
            is_spare = len(self._workers) > self._count and free_s > RELIEF_IDLE_S
            if is_spare or min(free_s, offered_s) > DEAF_S:
                self._end(worker)

    def _are_all_held(self) -> bool:
        activities = [worker.activity for worker in self._workers]
        return bool(activities) and all(
            each.analysis_id and each.seconds > (BACKGROUND_PATIENCE_S if each.is_background else PATIENCE_S)
            for each in activities
        )

    def _relieve(self) -> None:
        """Start another worker. Where there are enough, the analysis that began last makes way for untried ones.

        The others run on, and each analysis is untried only once, so long ones still come to their end.
        """
        waiting = Analysis.objects.filter(state=State.QUEUED)
        if len(self._workers) < self._count + MOST_RELIEF_WORKERS:
            if waiting.exists():
                self._start()
        elif waiting.filter(started_at=None).exists():
            self._end(max(self._workers, key=lambda worker: worker.activity.since))
            self._start()


@contextmanager
def _surviving_the_database() -> Iterator[None]:
    """What could not be written now is put right by a later sweep."""
    try:
        yield
    except DatabaseError as error:
        logger.warning("The database cannot be used: %s", str(error).partition("\n")[0])
        connection.close()
