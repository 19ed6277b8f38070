from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locator.documents.errors import InputError
from tests.webapp.events.samples import Sheet, new_line
from webapp.events import pasted
from webapp.events.forms.typed import TypedForm
from webapp.events.models import Event

STATIONS = ["North", "Port Royal"]


def read(box, text):
    form = TypedForm({box: text}, STATIONS, "ac3", final=True)
    return form.evidence() if form.is_valid() else " ".join(form.errors.get(box, ["In a cell"]))


@pytest.mark.parametrize(
    "text",
    [
        "North\t100.5\t300\nPort Royal\t1250",
        "\ufeffStation;Front 1;Front 2\r\nnorth ;100,5;300\r\n\r\nPORT ROYAL;1 250;\r\n",
        'Station,t1,t2\nNorth,"100,5",300\nPort Royal,1250,',
        "Station\tt1 (ms)\tt2 [ms]\nNorth\t0,1005\t0,3\nPort Royal\t1,25",
        "Event 7\nNorth\tPort Royal\n100,5\t1250\n300\t",
        "North\tPort Royal\n100,5\t1250\n300\t",
        "Front\tNorth\tPort Royal\nFirst\t100,5\t1250\nSecond\t300\t",
        "North\t100,5 µs\nNorth\t300000 ns\nPort Royal\t1.25 ms",
        "100,5\t300\n1250",
        "Station\tAt (km)\tFirst\tSecond\nNorth\t0\t100,5\t300\nPort Royal\t100\t1250",
        "North 100,5 µs, 0,3 ms\nPort Royal 1250",
        "North  100,5  300\nPort Royal  1250",
        "North\t100.5\t300\nPort Royal\t1,250",
        "North\t100,5\t300\nPort Royal\t1.250 µs",
        "North\t100,500\t300\nPort Royal\t1250",
        "Front 2\tFront 1\tStation\tRemarks\n300\t100.5\tNorth\tchecked\n\t1250\tPort Royal",
        "North\t14.03.2025\t00:00:00,0001005\t00:00:00.0003\nPort Royal\t2025-03-14 00:00:00.00125",
    ],
)
def test_time_stamps_read_alike_in_every_layout(text):
    assert read("pasted_times", text) == {
        "arrivals": [{"station": "North", "times_us": [100.5, 300]}, {"station": "Port Royal", "times_us": [1250]}]
    }


def test_a_station_is_known_however_its_accents_are_composed():
    assert pasted.time_stamps("Su\u0308d\t100", ["Nord", "Süd"]) == {"Süd": ["100"]}


def test_a_time_of_day_keeps_its_nanoseconds():
    early, late = read("pasted_times", "North\t23:59:59.999999001\t23:59:59.999999002")["arrivals"][0]["times_us"]
    assert late - early == pytest.approx(0.001, rel=0.02)


@pytest.mark.parametrize(
    "text",
    [
        "North\tVA\t127000\t0\nNorth\tIA\t1500\t-80.5",
        "Station;Quantity;Magnitude;Angle\nNorth;UL1;127 kV;0°\n;IL1;1,5 kA;−80,5°",
        "Station\tVA (kV)\tVA angle\tIA (kA)\tIA angle\nNorth\t127\t0\t1,5\t-80,5",
        "Station\tVA (kV)\tdeg\tIA (A)\tdeg\nNorth\t127\t0\t1500\t-80,5",
        "Station\tVA_kV\tIA_kA\tVA_deg\tIA_deg\nNorth\t127\t1,5\t0\t-80,5",
        "Station\tPhasor\tAngle\tRMS\nNorth\tVa\t0\t127000\nNorth\tIa\t-80,5\t1500",
        "North\tVA\t127\tkV\t0\nNorth\tIA (kA)\t1,5\t-80,5",
        "North\tVA\t127 kV∠0°\tIA\t1500∠-80.5°",
        "North\t127000\t0\t1500\t-80,5",
        "North\tVA\t127,000\t0\nNorth\tIA\t1,500\t-80.5",
        "North;VA;127.000;0\nNorth;IA;1,500 kA;-80,5",
        "Angle,Magnitude,Quantity,Station\n0,127000,VA,North\n-80.5,1500,IA,North",
        "North VA 127 kV 0\nNorth IA 1,5 kA -80,5",
        "North, VA, 127 kV, 0\nNorth, IA, 1500, -80.5",
        "Station\tVA (kV)\t\tIA (kA)\nNorth\t127\t0\t1,5\t-80,5",
    ],
)
def test_phasors_read_alike_in_every_layout(text):
    assert read("pasted_phasors", text) == {
        "phasors": [{"station": "North", "state": "fault", "VA": [127000, 0], "IA": [1500, -80.5]}]
    }


