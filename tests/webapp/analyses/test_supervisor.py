"""Relief for a queue behind long analyses. tests/processes/test_recovery.py runs a supervisor with real workers."""

import itertools
import time

import pytest
from django.utils import timezone

from webapp.analyses import supervisor
from webapp.analyses.models import Analysis, State
from webapp.analyses.worker_process import Activity


@pytest.fixture
def workers(monkeypatch):
    """Stand-ins for the processes that the supervisor has started and not ended."""
    running, numbers = [], itertools.count()

    class StandIn:
        has_ended = False

        def __init__(self):
            self.name, self.activity = f"worker {next(numbers)}", Activity(time.monotonic(), is_ready=False)
            running.append(self)

        def end(self):
            running.remove(self)

    monkeypatch.setattr(supervisor, "WorkerProcess", StandIn)
    monkeypatch.setattr("webapp.analyses.queue.length", lambda: 1)
    return running


@pytest.fixture
def crowded(workers, submit, sent):
    """A machine of one worker, whose relief workers are all held too, and the four analyses that hold them."""
    machine, analyses = supervisor.Supervisor(1), [submit() for _ in range(4)]
    machine._replace_ended_and_overdue()
    for analysis, seconds in zip(analyses, (200, 150, 100, 50), strict=True):
        workers[-1].activity = Activity(time.monotonic() - seconds, analysis_id=analysis.pk)
        running = {"state": State.RUNNING, "attempts": 1, "started_at": timezone.now(), "worker": workers[-1].name}
        Analysis.objects.filter(pk=analysis.pk).update(**running)
        machine._sweep()
    return machine, analyses


def progress(analyses):
    return [Analysis.objects.values_list("state", "attempts").get(pk=each.pk) for each in analyses]


def test_the_last_of_many_long_analyses_makes_way_for_a_new_one_and_loses_no_attempt(crowded, workers, submit):
    machine, analyses = crowded
    submit()

    machine._sweep()

    assert progress(analyses) == [("running", 1)] * 3 + [("queued", 0)]
    assert [worker.activity.analysis_id for worker in workers] == [*(each.pk for each in analyses[:3]), None]


def test_long_analyses_do_not_take_each_others_turn_for_ever(crowded, submit):
    machine, analyses = crowded
    Analysis.objects.filter(pk=submit().pk).update(started_at=timezone.now())

    machine._sweep()

    assert progress(analyses) == [("running", 1)] * 4
