import errno

import pytest
from django.core.files.storage import default_storage

import locator
from lines.models import update_line
from tests.support.samples import FAULT_KM, recorded_event, typed_event
from webapp.analyses import attempts, jobs
from webapp.analyses.models import Analysis, LineCopy, State


def locating_by(monkeypatch, stand_in):
    monkeypatch.setattr(locator, "locate", stand_in)


def test_a_repeated_message_changes_nothing(submit):
    analysis = submit()
    attempts.run(analysis.pk, "first")
    done = Analysis.objects.values().get()

    attempts.run(analysis.pk, "second")

    assert Analysis.objects.values().get() == done
    assert done["result"]["distance_km"] == pytest.approx(FAULT_KM, abs=0.01)


def test_stored_workings_read_back_as_the_locator_gave_them(submit, work):
    event, files = recorded_event()
    analysis = submit(event, files)
    work()

    analysis.refresh_from_db()
    assert analysis.parsed_workings() == locator.locate(locator.Event.parse(event), files).workings


def test_a_worker_that_was_given_up_on_cannot_store_its_result(submit, monkeypatch, sent):
    analysis, locate = submit(*recorded_event()), locator.locate

    def overtaken(*arguments):
        locating_by(monkeypatch, locate)
        attempts.abandon(Analysis.objects.all(), "Its worker stopped answering.")
        attempts.run(analysis.pk, "successor")
        return locate(*arguments)

    locating_by(monkeypatch, overtaken)
    attempts.run(analysis.pk, "slow")

    analysis.refresh_from_db()
    assert (analysis.state, analysis.worker, analysis.stage) == (State.DONE, "successor", "")
    assert [f"traces/{name}" for name in default_storage.listdir("traces")[1]] == [analysis.traces]


def test_an_event_deleted_in_mid_analysis_leaves_no_traces(submit, monkeypatch, work):
    analysis, locate = submit(*recorded_event()), locator.locate

    def deleting(*arguments):
        found = locate(*arguments)
        analysis.event.delete()
        return found

    locating_by(monkeypatch, deleting)
    work()

    assert default_storage.listdir("traces") == ([], [])


def test_an_unreadable_file_fails_at_once_and_is_named(submit, work):
    event, files = recorded_event()
    analysis = submit(event, files | {"North-waves.cfg": b"not a recording"})
    work()

    analysis.refresh_from_db()
    assert (analysis.state, analysis.attempts) == (State.FAILED, 1)
    assert "North-waves.cfg" in analysis.error


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "out of memory"),
        (FileNotFoundError(errno.ENOENT, "No such file", "/srv/private"), "same storage"),
        (OSError(errno.ENOSPC, "No space left on device", "/srv/private"), "No space left"),
        (KeyError("/srv/private"), "KeyError"),
    ],
)
def test_a_crash_is_explained_without_the_servers_paths(submit, monkeypatch, work, sent, error, words):
    def crashing(*arguments):
        raise error

    analysis = submit()
    locating_by(monkeypatch, crashing)
    work()

    analysis.refresh_from_db()
    assert (analysis.state, analysis.attempts) == (State.FAILED, 3)
    assert words in analysis.error
    assert "/srv" not in analysis.error


def test_a_stop_on_request_costs_no_attempt(submit):
    submit()
    Analysis.objects.update(state=State.RUNNING, attempts=1)

    attempts.hand_back(Analysis.objects.all())

    assert Analysis.objects.values_list("state", "attempts").get() == (State.QUEUED, 0)


def test_an_analysis_keeps_the_line_as_it_was_when_submitted(submit, work):
    analysis = submit()
    line = analysis.event.line
    faster = line.parsed().sections[0].model_copy(update={"velocity_km_per_ms": 200})
    update_line(line, line.parsed().model_copy(update={"sections": (faster,)}), revision=1)
    work()

    analysis.refresh_from_db()
    assert analysis.parsed_result().distance_km == pytest.approx(FAULT_KM, abs=0.01)


def test_a_finished_analysis_is_not_reopened_by_a_retry(submit, work):
    analysis = submit()
    work()

    assert not jobs.retry(analysis)
    assert analysis.state == State.DONE


def test_analyses_of_one_line_share_one_copy_of_its_towers(submit):
    event = typed_event()
    event["line"]["towers"] = [{"name": f"Tower {km}", "at_km": km} for km in range(100)]
    first, second = submit(event), submit(event | {"settings": {"wavelet": "haar"}})

    assert "Tower 7" not in str(list(Analysis.objects.values()))
    assert LineCopy.objects.count() == 1
    for analysis in (first, second):
        assert len(Analysis.objects.get(pk=analysis.pk).parsed_event().line.towers) == 100