def test_a_row_may_be_marked_as_before_the_fault():
    phasors = read("pasted_phasors", "North\tIA\t900\t-70\nNorth\tpre-fault\tIA\t200\t-5")["phasors"]
    assert {each["state"]: each["IA"] for each in phasors} == {"fault": [900, -70], "prefault": [200, -5]}


@pytest.mark.parametrize(
    ("box", "text", "words"),
    [
        ("pasted_times", "North\t1\nEast\t2", "no station “East”"),
        ("pasted_times", "100\t300", "Start each row with its station"),
        ("pasted_times", "North\t300\t100", "In a cell"),
        ("pasted_times", "North\t\t300\nPort Royal\t1\t2", "In a cell"),
        pytest.param("pasted_times", "North\tPort Royal" + "\tx" * 40_000 + "\n1\t2" * 20_000, "cells", id="vast"),
        ("pasted_times", "just words", "no times"),
        ("pasted_phasors", "Station\tVA peak\tangle\nNorth\t1\t0", "rms"),
        ("pasted_phasors", "North\tVA\t127000", "magnitude and its angle"),
        ("pasted_phasors", "North\tVA\t1\t0\nNorth\tVA\t2\t0", "given twice"),
        ("pasted_phasors", "North\t1\t2\t3\t4\t5\t6", "which phasors"),
        ("pasted_phasors", "North\tVA\t127 kA\t0", "In a cell"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(box, text, words):
    assert words in read(box, text)


CELLS = st.sampled_from(["North", "Port Royal", "VA", "IB (kA)", "1,5", "-3", "", "kV", "load", "2∠3", "∠", '"', "x"])


@settings(max_examples=150)
@given(st.lists(st.lists(CELLS | st.text(max_size=3), max_size=6), max_size=4), st.sampled_from("\t;, "))
def test_any_table_is_read_or_refused_with_a_reason(rows, delimiter):
    text = "\n".join(map(delimiter.join, rows))
    with suppress(InputError):
        assert set(pasted.time_stamps(text, STATIONS)) <= set(STATIONS)
    with suppress(InputError):
        assert {station for station, _, _ in pasted.phasors(text, STATIONS)} <= set(STATIONS)


def test_typed_time_stamps_locate_a_fault_and_a_second_click_adds_nothing(engineer_client, work):
    sheet = Sheet(engineer_client, f"/events/typed/?line={new_line().pk}")
    # 30 km and 70 km at 296 km/ms
    typed = {"Front 1 at North": "101,351", "Front 1 at South": "236,486"}
    analysis = sheet.submit(typed)
    assert (sheet.submit(typed), Event.objects.count()) == (analysis, 1)
    work()
    analysis.refresh_from_db()
    assert analysis.result["distance_km"] == pytest.approx(30, abs=0.001)


def test_an_error_keeps_what_was_typed(engineer_client):
    sheet = Sheet(engineer_client, f"/events/typed/?line={new_line().pk}")
    assert sheet.submit() is None and "no evidence yet" in sheet.text
    assert sheet.submit({"Front 1 at North": "1o1", "Magnitude of VA at South during the fault": "5"}) is None
    assert sheet["Front 1 at North"] == "1o1" and "Give this too" in sheet.text
    assert not Event.objects.exists()


def test_a_cable_test_is_typed_with_its_kind_and_can_be_corrected(engineer_client):
    line = new_line(system="ac1", stations=[{"name": "Set", "at_km": 0}])
    sheet = Sheet(engineer_client, f"/events/typed/?line={line.pk}")
    first = sheet.change(pasted_phasors="VA\t353,6\t0\nIA\t35,1\t-1,1").submit(severed="on")
    assert (first.document["kind"], first.document["severed"]) == ("cable_test", True)
    again = Sheet(engineer_client, f"/events/{first.event_id}/evidence/")
    second = again.submit({"Angle of IA at Set during the fault": "-1,2"})
    assert (second.document["severed"], second.document["phasors"][0]["IA"]) == (True, [35.1, -1.2])


def test_typed_values_never_slip_to_another_lines_stations(engineer_client):
    other = new_line("Other", stations=[{"name": "South", "at_km": 0}, {"name": "East", "at_km": 100}])
    sheet = Sheet(engineer_client, f"/events/typed/?line={new_line().pk}")
    sheet.change({"Front 1 at North": "1", "Front 1 at South": "2"}, line=other.pk)
    assert (sheet["Front 1 at South"], sheet["Front 1 at East"]) == ("2", "")
    assert "no station North" in sheet.text


def test_typing_the_values_of_an_event_that_has_changed_since_leaves_that_event_alone(engineer_client):
    sheet = Sheet(engineer_client, f"/events/typed/?line={new_line().pk}")
    first = sheet.submit({"Front 1 at North": "1"})
    Sheet(engineer_client, f"/events/{first.event_id}/evidence/").submit({"Front 1 at North": "2"})
    again = sheet.submit({"Front 1 at North": "1"})
    assert again.event != first.event and again.document == first.document
