"""Accepting what a line has learned, going back, and taking it elsewhere."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

import locator
from lines.models import Line
from locator.documents import Event
from tests.support.web import run_learning
from tests.webapp.api.samples import Api
from tests.webapp.learning.samples import LINE, TRUE_KM_PER_MS, add_fault, line_with_a_past, stamps
from webapp.events import history, intake
from webapp.learning.models import Learning
from webapp.operations.backup import back_up
from webapp.operations.restore import restore
from webapp.reports.models import ShareLink

# On the stated velocity, a fault 90 km from the middle reads 1 % farther out.
STATED_KM = 100 - 90 * 297 / TRUE_KM_PER_MS


@pytest.fixture
def line(db):
    line = line_with_a_past()
    run_learning()
    return line


@pytest.fixture
def decide(line, engineer_client):
    return lambda choice: engineer_client.post(f"/lines/{line.pk}/learning/", {"choice": choice}, follow=True)


@pytest.fixture
def api(engineer):
    return Api(engineer)


def analysed(event):
    analysis = intake.analyse(event)
    run_learning()
    analysis.refresh_from_db()
    return analysis


def in_use(line):
    return line.calibrations.filter(in_use=True).values_list("number", flat=True).first()


def test_only_analyses_after_the_click_use_it_and_they_say_so(line, decide, viewer_client):
    event = add_fault(line, 10, found=False)
    before = analysed(event)
    decide(f"use {line.calibrations.first().number}")
    after = analysed(event)
    decide("stated")
    back = analysed(event)

    results = [each.parsed_result() for each in event.analyses.order_by("number")]
    assert [each.distance_km for each in results] == pytest.approx([STATED_KM, 10, STATED_KM], abs=0.15)
    said = ["has learned from 5 events" in viewer_client.get(a.get_absolute_url()).text for a in (before, after, back)]
    assert said == [False, True, False]
    assert Line.objects.values_list("document", "revision").get() == (line.document, 1)


def test_the_page_shows_values_teachers_replays_and_a_wrong_finding(line, viewer_client):
    intake.create_event(line, stamps(60) | {"found_km": 100}, {}, None, title="<b>Wrong</b>")
    run_learning()
    page = viewer_client.get(line.get_absolute_url())

    shown = page.context["shown"]
    velocity = next(row for row in shown.values if row.value.name == "Wave velocity")
    assert (velocity.value.stated, velocity.value.learned) == (297, pytest.approx(TRUE_KM_PER_MS, abs=0.5))
    assert {1, 2} <= {each.number for each in velocity.teachers} <= {1, 2, 3, 4}
    [worth] = shown.worth
    assert (worth.count, worth.covered, worth.stated_km) == (4, 4, pytest.approx(0.78, abs=0.02))
    assert worth.learned_km < 0.1
    assert "&lt;b&gt;Wrong&lt;/b&gt;</a>: The finding at 100" in page.text
    assert "Accept it</button>" not in page.text


def test_a_line_accepts_by_itself_until_an_engineer_goes_back(line, decide):
    decide("automatic")
    add_fault(line, 60)
    run_learning()
    assert in_use(line) == 2

    decide("use 1")
    add_fault(line, 140)
    run_learning()
    assert (in_use(line), line.calibrations.first().number) == (1, 3)


def test_a_calibration_that_was_replaced_while_the_page_was_open_is_not_accepted_unseen(line, decide):
    add_fault(line, 60)
    run_learning()
    assert "A newer one may have replaced it" in decide("use 1").text
    assert in_use(line) is None


def test_new_sections_discard_the_learned_velocity_until_an_engineer_accepts_it_again(line, decide, api):
    decide("automatic")
    rebuilt = LINE | {"sections": [LINE["sections"][0] | {"velocity_km_per_ms": 296}]}
    api.send(f"/api/lines/{line.pk}/?revision=1", rebuilt, "put")
    run_learning()
    line.refresh_from_db()

    distance_km = analysed(add_fault(line, 10, found=False)).parsed_result().distance_km
    assert distance_km == pytest.approx(100 - 90 * 296 / TRUE_KM_PER_MS, abs=0.05)
    assert "sections have been edited since calibration 1" in decide("").text


def test_a_newly_stated_delay_does_not_add_to_the_learned_one(line, decide, api):
    decide("use 1")
    stations = [LINE["stations"][0] | {"delay_us": 2}, LINE["stations"][1]]
    api.send(f"/api/lines/{line.pk}/?revision=1", LINE | {"stations": stations}, "put")
    assert in_use(line) is None


def test_reversing_the_ends_keeps_the_calibration_and_the_findings(line, decide, engineer_client):
    decide("automatic")
    engineer_client.post(f"/lines/{line.pk}/reverse/", {"revision": 1})
    line.refresh_from_db()
    first = analysed(add_fault(line, 10, found=False))

    assert first.parsed_result().distance_km == pytest.approx(190, abs=0.15)
    events = line.calibrations.get(in_use=True).parsed().events
    assert [(each.found_km, each.reason) for each in events[:4]] == [(km, None) for km in (185, 18, 169, 30)]


def test_starting_again_forgets_the_earlier_events_until_they_are_asked_for(line, decide):
    decide("automatic")
    decide("forget")
    assert in_use(line) is None
    event = add_fault(line, 60)
    run_learning()
    assert line.calibrations.first().event_ids == [str(event.pk)]

    decide("remember")
    run_learning()
    assert len(line.calibrations.first().event_ids) == 5


def test_a_fault_located_with_its_own_finding_does_not_flatter_the_history(line, decide, client):
    decide("use 1")
    analysis = analysed(line.events.get(title="Fault at 15"))

    assert history.accuracy(history.past_faults(line)).count == 3
    link = ShareLink.objects.create(analysis=analysis).get_absolute_url()
    assert "own records and finding" in client.get(link).text
    exported = client.get(f"{link}report.json").text
    assert "Wave velocity" in exported
    assert "Fault at 182" not in exported


def test_an_exported_line_brings_its_calibration_and_a_poorer_one_does_not_replace_it(line, decide, engineer_client):
    decide("use 1")
    exported = engineer_client.get(f"/lines/{line.pk}/export/").json() | {"name": "Copy"}
    engineer_client.post("/lines/import/", {"file": SimpleUploadedFile("line.json", json.dumps(exported).encode())})
    copy = Line.objects.get(name="Copy")
    engineer_client.post(f"/lines/{copy.pk}/learning/", {"choice": "automatic"})
    result = analysed(add_fault(copy, 10)).parsed_result()

    assert (result.distance_km, result.learned_from) == (pytest.approx(10, abs=0.15), 4)
    assert engineer_client.get(f"/lines/{copy.pk}/export/").json() == exported
    assert "learned" not in copy.document


def test_a_program_calibrates_accepts_and_gets_a_document_for_locate(db, api):
    url = f"/api/lines/{line_with_a_past().pk}/learning/"
    asked = api.post(url)
    assert (asked.status_code, asked.json()["state"], asked.json()["learned"]) == (202, "queued", None)
    run_learning()
    answer = api.send(url, {"in_use": api.get(url).json()["calibrations"][0]["number"]}, "patch").json()

    assert (answer["state"], answer["in_use"], len(answer["events"])) == ("done", 1, 4)
    found = locator.locate(Event.parse(stamps(10) | {"line": answer["document"]}), {})
    assert found.result.distance_km == pytest.approx(10, abs=0.15)
    refused = api.send(url, {"automatic": True, "in_use": 7}, "patch")
    assert (refused.status_code, api.get(url).json()["automatic"]) == (400, False)
    assert "learned" not in api.send(url, {"in_use": None}, "patch").json()["document"]


@pytest.mark.django_db(transaction=True)
def test_a_backup_keeps_the_calibration_and_the_choices(line, decide, tmp_path):
    decide("automatic")
    document = line.calibrated()
    back_up(tmp_path / "backup.zip")
    call_command("flush", interactive=False)
    restore(tmp_path / "backup.zip")

    assert "learned" in document
    assert Line.objects.get().calibrated() == document
    assert (Learning.objects.get().automatic, Learning.objects.get().state) == (True, "done")
