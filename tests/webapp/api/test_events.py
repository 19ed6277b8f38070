import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from lines.models import Line
from tests.webapp.api.samples import FAULT_KM, LINE, Api, arrivals, as_file, as_files, recorded
from webapp.analyses.models import Analysis
from webapp.events.models import Event, StoredFile


def under(*names):
    """The two ends' .cfg and .dat under other names."""
    return [as_file(name, content) for name, content in zip(names, recorded().values(), strict=False)]


def recordings(**files):
    return [{"station": station, "file": file} for station, file in files.items()]


def stored():
    return [model.objects.count() for model in (Line, Event, Analysis, StoredFile)]


def put_form(api, path, form):
    return api.put(path, encode_multipart(BOUNDARY, form), content_type=MULTIPART_CONTENT)


def test_one_call_locates_a_fault_and_repeating_it_makes_no_duplicate(api, work):
    def call():
        return api.post("/api/events/", {"line": as_file("line.json", LINE), "files": as_files(recorded())})

    first = call()
    work()
    second = call()
    assert (first.status_code, second.status_code) == (201, 200)
    assert first.json()["analysis"]["state"] == "queued"
    assert second.json()["analysis"]["result"]["distance_km"] == pytest.approx(FAULT_KM, abs=0.3)
    assert stored() == [1, 1, 1, 4]


def test_the_same_call_from_four_clients_at_once_makes_one_line_and_one_event(transactional_db, engineer):
    def call(api):
        try:
            return api.post("/api/events/", {"line": json.dumps(LINE), "files": as_files(recorded())}).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(call, [Api(engineer) for _ in range(4)])) == [200, 200, 200, 201]
    assert stored() == [1, 1, 1, 4]


def test_the_command_lines_event_file_works_beside_the_files_that_it_names(api):
    event = {"line": "../lines/line.json", "recordings": recordings(North="a/one.cfg", Port="b\\TWO.cfg")}
    files = [as_file("line.json", LINE), *under("one.cfg", "one.dat", "two.cfg", "two.dat")]
    answer = api.post("/api/events/", {"event": as_file("event.json", event), "files": files, "title": "Storm"}).json()
    assert answer["document"]["recordings"] == recordings(North="one.cfg", Port="two.cfg")
    assert (answer["title"], len(answer["files"])) == ("Storm", 4)


def test_two_ends_with_one_file_name_are_never_told_apart_by_a_guess(api, line_id, work):
    def call(north, port, paths=()):
        event = json.dumps({"line": line_id, "recordings": recordings(North=north, Port=port)})
        files = under("r.cfg", "r.dat", "r.cfg", "r.dat")
        return api.post("/api/events/", {"event": event, "files": files, "paths": paths}).json()

    assert "any of r.cfg, 2/r.cfg" in call("a/r.cfg", "b/r.cfg")["detail"]
    assert "once for each" in call("a/r.cfg", "b/r.cfg", ["a/r.cfg", "b/r.cfg"])["detail"]
    call("r.cfg", "2/r.cfg")
    call("a/r.cfg", "b/r.cfg", ["a/r.cfg", "a/r.dat", "b/r.cfg", "b/r.dat"])
    work()
    assert [each.result["distance_km"] for each in Analysis.objects.all()] == pytest.approx([FAULT_KM] * 2, abs=0.3)


def test_an_upload_without_a_body_asks_for_files(api):
    assert "No file arrived" in api.generic("POST", "/api/uploads/").json()["detail"]


