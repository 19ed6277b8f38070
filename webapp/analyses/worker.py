"""A worker process: Celery's solo pool, which is the same on every system, under a supervisor.

The solo pool cannot stop a task. So the process tells its supervisor, a line at a time, which job it has begun
(its id and task) and when it is free (an empty line), and the supervisor ends it if need be.
"""

import logging
import os
import sys
import threading
from importlib import import_module
from uuid import UUID

import django
from celery import signals
from django.db import close_old_connections
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)


def main(name: str) -> None:
    # The pipes get descriptors of their own, so that no library's output or probing reaches them.
    lifeline, reports = os.dup(0), os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    threading.Thread(target=_end_with_supervisor, args=[lifeline], daemon=True).start()

    django.setup()
    from webapp.analyses import queue
    from webapp.celery import app

    import_module("locator.pipeline")  # scipy takes a second to load, which no analysis should wait for

    def take_on(task: str, path: str) -> None:
        @app.task(name=task)
        def carry_out(row_id: str) -> None:
            print(row_id, task, file=reports)
            try:
                close_old_connections()
                import_string(path)(UUID(row_id), name)
            except django.db.Error as error:
                # The row may still say "running". Once this worker is gone, it is queued again.
                logger.error("Worker %s lost the database: %s", name, error)
                os._exit(1)
            finally:
                print(file=reports)

    for task, path in queue.TASKS.items():
        take_on(task, path)

    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Django's
    signals.worker_ready.connect(lambda **_: print(file=reports), weak=False)
    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    app.Worker(hostname=name, pool="solo", concurrency=1, quiet=True, redirect_stdouts=False, **alone).start()


def _end_with_supervisor(lifeline: int) -> None:
    """Nothing is ever written to this pipe. It closes when the supervisor ends, however that happens."""
    os.read(lifeline, 1)
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1])
