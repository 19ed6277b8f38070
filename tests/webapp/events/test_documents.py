import json

import pytest

from lines.models import Line
from tests.support.samples import LINE
from tests.webapp.events.samples import Sheet, both_ends, comtrade, new_line, zipped

# Against what the files' order suggests.
EVENT = {
    "line": "line.json",
    "recordings": [
        {"station": "South", "file": "1/first.cfg", "channels": {"IA": "-IA"}},
        {"station": "North", "file": ".\\2\\SECOND.DAT", "delay_us": 0.4},
    ],
}
RECORDINGS = comtrade("1/first") | comtrade("2/second", seed=2)


def document(name, content):
    return {name: json.dumps(content).encode()}


FOLDER = RECORDINGS | document("event.json", EVENT) | document("line.json", LINE | {"name": "Harbour"})


def test_a_line_document_in_the_folder_can_be_used_and_is_created_once(engineer_client):
    line = document("storm/line.json", LINE | {"name": "From the folder"})
    for seed in (1, 2):
        sheet = Sheet.of_upload(engineer_client, both_ends(seed) | line).change(import_line="storm/line.json")
        assert sheet.submit().event.line == Line.objects.get(name="From the folder")


def test_a_line_document_is_offered_though_the_recorders_are_known_on_another_line(engineer_client):
    known = new_line("Length only")
    Sheet.of_upload(engineer_client, both_ends(), known).submit()
    sheet = Sheet.of_upload(engineer_client, both_ends(2) | document("line.json", LINE | {"name": "Surveyed"}))
    assert sheet["line"] == str(known.pk) and "describes the line “Surveyed”" in sheet.text
    assert "describes the line" not in sheet.change(import_line="line.json").text


@pytest.mark.parametrize(
    "files",
    [
        {f"storm/{name}": content for name, content in FOLDER.items()},
        {"storm.zip": zipped({f"storm/{name}": content for name, content in FOLDER.items()})},
        {name.rpartition("/")[2]: content for name, content in FOLDER.items()},
    ],
    ids=["folder", "zip", "loose files"],
)
def test_an_event_document_gives_the_line_stations_and_channels(engineer_client, files):
    new_line("Another")
    line = new_line("Harbour")
    analysis = Sheet.of_upload(engineer_client, files).submit()
    first, second = analysis.document["recordings"]
    assert analysis.event.line == line
    assert (first["station"], first["channels"]) == ("South", {"IA": "-IA"})
    assert (second["station"], second["delay_us"]) == ("North", 0.4)


def test_an_event_document_may_name_an_archive_inside_the_zip(engineer_client):
    event = {"recordings": [{"station": "South", "file": "a.zic"}, {"station": "North", "file": "b.zic"}]}
    inner = {"a.zic": zipped(comtrade("rec")), "b.zic": zipped(comtrade("rec", seed=2))}
    sheet = Sheet.of_upload(engineer_client, {"all.zip": zipped(inner | document("e.json", event))}, new_line())
    assert sheet.stations() == ["South", "North"]


def test_an_event_document_alone_brings_its_line_kind_settings_and_typed_evidence(engineer_client):
    stated = {
        "kind": "energisation",
        "settings": {"wavelet": "haar"},
        "arrivals": [{"station": "North", "times_us": [100.5]}, {"station": "South", "times_us": [230.0]}],
    }
    sheet = Sheet.of_upload(engineer_client, document("e.json", stated | {"line": LINE | {"name": "Inline"}}))
    analysed = sheet.change(import_line="e.json").submit().document
    assert analysed["line"]["name"] == "Inline"
    assert {field: analysed[field] for field in stated} == stated


def test_an_event_document_that_is_dropped_later_is_applied_and_can_be_overruled(engineer_client):
    sheet = Sheet.of_upload(engineer_client, RECORDINGS, new_line())
    assert sheet.stations() == ["North", "South"]
    sheet.add(document("event.json", EVENT))
    assert sheet.stations() == ["South", "North"]
    analysis = sheet.change(action="swap").submit()
    assert [entry["station"] for entry in analysis.document["recordings"]] == ["North", "South"]
    assert Sheet(engineer_client, sheet.url).stations() == ["North", "South"]


def test_a_file_without_its_folder_is_not_given_to_either_of_two_namesakes(engineer_client):
    event = {"recordings": [{"station": "North", "file": "n/rec.cfg"}, {"station": "South", "file": "s/rec.cfg"}]}
    sheet = Sheet.of_upload(engineer_client, comtrade("rec") | document("event.json", event), new_line())
    assert sheet.stations() == [""]


def test_paths_in_an_event_document_do_not_reach_the_file_system(engineer_client, tmp_path):
    for name, content in FOLDER.items():
        (tmp_path / name.rpartition("/")[2]).write_bytes(content)
    event = {"line": str(tmp_path / "line.json"), "recordings": [{"station": "North", "file": f"{tmp_path}/first.cfg"}]}
    sheet = Sheet.of_upload(engineer_client, document("event.json", event))
    assert "first.cfg, which matches no single recording here" in sheet.text
    assert "describes the line" not in sheet.text


@pytest.mark.parametrize(
    ("papers", "words"),
    [
        (document("e.json", EVENT | {"knd": "fault"}), "e.json is not used. The event is not valid: knd"),
        (document("l.json", {"sections": []}), "l.json is not used. The line is not valid"),
        (document("e.json", EVENT | {"line": "a\0b"}), "e.json is not used. It holds the character U+0000"),
        (document("e.json", EVENT | {"line": "\ud800"}), "e.json is not used."),
        (document("e.json", EVENT | {"\ud800\0": 1}), "e.json is not used."),
        ({"e.json": b'{"recordings": '}, "e.json is not used. The document is not valid JSON"),
        (document("a.json", EVENT) | document("b.json", EVENT), "These files are of 2 events (a.json, b.json)"),
    ],
)
def test_documents_that_cannot_be_used_are_named_and_the_recordings_are_kept(engineer_client, papers, words):
    sheet = Sheet.of_upload(engineer_client, both_ends() | papers, new_line())
    assert words in sheet.text
    assert sheet.submit()
