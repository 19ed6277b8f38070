from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from lines.places import Place
from locator.documents import Line
from tests.webapp.events.samples import event_at, new_line
from webapp.analyses.models import Analysis
from webapp.events import history, intake
from webapp.events.models import Event

pytestmark = pytest.mark.django_db


def text_of(response):
    return " ".join(unescape(response.text).split())


@pytest.mark.parametrize(
    ("query", "titles"),
    [
        ({}, ["Waiting", "Event from upload.txt", "Study", "Through", "Storm"]),
        ({"q": "harbour STORM"}, ["Storm"]),
        ({"q": "lightning"}, ["Storm"]),
        ({"q": "upload.txt"}, ["Event from upload.txt"]),
        ({"q": "%"}, []),
        ({"verdict": "external"}, ["Through"]),
        ({"verdict": "draft"}, ["Event from upload.txt"]),
        ({"verdict": "pending"}, ["Waiting"]),
        ({"origin": "simulated"}, ["Study"]),
        ({"since": "2021-07-05", "until": "2021-07-05"}, ["Storm"]),
        ({"since": "2022-01-01", "until": "2999-01-01", "verdict": "located"}, ["Study"]),
        ({"since": "never", "page": "x", "origin": "simulated"}, ["Study"]),
    ],
)
def test_the_list_is_searched_and_filtered(viewer_client, query, titles):
    harbour = new_line()
    event_at(harbour, 30, "Storm", time="2021-07-05T05:55:50.6", cause="lightning")
    event_at(new_line("Hill"), 0, "Through", status="external")
    event_at(harbour, 40, "Study", simulated=True)
    intake.create_draft({"upload.txt": b"x"}, None)
    # Its earlier verdict no longer counts.
    intake.analyse(event_at(harbour, 5, "Waiting"), evidence={"arrivals": [{"station": "South", "times_us": [1]}]})
    assert [row.event.title for row in viewer_client.get("/", query).context["rows"]] == titles


def test_the_list_and_the_history_take_as_many_queries_for_many_events_as_for_one(engineer_client):
    line, counts = new_line(), []
    for more in (1, 29):
        for _ in range(more):
            event_at(line, 30, found_km=31)
        with CaptureQueriesContext(connection) as queries:
            assert "Fault, 30.0 km from North (± 0.5 km)" in text_of(engineer_client.get("/", {"line": line.pk}))
            engineer_client.get(line.get_absolute_url())
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert len(engineer_client.get("/", {"page": 2}).context["rows"]) == 5


@pytest.mark.parametrize(
    ("typed", "found_km"),
    [
        ({"found_km": "30,4"}, 30.4),
        ({"found_km": "69600 m", "end": "last"}, 30.4),
        ({"tower": "t12"}, 31.25),
        ({"found_km": "10 mi"}, 16.09344),
        ({"found_km": ""}, None),
    ],
)
def test_the_crew_may_give_a_distance_from_either_end_or_a_tower(engineer_client, typed, found_km):
    event = event_at(new_line(towers=[{"name": "T12", "at_km": 31.25}]), 30, found_km=1)
    assert engineer_client.post(f"/events/{event.pk}/finding/", typed | {"cause": "fire"}).status_code == 302
    assert list(Event.objects.values_list("found_km", "cause")) == [(found_km, "fire")]


def test_a_finding_off_the_line_is_refused_and_kept_in_its_field(engineer_client):
    event = event_at(new_line(), 30)
    page = text_of(engineer_client.post(f"/events/{event.pk}/finding/", {"found_km": "304"}))
    assert "only 100 km long" in page and 'value="304"' in page


def test_the_history_holds_real_faults_at_their_best_known_places_with_their_errors(viewer_client):
    line = new_line()
    event_at(line, 30.0, found_km=30.2)
    event_at(line, 31.5, found_km=30.5)
    event_at(line, 70.0)
    event_at(line, 30.3, simulated=True)
    event_at(line, 30.3, status="ambiguous")
    event_at(new_line("Other"), 30.3)
    faults = history.past_faults(line)
    assert [fault.place.km for fault in faults] == [70.0, 30.5, 30.2]
    accuracy = history.accuracy(faults)
    assert (accuracy.count, accuracy.covered) == (2, 1)
    assert (accuracy.median_km, accuracy.worst_km, accuracy.bias_km) == pytest.approx((0.6, 1.0, 0.4))
    page = text_of(viewer_client.get(line.get_absolute_url()))
    assert "2 faults from 30.2 km to 30.5 km" in page and "−0.2 km" in page


