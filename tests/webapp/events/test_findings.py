"""Findings and the history, on lines that have branches and lines that change."""

import json

import pytest

from lines.models import Line, update_line
from lines.places import Place
from lines.reversing import from_other_end
from locator.documents import Line as LineDocument
from tests.lines.samples import MILL
from tests.support.samples import LINE
from tests.webapp.events.samples import Sheet, both_ends, comtrade, event_at, new_line
from tests.webapp.events.test_pages import text_of
from webapp.analyses.models import Analysis, State
from webapp.events import findings, history, intake
from webapp.events.models import Event

pytestmark = pytest.mark.django_db


def replace(line, document):
    line.refresh_from_db()
    return update_line(line, document, revision=line.revision)


@pytest.mark.parametrize(
    ("typed", "place"),
    [
        ({"found_km": "5", "end": "tee:Mill branch"}, Place(36.5, "Mill branch")),
        ({"found_km": "17.2", "end": "last:Mill branch"}, Place(36.5, "Mill branch")),
        ({"found_km": "36.5", "end": "first:Mill branch"}, Place(36.5, "Mill branch")),
        ({"found_km": "30", "end": "first:Mill branch"}, Place(30)),
        ({"found_km": "36.5", "end": "first"}, Place(36.5)),
        ({"tower": "m2"}, Place(36.7, "Mill branch")),
        ({"tower": "M1"}, Place(2)),
        ({"tower": "M1", "end": "tee:Mill branch"}, Place(36.3, "Mill branch")),
        ({"found_km": "23", "end": "tee:Mill branch"}, None),
    ],
)
def test_the_crew_may_count_from_any_end_or_from_the_tee(engineer_client, typed, place):
    event = event_at(new_line(branches=[MILL], towers=[{"name": "M1", "at_km": 2}]), 30)
    engineer_client.post(f"/events/{event.pk}/finding/", typed)
    assert Event.objects.get().found == place


def test_reversing_a_line_moves_neither_a_finding_nor_its_error(viewer_client):
    line = new_line()
    event = event_at(line, 30.0, found_km=30.2)
    line = replace(line, from_other_end(line.parsed()))
    (fault,) = history.past_faults(line)
    assert (fault.found, fault.located, fault.covered) == (Place(69.8), Place(70), True)
    assert fault.error_km == pytest.approx(0.2)
    assert "70 km as the line counts now" in text_of(viewer_client.get(line.get_absolute_url()))
    assert findings.found_on(Event.objects.get(), event.analyses.get().parsed_event().line) == Place(30.2)


def test_a_finding_that_an_edit_cut_off_is_shown_and_returns_when_the_edit_is_undone(engineer_client):
    line = new_line(branches=[MILL])
    event = event_at(line, 30, found_km=36.5, found_branch="Mill branch")
    teed = line.parsed()
    replace(line, LineDocument.parse(LINE))
    assert Event.objects.get().found is None
    assert "found at 36.5 km on Mill branch in revision 1" in text_of(engineer_client.get(event.get_absolute_url()))
    replace(line, teed)
    assert Event.objects.get().found == Place(36.5, "Mill branch")


def uploaded(line, files, km, **marks):
    analysis = intake.create_event(line, {}, files, None, **marks).analysis
    result = {"status": "located", "distance_km": km, "interval_km": [km - 1 / len(files), km + 1 / len(files)]}
    Analysis.objects.filter(pk=analysis.pk).update(state=State.DONE, result=result, workings={})


def test_a_fault_uploaded_twice_counts_once_with_its_sharper_verdict_and_its_finding(viewer_client):
    line = new_line()
    uploaded(line, both_ends(), 30.0)
    uploaded(line, comtrade("copy", "North"), 30.6, found_km=30.1)
    uploaded(line, both_ends(seed=2), 60)
    assert [(fault.located, fault.found, len(fault.again)) for fault in history.past_faults(line)] == [
        (Place(60), None, 0),
        (Place(30), Place(30.1), 1),
    ]
    assert "Repeat spot" not in text_of(viewer_client.get(line.get_absolute_url()))


@pytest.mark.parametrize(("seconds", "km", "count"), [("52.02", 30.3, 1), ("55.00", 30.3, 2), ("52.00", 60, 2)])
def test_other_records_are_of_the_same_fault_only_at_the_same_time_and_place(seconds, km, count):
    line = new_line()
    event_at(line, 30, time="2025-03-14T08:50:52.00")
    event_at(line, km, time=f"2025-03-14T08:50:{seconds}")
    assert len(history.past_faults(line)) == count


def test_a_repeat_spot_does_not_join_like_distances_on_two_legs():
    line = LineDocument.parse(LINE | {"branches": [MILL]})
    places = [Place(40), Place(40.1, "Mill branch"), Place(40.3, "Mill branch")]
    assert history.repeat_spots(places, line) == [history.Spot(40.1, 40.3, 2, "Mill branch")]


def test_an_uploaded_event_document_brings_its_finding_but_hides_it_from_the_analysis(engineer_client):
    line = new_line()
    recordings = [{"station": "North", "file": "n.cfg"}, {"station": "South", "file": "s.cfg"}]
    document = json.dumps({"line": line.document, "recordings": recordings, "found_km": 12.5}).encode()
    analysis = Sheet.of_upload(engineer_client, both_ends() | {"event.json": document}, line).submit()
    assert (analysis.event.found, "found_km" in analysis.document) == (Place(12.5), False)


def test_a_what_if_fault_on_a_branch_is_recorded_at_all_three_ends_and_located_there(engineer_client, work):
    line = new_line(branches=[MILL])
    fields = {"on": "branch:Mill branch", "type": "AG", "ohms": 10, "angle_deg": 80, "wave_khz": 1000}
    fields |= {"stations": ["North", "South", "Mill"], "quantities": "I", "noise_percent": 0.02}
    url = f"/events/simulate/?line={line.pk}"
    assert "runs from 31.5 km to 53.7 km" in text_of(engineer_client.post(url, fields | {"km": 20}))
    engineer_client.post(url, fields | {"km": 40})
    work()
    result = Analysis.objects.get().parsed_result()
    assert (result.branch, result.distance_km) == ("Mill branch", pytest.approx(40, abs=0.3))
    assert (Event.objects.get().simulated_at, history.past_faults(Line.objects.get())) == (Place(40, "Mill branch"), [])
