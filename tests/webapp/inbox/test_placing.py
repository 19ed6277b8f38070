"""Which line and station a file belongs to."""

import io
import zipfile

import numpy as np
import pytest

from tests.support.inbox import new_line, stations_by_event, waiting
from tests.support.storms import LINE, fault, later, recorded
from tests.webapp.api.samples import Api, as_files
from webapp.events.models import Event
from webapp.inbox import placing
from webapp.inbox.folders import fits, folder_name
from webapp.inbox.models import Arrival, Record

NEAR, FAR = fault(22), fault(71)


def anonymous(files, header=b"R17,Bay 4"):
    """Without the station's name, which the simulator writes into the header."""
    return {
        name: header + data[data.index(b",2013") :] if name.endswith("cfg") else data for name, data in files.items()
    }


def three_bays(at, others="Bay"):
    """North's record, with two more sets of currents that are a half and a third of its own."""
    files = anonymous(recorded(NEAR, "North", at, name=f"dfr{at:%M}"))
    config, data = files.values()
    rows = config.decode().split("\r\n")
    currents = [row.split(",") for row in rows[2:8] if row.split(",")[1].startswith("I")]
    places = [int(cells[0]) - 1 for cells in currents]
    more = [
        ",".join([str(1 + 3 * bay + phase), f"{cells[1]} {others}{bay}", *cells[2:]])
        for bay in (2, 3)
        for phase, cells in enumerate(currents)
    ]
    samples = np.frombuffer(data, "<i2").reshape(-1, 10)
    wider = np.hstack([samples, samples[:, 4:][:, places] // 2, samples[:, 4:][:, places] // 3]).astype("<i2")
    header = "\r\n".join([rows[0], "12,12A,0D", *rows[2:8], *more, *rows[8:]])
    return dict(zip(files, [header.encode(), wider.tobytes()], strict=True))


def place(client, line, station, **circuits):
    arrival = Arrival.objects.earliest("pk")
    key = placing.survey_of(arrival).recordings[0].key
    fields = {key: station} | {key + kind: number for kind, number in circuits.items()}
    return client.post(f"/desk/arrivals/{arrival.pk}/?line={line.pk}", fields)


@pytest.mark.parametrize(
    ("folder", "name", "expected"),
    [
        ("HARBOUR 220 KV", "Harbour 220 kV", True),
        ("Sa\u0303o Joa\u0303o", "São João", True),
        *((folder, 'A/B: "2"', True) for folder in ("AB 2", "A_B_ _2_", "a-b 2", "A B 2")),
        ("Mill St", "Mill St.", True),
        ("L12", "L1-2", False),
        ("Line 1", "Line 11", False),
    ],
)
def test_a_folder_fits_a_name_but_for_case_and_what_it_cannot_hold(folder, name, expected):
    assert fits(folder, name) is expected


@pytest.mark.parametrize("name", ["../..", "CON", "a\\b*", "?", ".hidden", "Линия 7/8"])
def test_every_name_has_a_plain_folder_that_fits_it(name):
    folder = folder_name(name)
    assert fits(folder, name) and not set(folder) & set('<>:"/\\|?*') and folder == folder.strip(". ") != "CON"


def test_a_folder_that_fits_two_lines_waits_until_one_is_gone(inbox, viewer_client):
    twin = new_line(name="HARBOUR 220 kV")
    inbox.drop(NEAR, "North")
    inbox.settle()
    assert "fits 2 lines" in "".join(waiting().values())
    twin.delete()
    inbox.round()
    assert (waiting(), stations_by_event()) == ({}, [["North"]])


def test_files_that_came_before_their_line_are_placed_once_it_exists(inbox):
    inbox.put("Mill-Quay/north", anonymous(recorded(NEAR, "North")))
    inbox.settle()
    assert "No line is named “Mill-Quay”" in "".join(waiting().values())
    line = new_line(name="Mill/Quay")
    inbox.round()
    assert Event.objects.get().line == line


def test_a_branchs_station_has_its_folder_too(inbox):
    spur = {"name": "Spur", "from_km": 50, "sections": LINE["sections"], "stations": [{"name": "Mill", "at_km": 100}]}
    new_line(name="Tee", branches=[spur])
    inbox.put("Tee/Mill", recorded(NEAR, "South"))
    inbox.drop(NEAR, "North", line="Tee")
    inbox.settle()
    assert stations_by_event() == [["North", "Mill"]]


def test_a_loose_file_follows_its_recorder_once_that_is_known(inbox):
    inbox.put("", anonymous(recorded(NEAR, "North", name="loose")))
    inbox.settle()
    assert "recorder is not known" in waiting()["loose.cfg"]
    inbox.put("Harbour 220 kV/North", anonymous(recorded(FAR, "North", later(600))))
    inbox.settle()
    inbox.round()
    assert (waiting(), stations_by_event()) == ({}, [["North"], ["North"]])


def test_recorders_that_look_alike_on_two_lines_place_nothing(inbox):
    new_line(name="Other")
    inbox.drop(NEAR, "North")
    inbox.drop(FAR, "North", line="Other")
    inbox.settle()
    inbox.put("", recorded(NEAR, "North", later(600), name="loose"))
    inbox.settle()
    assert "look alike" in waiting()["loose.cfg"] and Record.objects.count() == 2


def test_one_recorders_file_serves_each_line_with_that_lines_currents(inbox, line, engineer_client):
    other = new_line(name="Other")
    inbox.put("Harbour 220 kV/North", three_bays(later(0)))
    inbox.settle()
    assert "3 sets of currents" in "".join(waiting().values())
    assert "Choose this line" in place(engineer_client, line, "North").text
    place(engineer_client, line, "North", I=0)
    place(engineer_client, other, "South", I=1)
    inbox.put("dump", three_bays(later(600)))
    inbox.put("Harbour 220 kV/North", three_bays(later(1200)))
    inbox.settle()
    used = [(e.line, r["station"], *r["channels"]["IA"]) for e in Event.objects.all() for r in e.evidence["recordings"]]
    assert sorted(used, key=str) == [(line, "North", "IA")] * 3 + [(other, "South", "IA Bay2")] * 3


def test_reactors_currents_in_a_bays_record_need_no_person(inbox):
    inbox.put("Harbour 220 kV/North", three_bays(later(0), others="REACTOR "))
    inbox.settle()
    assert (waiting(), stations_by_event()) == ({}, [["North"]])


def test_a_waiting_record_is_listed_once_when_its_header_comes_late_and_keeps_its_folders_station(
    inbox, line, engineer_client
):
    for files in (three_bays(later(0)), {"dfr00.hdr": b"Trip"}):
        inbox.put("Harbour 220 kV/north", files)
        inbox.settle()
    arrival = Arrival.objects.get()
    assert len(arrival.hashes()) == 3
    assert '<option value="North" selected>' in engineer_client.get(f"/desk/arrivals/{arrival.pk}/").text


def test_an_archive_of_both_ends_in_the_lines_folder_is_one_event(inbox):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (recorded(NEAR, "North") | recorded(NEAR, "South")).items():
            archive.writestr(name, content)
    inbox.put("Harbour 220 kV", {"trip.zip": packed.getvalue()})
    inbox.settle()
    assert stations_by_event() == [["North", "South"]]


def test_a_record_in_both_ends_folders_is_used_once_until_a_person_says_where(inbox, line, engineer_client):
    inbox.put("Harbour 220 kV/South", recorded(NEAR, "North"))
    inbox.settle()
    inbox.drop(NEAR, "North")
    inbox.settle()
    assert "came from South before" in "".join(waiting().values())
    place(engineer_client, line, "North")
    inbox.settle()
    assert (waiting(), stations_by_event()) == ({}, [["North"]])


def test_a_waiting_file_opens_as_an_upload(inbox, engineer_client):
    inbox.put("", recorded(NEAR, "North"))
    inbox.settle()
    engineer_client.post(f"/desk/arrivals/{Arrival.objects.get().pk}/upload/")
    assert (waiting(), Event.objects.get().is_draft, Event.objects.get().files.count()) == ({}, True, 2)


def test_the_api_takes_single_records_into_the_same_path(inbox, line, engineer):
    def send(end, **fields):
        return Api(engineer).post("/api/inbox/", {"files": as_files(recorded(NEAR, end))} | fields)

    inbox.drop(NEAR, "North")
    inbox.settle()
    first, again = (send("South", line=line.pk, station="south") for _ in range(2))
    assert (first.status_code, again.status_code, first.json()) == (201, 200, again.json())
    assert first.json()["records"] == [
        {"line": line.pk, "station": "South", "event": str(Event.objects.get().pk), "aside": ""}
    ]
    assert stations_by_event() == [["North", "South"]]
    assert "Give 'line' too" in send("North", station="North").json()["detail"]
    junk = Api(engineer).post("/api/inbox/", {"files": as_files({"a.pdf": b"%PDF"}), "line": "Harbour 220 kV"}).json()
    assert junk["step"] == "unreadable" and junk["problem"] == waiting()["a.pdf"]
