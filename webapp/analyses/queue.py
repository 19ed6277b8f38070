"""The Celery queue. A message carries only an analysis's id, and may be lost or repeated without harm."""

import logging
from typing import Any
from uuid import UUID

from webapp.celery import QUEUE, app

TASK = "faultline.analyse"

logger = logging.getLogger(__name__)


def send(analysis_id: UUID) -> bool:
    """Wake a worker, and say whether the queue took the message. If not, the sweep sends it later."""
    try:
        app.send_task(TASK, args=[str(analysis_id)], ignore_result=True)
    except Exception as error:  # each transport fails in its own way
        logger.warning("Analysis %s waits until the queue is back: %s", analysis_id, error)
        return False
    return True


def length() -> int | None:
    """How many messages wait, or None if the queue cannot be reached."""
    try:
        with app.connection_for_write() as connection:
            channel: Any = connection.default_channel
            return int(channel.queue_declare(QUEUE).message_count)
    except Exception:
        return None
