from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from lines.models import update_line
from locator.documents.errors import InputError
from tests.webapp.events.samples import Sheet, both_ends, comtrade, new_line
from tests.webapp.events.test_uploads import stored_files
from webapp.analyses.models import Analysis, State
from webapp.events import file_summary, intake
from webapp.events.demos import load_demos
from webapp.events.models import Event

pytestmark = pytest.mark.django_db
STATED = {"recordings": [{"station": "North", "file": "n.cfg"}, {"station": "South", "file": "s.cfg"}]}


def at_once(act, times=6):
    barrier = Barrier(times)

    def one(_):
        barrier.wait()
        try:
            return act()
        finally:
            connection.close()

    with ThreadPoolExecutor(times) as pool:
        return list(pool.map(one, range(times)))


@pytest.mark.django_db(transaction=True)
def test_the_same_request_made_many_times_at_once_makes_one_event_and_one_analysis(settings):
    line = new_line()
    submissions = at_once(lambda: intake.create_event(line, STATED, both_ends(), None))
    assert sum(each.created for each in submissions) == 1
    assert (Event.objects.count(), Analysis.objects.count(), len(stored_files(settings))) == (1, 1, 4)


@pytest.mark.django_db(transaction=True)
def test_a_draft_submitted_many_times_at_once_gets_one_analysis():
    line = new_line()
    (pk,) = set(at_once(lambda: intake.create_draft(both_ends(), None).pk))
    analyses = at_once(lambda: intake.analyse(Event.objects.get(pk=pk), line=line, evidence=STATED).pk)
    assert set(analyses) == {Analysis.objects.get().pk}


def test_stations_that_the_files_name_need_not_be_stated():
    files = both_ends() | {"photo.jpg": b"\xff\xd8"}
    assert intake.create_event(new_line(), {}, files, None).analysis.document["recordings"] == STATED["recordings"]


@pytest.mark.parametrize(
    ("evidence", "files", "words"),
    [
        ({}, comtrade("x") | comtrade("y", seed=2), "which station recorded x.cfg, y.cfg"),
        ({}, both_ends() | {"far.dat": b"1,2"}, "far.dat"),
        (STATED, comtrade("n"), "'s.cfg', which was not uploaded"),
        ({"recordings": [{"station": "East", "file": "n.cfg"}]}, comtrade("n"), "no station 'East'"),
    ],
)
def test_a_refused_event_names_the_cause_and_leaves_nothing(settings, evidence, files, words):
    with pytest.raises(InputError, match=words):
        intake.create_event(new_line(), evidence, files, None)
    assert (Event.objects.count(), stored_files(settings)) == (0, [])


def test_each_recording_is_read_once_between_the_drop_and_the_analysis(engineer_client, monkeypatch):
    read, scan = [], file_summary.scan
    monkeypatch.setattr(file_summary, "scan", lambda files: read.extend(files) or scan(files))
    sheet = Sheet.of_upload(engineer_client, comtrade("n", "North"), new_line())
    sheet.add(comtrade("s", "South", seed=2))
    assert sheet.change(action="swap").submit()
    assert sorted(read) == ["n.cfg", "n.dat", "s.cfg", "s.dat"]


def test_a_change_of_the_line_makes_a_new_analysis_and_leaves_the_old_one():
    line = new_line()
    first = intake.create_event(line, STATED, both_ends(), None).analysis
    assert intake.analyse(first.event) == first
    update_line(line, line.parsed().model_copy(update={"voltage_kv": 220}), revision=1)
    second = intake.analyse(first.event)
    first.refresh_from_db()
    assert [each.document["line"].get("voltage_kv") for each in (first, second)] == [None, 220]


def test_stating_a_default_changes_nothing_but_stating_a_free_clock_does():
    first = intake.create_event(new_line(), STATED, both_ends(), None).analysis
    assert intake.analyse(first.event, evidence=STATED | {"severed": False, "kind": "fault"}) == first
    free = [entry | {"clock_us": None} for entry in STATED["recordings"]]
    assert intake.analyse(first.event, evidence={"recordings": free}).number == 2


def test_submitting_a_failed_analysis_unchanged_tries_it_again():
    analysis = intake.create_event(new_line(), STATED, both_ends(), None).analysis
    Analysis.objects.update(state=State.FAILED)
    assert (intake.analyse(analysis.event), Analysis.objects.get().state) == (analysis, State.QUEUED)


def test_a_pick_can_be_set_and_undone():
    first = intake.create_event(new_line(), STATED, both_ends(), None).analysis
    moved = intake.amend_recordings(first, {1: {"picks_us": [12.5]}})
    assert [entry.get("picks_us") for entry in moved.document["recordings"]] == [None, [12.5]]
    undone = intake.amend_recordings(moved, {1: {"picks_us": []}})
    assert (undone.number, undone.document) == (3, first.document)


def test_deleting_an_event_keeps_the_files_that_another_uses(settings, django_capture_on_commit_callbacks):
    doomed = intake.create_event(new_line(), STATED, both_ends(), None).event
    intake.create_draft(comtrade("copy", "North"), None)
    with django_capture_on_commit_callbacks(execute=True):
        intake.delete_event(doomed)
    assert {path.read_bytes() for path in stored_files(settings)} == set(comtrade("copy", "North").values())
    assert not Analysis.objects.exists()


def test_a_file_that_an_analysis_used_cannot_be_removed():
    event = intake.create_event(new_line(), STATED, both_ends(), None).event
    with pytest.raises(InputError, match="earlier analysis"):
        intake.remove_files(event, ["n.dat"])
    assert event.files.count() == 4


def test_the_demos_fill_only_an_empty_store_and_are_marked_as_simulated():
    analyses = load_demos()
    assert [event.pk for event in Event.objects.filter(simulated=True)] == [each.event_id for each in analyses]
    assert (len(analyses), load_demos()) == (Event.objects.count(), [])
    assert len(analyses) >= 5
