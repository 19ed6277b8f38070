"""The Celery queue, as the rest of the application needs it."""

from webapp.celery import QUEUE, app


def length() -> int | None:
    """How many messages wait, or None if the queue cannot be reached."""
    try:
        with app.connection_for_write() as connection:
            return int(connection.default_channel.queue_declare(QUEUE).message_count)
    except Exception:  # each transport fails in its own way
        return None
