"""Asks the database, the queue and the storage how they are, without ever waiting long for one that is frozen."""

import errno
import logging
import threading
import time
import uuid
from collections.abc import Callable
from typing import Generic, TypeVar

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection

from webapp.analyses import queue
from webapp.analyses.models import Analysis, State, Worker
from webapp.storage import is_disk_full

DEADLINE_S = 4.0
TRIAL_PREFIX = ".probe-"

Answer = TypeVar("Answer")

logger = logging.getLogger(__name__)


class Probe(Generic[Answer]):
    """Runs a check in a thread of its own, one at a time, so that a frozen service holds one thread and no more."""

    def __init__(self, check: Callable[[], Answer], down: Answer) -> None:
        self._check, self._down = check, down
        self._lock = threading.Lock()
        self.forget()

    def forget(self) -> None:
        self._thread: threading.Thread | None = None
        self._began = 0.0
        self._answer: Answer | None = None

    def start(self, unless_within_s: float = 0.0) -> None:
        with self._lock:
            if not self._thread or not (self._thread.is_alive() or time.monotonic() - self._began < unless_within_s):
                self._began, self._thread = time.monotonic(), threading.Thread(target=self._run, daemon=True)
                self._thread.start()

    def answer(self, within_s: float = DEADLINE_S) -> Answer | None:
        """The check's answer, or `down` once it is overdue. Until then the one before it, if there was one."""
        with self._lock:
            thread, began = self._thread, self._began
        assert thread, "it was not started"
        thread.join(max(began + within_s - time.monotonic(), 0))
        return self._down if thread.is_alive() and time.monotonic() - began >= DEADLINE_S else self._answer

    def _run(self) -> None:
        try:
            answer = self._check()
        except Exception as error:  # each service fails in its own way
            logger.info("A check of health failed: %r", error)
            answer = self._down
        finally:
            connection.close()
        if self._thread is threading.current_thread():
            self._answer = answer


def _workers_and_waiting() -> tuple[int, int] | None:
    return Worker.objects.alive().count(), Analysis.objects.filter(state=State.QUEUED).count()


def _storage() -> str:
    """Only a write tells: a volume may be read-only, over its quota or out of inodes, with room to spare."""
    try:
        default_storage.delete(default_storage.save(TRIAL_PREFIX + uuid.uuid4().hex, ContentFile(b"?")))
    except OSError as error:
        if is_disk_full(error):
            return "full"
        if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
            return "read-only"
        raise
    return "ok"


DATABASE = Probe(_workers_and_waiting, None)
QUEUE = Probe(lambda: "down" if queue.length() is None else "ok", "down")
STORAGE = Probe(_storage, "down")
ALL = (DATABASE, QUEUE, STORAGE)
