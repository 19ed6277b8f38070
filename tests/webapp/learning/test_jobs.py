"""The work of learning. tests/processes/test_recovery.py kills a real worker at it."""

from datetime import timedelta

import pytest
from django.utils import timezone

from lines.models import Line, update_line
from locator import learning
from locator.documents import Line as LineDocument
from tests.support.web import WORKER, run_learning, run_queued
from tests.webapp.learning.samples import LINE, add_fault, line_with_a_past
from webapp.analyses.models import Worker
from webapp.events import findings, intake
from webapp.learning import jobs, past, steps
from webapp.learning.models import Learning, Study

pytestmark = pytest.mark.django_db


@pytest.fixture
def line():
    return line_with_a_past()


@pytest.fixture
def studied(monkeypatch):
    """The label of each event that was studied."""
    labels, study = [], learning.study
    monkeypatch.setattr(learning, "study", lambda *given: labels.append(given[2]) or study(*given))
    return labels


def teachers(line):
    return [event.label for event in line.calibrations.first().parsed().events if event.used]


def edit(line, **changes):
    return update_line(line, LineDocument.parse(LINE | changes), revision=Line.objects.get(pk=line.pk).revision)


def fail(*_):
    raise ZeroDivisionError


def test_no_step_is_taken_while_an_analysis_waits(line, studied):
    steps.run(line.learning.pk, WORKER)
    assert studied == []

    run_queued()
    steps.run(line.learning.pk, WORKER)
    assert studied == ["Fault at 15"]


@pytest.mark.parametrize(("workers", "spare"), [(1, 0), (2, 0), (3, 1)])
def test_of_several_workers_one_stays_free_for_analyses(line, workers, spare):
    run_queued()
    Worker.objects.bulk_create(Worker(name=str(number)) for number in range(workers))
    Learning.objects.update(claim=line.learning.pk)
    assert jobs.spare_workers() == spare


def test_an_event_is_studied_once_however_its_finding_and_the_lines_name_change(line, studied):
    run_learning()
    findings.record(line.events.get(title="Fault at 15"), {"found_km": None})
    edit(line, name="Renamed")
    add_fault(line, 90)
    run_learning()

    assert len(studied) == len(set(studied)) == 5
    assert [event.found_km for event in line.calibrations.get().parsed().events] == [None, 182, 31, 170, 90]


def test_a_what_if_event_teaches_nothing_and_keeps_to_the_stated_data(line):
    jobs.set_automatic(line, True, by="")
    run_learning()
    what_if = add_fault(line, 60, found=False, simulated=True)
    jobs.ask_afresh(line)
    run_learning()

    assert len(line.calibrations.get(in_use=True).event_ids) == 4
    assert what_if.analyses.get().parsed_result().learned_from == 0


def test_an_event_that_keeps_failing_is_named_and_the_others_still_teach(line, monkeypatch, viewer_client):
    tries, study = [], learning.study
    with monkeypatch.context() as patch:
        patch.setattr(learning, "study", lambda *given: fail(tries.append(1)) if "31" in given[2] else study(*given))
        run_learning()

    assert (len(tries), teachers(line)) == (3, ["Fault at 15", "Fault at 182", "Fault at 170"])
    assert "Fault at 31</a>: It was tried 3 times" in viewer_client.get(line.get_absolute_url()).text
    jobs.ask_afresh(line)
    run_learning()
    assert len(teachers(line)) == 4


def test_learning_that_keeps_failing_stops_and_leaves_the_calibration_in_use(line, monkeypatch, viewer_client):
    jobs.set_automatic(line, True, by="")
    run_learning()
    monkeypatch.setattr(learning, "learn", fail)
    add_fault(line, 90)
    run_learning()

    assert Learning.objects.get().state == "failed"
    assert line.calibrations.get().in_use
    assert "The last learning failed" in viewer_client.get(line.get_absolute_url()).text


@pytest.mark.parametrize(("cause", "attempts"), [(None, 0), ("It was killed.", 1), ("silence", 1)])
def test_a_step_whose_worker_ended_is_taken_again_and_a_planned_stop_is_not_held_against_it(
    line, monkeypatch, cause, attempts
):
    def die(*_):
        raise SystemExit

    run_queued()
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(learning, "study", die)
        steps.run(line.learning.pk, WORKER)
    if cause == "silence":
        Learning.objects.update(moved_at=timezone.now() - timedelta(minutes=1))
        jobs.wake_workers()
    else:
        jobs.release_worker(WORKER, cause)

    assert Study.objects.get().attempts == attempts
    run_learning()
    assert len(teachers(line)) == 4


def test_what_was_learned_while_the_line_was_edited_is_not_kept(line, monkeypatch):
    learn, longer = learning.learn, [LINE["sections"][0] | {"length_km": 200.5}]

    def learn_during_an_edit(*given):
        monkeypatch.setattr(learning, "learn", learn)
        edit(line, sections=longer)
        return learn(*given)

    monkeypatch.setattr(learning, "learn", learn_during_an_edit)
    run_learning()

    calibration = line.calibrations.get()
    assert (calibration.number, calibration.parsed().sections) == (1, Line.objects.get().parsed().sections_key)


def test_an_event_of_a_station_that_has_gone_is_named(line):
    edit(line, stations=[{"name": "North", "at_km": 0}, {"name": "Quay", "at_km": 200}])
    run_learning()
    assert ["no station 'South'" in study.error for study in past.refused(line.learning)] == [True] * 4


def test_deleted_events_take_their_lessons_with_them(line):
    jobs.set_automatic(line, True, by="")
    run_learning()
    for event in line.events.all():
        intake.delete_event(event)
    run_learning()
    assert (line.calibrated(), teachers(line)) == (line.document, [])


def test_of_too_many_events_the_found_and_then_the_latest_teach(line, monkeypatch):
    monkeypatch.setattr(past, "MOST_EVENTS", 5)
    add_fault(line, 90, found=False), add_fault(line, 95, found=False)
    assert [event.title[9:] for event in past.teachers(line.learning)] == ["15", "182", "31", "170", "95"]
