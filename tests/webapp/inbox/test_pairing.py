"""Records become events, and a person can overrule that."""

from dataclasses import replace

import pytest

from locator.simulation import RELAY, WAVES, Energisation
from tests.support.inbox import stations_by_event
from tests.support.storms import fault, later
from webapp.analyses.models import Analysis, State
from webapp.events import intake
from webapp.events.models import Event
from webapp.inbox.models import Record

NEAR, FAR = fault(22), fault(71)
CURRENTS = replace(RELAY, quantities="I")
BOTH = ["North", "South"]


def regroup(client, event, **fields):
    return client.post(f"/events/{event.pk}/regroup/", fields, follow=True)


def times_by_event():
    events = Event.objects.order_by("title")
    return [sorted(entry["file"].split("-")[2] for entry in event.evidence["recordings"]) for event in events]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 0, 2, 1), (1, 2, 3, 0)])
def test_two_faults_seconds_apart_are_two_events_in_any_order_with_a_clock_hours_off(inbox, order):
    files = [(NEAR, "North", 0), (NEAR, "South", 10_800), (FAR, "North", 3), (FAR, "South", 10_803)]
    for cause, station, seconds in (files[each] for each in order):
        inbox.drop(cause, station, later(seconds))
        inbox.settle()
    assert sorted(times_by_event()) == [["120000", "150000"], ["120003", "150003"]]
    assert [event.analyses.count() for event in Event.objects.all()] == [2, 2]


def test_a_late_file_improves_the_answer_and_keeps_a_persons_settings(inbox, work):
    inbox.drop(NEAR, "North")
    inbox.settle()
    event = Event.objects.get()
    (entry,) = event.evidence["recordings"]
    intake.analyse(event, evidence={"recordings": [entry | {"delay_us": 0.5}], "settings": {"wavelet": "haar"}})
    inbox.drop(NEAR, "South")
    inbox.settle()
    last = event.analyses.latest("number")
    Analysis.objects.exclude(pk=last.pk).update(state=State.FAILED)
    work()
    last.refresh_from_db()
    assert (last.document["settings"]["wavelet"], last.document["recordings"][0]["delay_us"]) == ("haar", 0.5)
    assert last.result["distance_km"] == pytest.approx(22, abs=0.5)


def test_a_wrong_pair_is_undone_when_the_right_records_come(inbox):
    inbox.drop(NEAR, "North")
    inbox.drop(FAR, "South", later(3), CURRENTS)
    inbox.settle()
    assert times_by_event() == [["120000", "120003"]]
    inbox.drop(FAR, "North", later(3))
    inbox.drop(NEAR, "South", recorder=CURRENTS)
    inbox.settle()
    assert sorted(times_by_event()) == [["120000", "120000"], ["120003", "120003"]]


def test_an_event_of_the_breakers_opening_gives_way_to_the_faults_own_record(inbox, viewer_client):
    inbox.drop(FAR, "North", later(0.07), WAVES)
    inbox.settle()
    report = Analysis.objects.get().get_absolute_url()
    inbox.drop(NEAR, "North", recorder=WAVES)
    inbox.settle()
    assert stations_by_event() == [["North"]] and viewer_client.get(report).status_code == 200
    assert "triggered again" in Record.objects.get(event=None).aside


def test_load_and_switching_make_no_event_unless_a_person_asks(inbox, engineer_client, work):
    inbox.drop(None, "North")
    inbox.drop(Energisation(), "North", later(600))
    inbox.settle()
    assert not Event.objects.exists() and "2 records of load or switching" in engineer_client.get("/desk/").text
    engineer_client.post(f"/desk/records/{Record.objects.earliest('moment').pk}/analyse/")
    work()
    title = Event.objects.get().title
    assert title not in engineer_client.get("/").text and title in engineer_client.get("/?verdict=no_fault").text


def test_a_split_holds_when_more_records_come(inbox, engineer_client):
    for station in BOTH:
        inbox.drop(NEAR, station)
    inbox.settle()
    event = Event.objects.get()
    files = [entry["file"] for entry in event.evidence["recordings"]]
    assert "but not all" in regroup(engineer_client, event, split="yes", recording=files).text
    regroup(engineer_client, event, split="yes", recording=files[1])
    inbox.drop(FAR, "North", later(977))
    inbox.settle()
    assert stations_by_event() == [["North"], ["South"], ["North"]]


@pytest.fixture
def doubtful(inbox, engineer_client):
    inbox.drop(NEAR, "North")
    inbox.drop(NEAR, "South", later(1000), CURRENTS)
    inbox.settle()
    assert "One fault?" in engineer_client.get("/desk/").text
    return Event.objects.order_by("title")


def test_a_merge_keeps_both_events_reports_and_the_finding_and_teaches_the_clocks(inbox, doubtful, engineer_client):
    first, second = doubtful
    Event.objects.filter(pk=second.pk).update(found_km=22.1, notes="Tree")
    reports = set(Analysis.objects.values_list("pk", flat=True))
    regroup(engineer_client, first, merge=second.pk)
    merged = Event.objects.get()
    assert (merged.pk, merged.found_km, merged.notes) == (first.pk, 22.1, "Tree")
    assert reports < set(merged.analyses.values_list("pk", flat=True))
    assert "merged or deleted meanwhile" in regroup(engineer_client, first, merge=second.pk).text
    inbox.drop(FAR, "North", later(7200))
    inbox.drop(FAR, "South", later(8200), CURRENTS)
    inbox.settle()
    assert stations_by_event() == [BOTH, BOTH]


def test_a_pair_that_a_person_keeps_apart_leaves_the_desk(inbox, doubtful, engineer_client):
    assert "Nothing waits" in regroup(engineer_client, doubtful[0], apart=doubtful[1].pk).text
    inbox.drop(fault(50, "BC"), "North", later(7000))
    inbox.settle()
    assert "Nothing waits" in engineer_client.get("/desk/").text


def test_the_desk_names_a_failed_analysis_and_a_station_that_never_sent(inbox, viewer_client):
    inbox.drop(NEAR, "North")
    inbox.settle()
    Analysis.objects.update(state=State.FAILED, error="The worker ran out of memory.")
    page = viewer_client.get("/desk/")
    assert "ran out of memory" in page.text
    assert [(each.station, bool(each.sender)) for each in page.context["sources"]] == [
        ("South", False),
        ("North", True),
    ]
