"""The Celery queue. A message carries only a row's id, and may be lost or repeated without harm."""

import logging
import re
from typing import Any
from uuid import UUID

from webapp.celery import QUEUE, app

TASK = "faultline.analyse"
# The function of each task, which takes a row's id and the worker's name. Other apps add their background work.
TASKS = {TASK: "webapp.analyses.attempts.run"}

logger = logging.getLogger(__name__)


def send(row_id: UUID, task: str = TASK) -> bool:
    """Wake a worker, and say whether the queue took the message. If not, the sweep sends it later."""
    try:
        app.send_task(task, args=[str(row_id)], ignore_result=True)
    except Exception as error:  # each transport fails in its own way
        logger.warning("Job %s waits until the queue is back: %s", row_id, _explained(error))
        return False
    return True


def length() -> int | None:
    """How many messages wait, or None if the queue cannot be reached."""
    try:
        return _count()
    except Exception:
        return None


def trouble() -> str:
    """Why the queue cannot be reached, or nothing if it can."""
    try:
        _count()
    except Exception as error:
        return _explained(error)
    return ""


def _count() -> int:
    with app.connection_for_write() as connection:
        channel: Any = connection.default_channel
        return int(channel.queue_declare(QUEUE).message_count)


def _explained(error: Exception) -> str:
    # kombu and redis pass the error of TLS on only as text.
    if refusal := re.search(r"certificate verify failed: (.*?)\.? \(_ssl", str(error)):
        return (
            f"Redis's certificate is not trusted ({refusal[1]}). FAULTLINE_REDIS_URL must name the certificate's host. "
            "For a private authority, set FAULTLINE_REDIS_CA to its PEM file. FAULTLINE_REDIS_VERIFY=no accepts any."
        )
    return str(error)
