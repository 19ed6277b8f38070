import json

import pytest

from lines.models import Line
from tests.webapp.api.samples import LINE


def test_a_line_comes_back_as_it_was_sent_and_is_stored_once(api):
    first, second = api.send("/api/lines/", LINE), api.send("/api/lines/", LINE)
    assert (first.status_code, second.status_code) == (201, 200)
    assert api.get("/api/lines/").json()["results"] == [first.json()]
    assert first.json()["document"] == LINE | {"version": 1}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_document_may_come_in_an_encoding_of_windows(api, encoding):
    body = json.dumps(LINE | {"name": "Süd – Север"}, ensure_ascii=False).encode(encoding)
    assert api.generic("POST", "/api/lines/", body, "application/json").json()["name"] == "Süd – Север"


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        (json.dumps(LINE | {"sections": [{"kind": "cable", "length_km": -1}]}), 400, "sections[0].length_km"),
        (json.dumps(LINE | {"voltage": 220}), 400, "voltage: no such field"),
        (json.dumps(LINE | {"voltage_kv": float("nan")}), 400, "voltage_kv"),
        (json.dumps(LINE | {"name": "a\0b"}), 400, "U+0000"),
        (json.dumps(LINE | {"name": "a\ud800b"}), 400, "U+D800"),
        ('{"name": }', 400, "line 1, column 10"),
        ("[]", 400, "JSON object"),
        ("[" * 500 + "]" * 500, 400, "nested"),
        ("[" * 100_000, 400, "nested"),
        (" " * 17_000_000, 413, "too large"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_a_bad_document_is_refused_with_its_cause(api, body, code, words):
    response = api.post("/api/lines/", body, content_type="application/json")
    assert (response.status_code, Line.objects.count()) == (code, 0)
    assert words in response.json()["detail"]


def test_the_second_of_two_edits_is_told_and_the_first_stands(api, line_id):
    path = f"/api/lines/{line_id}/?revision=1"
    assert api.send(path, LINE | {"name": "First"}, "put").json()["revision"] == 2
    second = api.send(path, LINE | {"name": "Second"}, "put")
    assert second.status_code == 409
    assert "engineer changed this line" in second.json()["detail"]
    assert Line.objects.get().name == "First"


@pytest.mark.parametrize("query", ["", "?revision=", "?revision=x", f"?revision={10**30}"])
def test_an_edit_must_name_its_revision(api, line_id, query):
    response = api.send(f"/api/lines/{line_id}/{query}", LINE | {"name": "Changed"}, "put")
    assert (response.status_code, Line.objects.get().name) == (400, "Harbour")


def test_a_line_is_deleted_only_after_its_events(api, line_id):
    event = api.typed_event(line=line_id)
    paths = [f"/api/lines/{line_id}/", f"/api/events/{event['id']}/"]
    assert [api.delete(path).status_code for path in (*paths, *paths)] == [409, 204, 204, 404]


def test_a_wrong_address_or_media_type_is_answered_in_json_with_the_remedy(api):
    assert "ends in a slash" in api.send("/api/lines", LINE).json()["detail"]
    assert "application/json" in api.post("/api/lines/", {"name": "Harbour"}).json()["detail"]