def test_repeat_spots_are_finer_on_a_short_cable():
    places = [Place(km) for km in (1.0, 1.05, 1.5, 3.0, 3.02, 3.09)]
    cable = Line.parse({"sections": [{"kind": "cable", "length_km": 5}], "stations": [{"name": "A", "at_km": 0}]})
    assert history.repeat_spots(places, cable) == [history.Spot(3.0, 3.09, 3), history.Spot(1.0, 1.05, 2)]


def test_a_finding_does_not_follow_an_event_to_another_line():
    event = event_at(new_line(), 30, found_km=30.2)
    intake.analyse(event, line=new_line("Other"))
    assert event.found_km is None


@pytest.mark.parametrize(
    ("km_per_ms", "percent", "simulated", "offered"),
    [(295.5, 0.1, False, True), (295.5, 0.1, True, False), (295.5, 1, False, False), (285, 1, False, True)],
    ids=["sharper", "simulated", "vaguer", "contradicting"],
)
def test_a_velocity_is_offered_where_it_would_improve_the_line(engineer_client, km_per_ms, percent, simulated, offered):
    measured = {"sections": [0], "velocity_km_per_ms": km_per_ms, "tolerance_percent": percent, "source": "echoes"}
    line = new_line()
    analysis = event_at(line, 30, velocity=measured, simulated=simulated).analyses.get()
    assert ("Save it to the line" in engineer_client.get(analysis.get_absolute_url()).text) == offered
    if offered:
        page = engineer_client.post(f"/analyses/{analysis.pk}/velocity/", follow=True).text
        line.refresh_from_db()
        assert line.parsed().sections[0].velocity_km_per_ms == km_per_ms
        assert "Save it to the line" not in page and "Analyse with the new data" in page


def test_an_event_is_deleted_only_after_a_page_that_says_what_goes(engineer_client):
    event = event_at(new_line(), 30)
    event.analyses.get().share_links.create()
    assert "1 live share link" in engineer_client.get(f"/events/{event.pk}/delete/").text
    assert Event.objects.exists()
    assert [engineer_client.post(f"/events/{event.pk}/delete/").status_code for _ in range(2)] == [302, 302]
    assert not Event.objects.exists()


SIMULATION = {"km": "62,5", "type": "BG", "ohms": "10", "angle_deg": "80", "stations": ["North", "South"]}
SIMULATION |= {"wave_khz": "1000", "quantities": "I", "noise_percent": "0,02"}


def test_a_simulated_fault_is_located_labelled_and_kept_out_of_the_history(engineer_client, work):
    line = new_line()
    first, second = (engineer_client.post(f"/events/simulate/?line={line.pk}", SIMULATION).url for _ in range(2))
    work()
    analysis = Analysis.objects.get()
    assert first == second == analysis.get_absolute_url()
    assert analysis.result["distance_km"] == pytest.approx(62.5, abs=0.3)
    assert (analysis.event.simulated, analysis.event.simulated_km, history.past_faults(line)) == (True, 62.5, [])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"km": "101"}, "only 100 km"),
        ({"wave_khz": ""}, "at least one kind"),
        ({"wave_khz": "1e9"}, "cannot be simulated"),
    ],
)
def test_a_simulation_that_cannot_run_says_why(engineer_client, change, words):
    assert words in engineer_client.post(f"/events/simulate/?line={new_line().pk}", SIMULATION | change).text


@pytest.mark.parametrize(("instrument", "kind"), [("reflectometer", "pulse_echo"), ("test_set", "cable_test")])
def test_a_dead_cable_is_simulated_on_its_instrument(engineer_client, instrument, kind):
    line = new_line(system="ac1", sections=[{"kind": "cable", "length_km": 5}], stations=[{"name": "Set", "at_km": 0}])
    engineer_client.post(
        f"/events/simulate/?line={line.pk}", {"km": 2, "type": "AG", "ohms": 1, "instrument": instrument}
    )
    assert Analysis.objects.get().document["kind"] == kind