def test_a_path_in_a_document_is_not_opened(api, line_id, tmp_path):
    for name, content in {"line.json": json.dumps(LINE).encode(), **recorded()}.items():
        (tmp_path / name).write_bytes(content)
    for event in (
        {"line": str(tmp_path / "line.json"), "arrivals": arrivals()},
        {"line": line_id, "recordings": recordings(North=str(tmp_path / next(iter(recorded()))))},
    ):
        assert "was not uploaded" in api.send("/api/events/", event).json()["detail"]
    assert stored() == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ({"line": ""}, "has no line"),
        ({"line": "Harbour"}, "takes an id or a document"),
        ({"line": str(10**30)}, "No line has the id"),
        ({"line": json.dumps(LINE | {"stations": [{"name": n, "at_km": 0} for n in "XY"]})}, "which station"),
        ({"file": "north.cfg"}, "no field 'file'"),
        ({"files": "north.cfg"}, "files=@name"),
        ({"title": ["a", "b"]}, "twice"),
        ({"title": "x" * 201}, "title"),
        ({"event": '{"kind": "storm"}'}, "kind"),
        ({"event": '{"recordings": [7]}'}, "recordings[0]"),
        ({"event": '{"recordings": [{"station": "East", "file": "x"}]}'}, "no station 'East'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_event_names_the_cause_and_leaves_nothing_behind(api, form, words):
    response = api.post("/api/events/", {"line": json.dumps(LINE), "files": as_files(recorded())} | form)
    assert (response.status_code, stored()) == (400, [0, 0, 0, 0])
    assert words in response.json()["detail"]


@pytest.mark.parametrize("where", ["django.core.files.storage.Storage.save", "tempfile.TemporaryFile"])
def test_a_full_disk_is_named(api, monkeypatch, settings, where):
    def full(*args, **kwargs):
        raise OSError(28, "No space left on device")

    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 1
    monkeypatch.setattr(where, full)
    response = api.post("/api/events/", {"line": json.dumps(LINE), "files": as_files(recorded())})
    assert (response.status_code, stored()) == (507, [0, 0, 0, 0])
    assert "No space left on device" in response.json()["detail"]


def test_an_events_document_can_be_edited_and_sent_back(api):
    event = api.typed_event(title="Storm")
    path = f"/api/events/{event['id']}/"
    assert api.send(path, event["document"], "put").json()["analysis"]["number"] == 1
    changed = api.send(path, event["document"] | {"arrivals": arrivals(5)}, "put").json()
    assert (changed["analysis"]["number"], changed["title"]) == (2, "Storm")
    assert api.get(f"/api/analyses/{event['analysis']['id']}/document/").json()["arrivals"] == arrivals()


def test_the_far_end_may_follow_later_but_not_under_a_name_that_is_taken(api, line_id, work):
    event = api.post("/api/events/", {"line": line_id, "files": as_files(recorded())[:2]}).json()
    path, taken = f"/api/events/{event['id']}/", event["files"][0]["name"]
    assert put_form(api, path, {"files": [as_file(taken, b"other")]}).status_code == 409
    assert put_form(api, path, {"files": as_files(recorded())[2:3]}).status_code == 400
    assert api.get(path).json()["files"] == event["files"]
    for _ in range(2):
        assert put_form(api, path, {"files": as_files(recorded())[2:]}).json()["analysis"]["number"] == 2
    work()
    assert api.get(path).json()["analysis"]["result"]["distance_km"] == pytest.approx(FAULT_KM, abs=0.3)


def test_an_upload_says_what_it_holds_and_becomes_an_event(api, line_id):
    first, second = (api.post("/api/uploads/", {"files": under("a.cfg", "a.dat", "b.cfg")}) for _ in range(2))
    assert (first.status_code, second.status_code) == (201, 200)
    upload = first.json()
    assert [(each["file"], each["station"]) for each in upload["contents"]["recordings"]] == [("a.cfg", "North")]
    assert [each["file"] for each in upload["contents"]["problems"]] == ["b.cfg"]
    assert api.get("/api/events/").json()["count"] == 0

    request = {"upload": upload["id"], "line": line_id, "recordings": recordings(North="a.cfg")}
    assert [api.send("/api/events/", request).status_code for _ in range(2)] == [201, 200]
    assert api.get(f"/api/events/{upload['id']}/").json()["analysis"]["number"] == 1
    assert api.get("/api/uploads/").json()["count"] == 0
