"""Finds work that a dead worker or a lost message left behind, and queues it again. Any number may sweep at once."""

from datetime import timedelta

from django.db.models import F, Q
from django.db.models.functions import Now
from django.dispatch import Signal

from webapp.analyses import attempts, queue
from webapp.analyses.models import WORKER_SILENCE, Analysis, State, Worker

# By then a message that was sent has reached the queue.
SENDING_TIME = timedelta(seconds=5)

# Sent by each sweep that finds the queue empty, for work that must not hold up an analysis.
idle = Signal()
# Sent with a `worker`'s name, and the `cause` unless it was asked to stop.
worker_ended = Signal()


def reclaim_from_lost_workers() -> None:
    Worker.objects.filter(seen_at__lt=Now() - WORKER_SILENCE).delete()
    unattended = Analysis.objects.filter(started_at__lt=Now() - WORKER_SILENCE).exclude(
        worker__in=Worker.objects.values("name")
    )
    attempts.abandon(unattended, "Its worker stopped answering. Check that machine, then try again.")


def resend_lost_messages(queue_length: int) -> None:
    """A waiting analysis has lost its message if the queue is empty, or if one that was queued later has started.

    So a long queue is never sent twice, and a busy one does not hide a loss.
    """
    lost = Q(queued_at__lt=Now() - SENDING_TIME)
    if queue_length:
        latest = Analysis.objects.filter(started_at__gte=F("queued_at")).order_by("-started_at")
        reached = latest.values_list("queued_at", flat=True).first()
        if reached is None:
            return
        lost = Q(queued_at__lt=reached - SENDING_TIME)
    waiting = Analysis.objects.filter(lost, state=State.QUEUED)
    if ids := list(waiting.order_by("queued_at").values_list("pk", flat=True)):
        waiting.update(queued_at=Now())
        for analysis_id in ids:
            if not queue.send(analysis_id):
                return
