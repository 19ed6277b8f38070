import json

import pytest

from locator.documents.errors import InputError
from locator.recordings.loading import load_event, load_line
from tests.locator.recordings.formats.files import pair

LINE = {"name": "São João", "sections": [{"kind": "cable", "length_km": 5}], "stations": [{"name": "N", "at_km": 0}]}


def event(line, file="r.cfg"):
    return json.dumps({"line": line, "recordings": [{"station": "N", "file": file}]}).encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_line_is_the_same_in_any_encoding(encoding):
    assert load_line(json.dumps(LINE, ensure_ascii=False).encode(encoding)).name == "São João"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b'{"name": "x",\n "sections": [1,5,]}', "line 2, column 19"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"name": "a", "name": "b"}', "'name' twice"),
        (b"[]", "line is not valid"),
        (b" " * (16 * 2**20 + 1), "limit is 16 MB"),
    ],
    ids=["empty", "syntax", "depth", "repeat", "shape", "size"],
)
def test_a_bad_document_is_refused_with_its_cause(data, words):
    with pytest.raises(InputError, match=words):
        load_line(data)


@pytest.mark.parametrize("line", [LINE, "../line.json"])
@pytest.mark.parametrize("file", ["A/r.cfg", "A\\R.CFG"])
def test_an_event_on_disk_brings_its_line_and_its_recordings_parts(tmp_path, line, file):
    (tmp_path / "e/A").mkdir(parents=True)
    (tmp_path / "line.json").write_text(json.dumps(LINE))
    (tmp_path / "e/event.json").write_bytes(event(line, file))
    for name, data in (pair() | pair(name="other")).items():
        (tmp_path / "e/A" / name).write_bytes(data)
    loaded, files = load_event(tmp_path / "e/event.json")
    assert loaded.line.length_km == 5
    assert list(files.values()) == list(pair().values())


def test_a_missing_file_is_named(tmp_path):
    (tmp_path / "event.json").write_bytes(event(LINE))
    with pytest.raises(InputError, match=r"r\.cfg: No such file"):
        load_event(tmp_path / "event.json")
