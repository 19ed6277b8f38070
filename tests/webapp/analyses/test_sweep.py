from datetime import timedelta

from django.utils import timezone

from webapp.analyses import sweep
from webapp.analyses.models import Analysis, State, Worker


def ago(seconds):
    return timezone.now() - timedelta(seconds=seconds)


def with_fields(analysis, **fields):
    Analysis.objects.filter(pk=analysis.pk).update(**fields)
    return analysis.pk


def test_a_long_analysis_stays_with_a_living_worker_and_leaves_a_silent_one(submit, sent):
    Worker.objects.create(name="living")
    Worker.objects.create(name="silent", seen_at=ago(60))
    running = {"state": State.RUNNING, "attempts": 1, "started_at": ago(200)}
    kept, lost = (with_fields(submit(), worker=name, **running) for name in ("living", "silent"))

    sweep.reclaim_from_lost_workers()

    assert dict(Analysis.objects.values_list("pk", "state")) == {kept: State.RUNNING, lost: State.QUEUED}
    assert sent == [lost]


def test_a_long_queue_is_not_sent_again(submit, sent):
    with_fields(submit(), state=State.DONE, queued_at=ago(600), started_at=ago(1))
    with_fields(submit(), queued_at=ago(500))

    sweep.resend_lost_messages(queue_length=1)

    assert sent == []


def test_a_busy_queue_does_not_hide_a_lost_message(submit, sent):
    overtaken = with_fields(submit(), queued_at=ago(300))
    with_fields(submit(), state=State.DONE, queued_at=ago(200), started_at=ago(1))
    with_fields(submit(), queued_at=ago(100))

    sweep.resend_lost_messages(queue_length=1)

    assert sent == [overtaken]


def test_an_empty_queue_is_filled_in_the_old_order_and_once_only(submit, sent):
    second, first, _just_sent = (with_fields(submit(), queued_at=ago(seconds)) for seconds in (100, 200, -60))

    sweep.resend_lost_messages(queue_length=0)
    sweep.resend_lost_messages(queue_length=0)

    assert sent == [first, second]
