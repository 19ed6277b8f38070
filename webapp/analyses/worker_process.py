"""A supervisor's handle on one worker process."""

import os
import secrets
import socket
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from uuid import UUID

from webapp.analyses.queue import TASK

# A worker has one core's worth of work. More threads in its linear algebra would only slow the other workers.
ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "C_FORCE_ROOT": "1"}
# Celery warns of a worker that runs as root because of pickled messages, and these are JSON.
PYTHON = [sys.executable, "-P", "-W", "ignore:You're running the worker with superuser"]


@dataclass(frozen=True)
class Activity:
    """What a worker last reported: it is starting, free, or busy with an analysis."""

    since: float
    is_ready: bool = True
    analysis_id: UUID | None = None
    is_background: bool = False  # then the id is of another app's job

    @property
    def is_free(self) -> bool:
        return self.is_ready and self.analysis_id is None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.since


class WorkerProcess:
    def __init__(self) -> None:
        self.name = f"{secrets.token_hex(4)}@{socket.gethostname()}"
        self.activity = Activity(time.monotonic(), is_ready=False)
        # In a group of its own, so that Ctrl-C reaches only the supervisor.
        self._process = subprocess.Popen(
            [*PYTHON, "-m", "webapp.analyses.worker", self.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=ENVIRONMENT | os.environ,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def end(self) -> None:
        with self._process:
            self._process.kill()
            self._listener.join()

    def _listen(self) -> None:
        assert self._process.stdout
        for line in self._process.stdout:
            row_id, task = line.split() or (None, TASK)
            self.activity = Activity(time.monotonic(), True, UUID(row_id) if row_id else None, task != TASK)
