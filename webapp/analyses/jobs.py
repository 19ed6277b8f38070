"""Puts analyses in the queue. The row is the truth, and a message only wakes a worker."""

from functools import partial

from django.db import transaction
from django.db.models.functions import Now

from webapp.analyses import queue
from webapp.analyses.models import Analysis, State


def retry(analysis: Analysis) -> bool:
    """Give a failed analysis a fresh set of attempts. Says whether it had failed."""
    failed = Analysis.objects.filter(pk=analysis.pk, state=State.FAILED)
    reopened = failed.update(state=State.QUEUED, attempts=0, error="", queued_at=Now(), finished_at=None)
    if reopened:
        transaction.on_commit(partial(queue.send, analysis.pk))
    analysis.refresh_from_db()
    return bool(reopened)
