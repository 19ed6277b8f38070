"""All lines in one table: out, in through a preview, and in again."""

import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given, settings
from hypothesis import strategies as st

from lines.models import Line, Revision, update_line
from lines.network import reading
from lines.network.assembling import assemble
from lines.network.reading import read_sheet
from lines.network.writing import as_csv
from locator.documents import Line as LineDocument
from tests.lines.samples import EVERYTHING, HARBOUR, TEED, stored

IMPORT = "/lines/network/"
PLAIN = "Line,From,To,Length (km),kV\nEast,Ash,Elm,12.5,110\n"
PARTS = "line,part,branch,name,at_km,kind,length_km,from_km,voltage_kv\n"
EAST = PARTS + "East,section,,,,overhead,10,,110\nEast,station,,Ash,0\n"


def preview(client, table):
    content = table.encode() if isinstance(table, str) else table
    return client.post(IMPORT, {"file": SimpleUploadedFile("table", content)})


def save(client, page):
    return client.post(IMPORT, {"changes": page.context["changes"]}, follow=True)


def imported(client, table):
    page = preview(client, table)
    assert page.context["plan"].problems == []
    save(client, page)
    return documents()


def documents():
    return [line.parsed() for line in Line.objects.all()]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_export_changes_nothing_here_and_gives_the_same_lines_elsewhere(engineer_client, suffix):
    odd = {"name": '=SUM(1;2), "Süd" | 007', "towers": [{"name": "007", "at_km": 1}, {"name": "'-1", "at_km": 2}]}
    for each in (EVERYTHING | {"tolerance": {"clock_us": None, "length_percent": 0}}, TEED, HARBOUR | odd):
        stored(each)
    before, table = documents(), engineer_client.get(f"/lines/network.{suffix}").content
    assert "all its 3 lines are stored just so" in preview(engineer_client, table).text

    Line.objects.all().delete()
    page = preview(engineer_client, table)
    assert "3 new, 0 changed" in page.text
    assert documents() == []
    assert "3 lines saved" in save(engineer_client, page).text
    assert "saved already" in save(engineer_client, page).text
    assert preview(engineer_client, table).context["changes"] == []
    assert documents() == before
    assert not Revision.objects.exists()


def test_no_name_runs_as_a_formula_in_an_export(viewer_client):
    stored(HARBOUR | {"name": "=1+1"})
    sheet = openpyxl.load_workbook(io.BytesIO(viewer_client.get("/lines/network.xlsx").content)).active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")
    assert viewer_client.get("/lines/network.csv").text.splitlines()[1].startswith("'=1+1,line")
    assert viewer_client.get(IMPORT).status_code == 403


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.text(" ;,|\t\"'=-@aЖ1.", min_size=1, max_size=8).filter(str.strip), st.floats(0.001, 9999))
def test_any_name_and_length_come_back_from_csv(name, length_km):
    parts = {"sections": [{"kind": "cable", "length_km": length_km}], "stations": [{"name": name, "at_km": 0}]}
    line = LineDocument.parse({"name": name, **parts})
    sheet = read_sheet(as_csv([Line(pk=1, name=line.name, document=line.dump())]))
    assert [assemble(rows, sheet.headings, None) for rows in sheet.lines.values()] == [line]


@pytest.mark.parametrize(
    "table",
    [
        "line,from,to,kind,length_km,r1_ohm_per_km\nSüd,A,,overhead,16.09344,0.5\nSüd,,B,cable,1.609344,\n".encode(),
        "Lines of 2024\n\nTo;From;LINE;Type;Length [mi];R₁ (Ω)\nB;A;Süd;OHL;10;8,04672\nB;A;Süd;UGC;1;\n".encode(
            "utf-16"
        ),
        "Line\tFrom\tTo\tKind\tLength m\tR1 ohm/mi\rSüd\tA\t\tOH\t16093,44\t0,804672\rSüd\t\tB\tXLPE\t1609,344".encode(
            "cp1252"
        ),
    ],
)
def test_a_register_of_sections_gives_one_line_in_any_layout_and_unit(engineer_client, table):
    sections = [
        {"kind": "overhead", "length_km": 16.09344, "r1_ohm_per_km": 0.5},
        {"kind": "cable", "length_km": 1.609344},
    ]
    stations = [{"name": "A", "at_km": 0}, {"name": "B", "at_km": 17.702784}]
    assert imported(engineer_client, table) == [
        LineDocument.parse({"name": "Süd", "sections": sections, "stations": stations})
    ]
    assert preview(engineer_client, table).context["plan"].unchanged == 1


def test_what_a_table_says_nothing_of_stays(engineer_client):
    stored(TEED | {"towers": [{"name": "T1", "at_km": 1}]})
    table = "line,length_km,owner\nHarbour 220 kV,41.4,Us\nHarbour 220 kV,6.3,Us\n"
    page = preview(engineer_client, table)
    for told in ("section Hill: length_km from 41.2 to 41.4", "station Port: at_km from 47.5 to 47.7", "used: owner"):
        assert told in page.text
    (line,) = imported(engineer_client, table)
    assert (line.sections[0].velocity_km_per_ms, line.sections[1].kind, line.voltage_kv) == (296.5, "cable", 220)
    assert (len(line.towers), len(line.branches[0].towers), line.stations[0].delay_us) == (1, 2, 0.4)

    (line,) = imported(engineer_client, "line,part,branch,name,at_km\nHarbour 220 kV,tower,Mill branch,M9,7\n")
    assert [[tower.name for tower in leg.towers] for leg in (line, *line.branches)] == [["T1"], ["M9"]]


def test_a_row_or_cell_taken_from_an_export_is_removed_and_the_preview_says_so(engineer_client):
    stored(EVERYTHING)
    rows = engineer_client.get("/lines/network.csv").text.replace(",296.5,", ",,").splitlines()
    table = "\n".join(row for row in rows if ",tap," not in row)
    page = preview(engineer_client, table)
    assert page.context["plan"].changes[0].told == [
        "section Hill: velocity_km_per_ms from 296.5 to blank",
        "taps from 1 to none",
    ]
    (line,) = imported(engineer_client, table)
    assert (line.taps, len(line.towers)) == ((), 2)


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        (EAST + "\nEast,station,,Elm,ten\n", 5, "at_km: 'ten' is not a number"),
        (EAST + "East,station,,Elm,12\n", 4, "'Elm' is at 12 km, but the sections add up to 10"),
        (EAST + "East,station,,Ash,10\n", 4, "Two stations are named 'Ash'"),
        (EAST + "East,tap,,,11\nEast,tap,,,3\n", 4, "A tap is at 11 km"),
        (EAST + "East,station,,Elm\n", 4, "lacks 'at_km'"),
        (EAST + "East,section,,,,wire,1\n", 4, "kind: It should be 'overhead' or 'cable'"),
        (EAST + "East,section,,,,cable,-1\n", 4, "length_km: It should be greater"),
        (EAST + "East,pylon,,T1,1\n", 4, "'pylon' is not a part"),
        (EAST + "East,tower,,T1,1,,3\n", 4, "A tower has no 'length_km'"),
        (EAST + "East,tower,Mill,T1,1\n", 4, "no branch 'Mill'"),
        (EAST + "East,branch,Mill,,,,,3\n", 4, "It has no section"),
        (EAST + "East,branch,,Mill,,,,30\nEast,section,Mill,,,cable,1\n", 4, "leaves at 30 km"),
        (EAST + "East,station,,Elm,10,,,,220\n", 4, "differs from row 2"),
        (EAST + ",station,,Elm,10\n", 4, "names no line"),
        (PARTS + "West,section,,,,cable,1\n", 2, "It has no station"),
        (PLAIN + "West,Ash,Oak,12,5,110\n", 3, "more cells than there are headings"),
        (PLAIN + "East,Oak,Ash,3\n", 3, "the last section ends at Elm"),
        ("line,namesake,from,to,length_km\nEast,3,Ash,Elm,1\n", 2, "no namesake 2"),
    ],
)
def test_an_error_names_its_row_and_nothing_can_be_saved(engineer_client, table, row, words):
    page = preview(engineer_client, table)
    (problem,) = page.context["plan"].problems
    assert (problem.row, words in problem.message) == (row, True), problem
    assert not page.context["changes"]


def test_rows_of_a_workbook_count_as_its_program_shows_them(engineer_client):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for row in ([], ["Line", "From", "To", "Length km"], [101, "A", "B", 5], [], [102, "A", "C", "far"]):
        (book["Lines"] if "Lines" in book else book.create_sheet("Lines")).append(row)
    book.save(content := io.BytesIO())
    assert [
        (each.row, each.line) for each in preview(engineer_client, content.getvalue()).context["plan"].problems
    ] == [(5, "102")]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,length\nEast,1\n", "No row of headings"),
        (b"\x00\xff\xfe\x01" * 50, "No row of headings"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("line,length_km\n", "no rows under them"),
        ("line,Length\nEast,1\n", "The unit of the column 'Length' is not known"),
        ("line,length_km,Length (mi)\nEast,1,1\n", "give the same thing"),
        (PLAIN + "West,A,B,1\n" * 3, "the limit is 3"),
    ],
)
def test_a_file_that_is_no_table_of_lines_is_refused(engineer_client, monkeypatch, table, words):
    monkeypatch.setattr(reading, "MOST_ROWS", 3)
    assert words in preview(engineer_client, table).context["form"].errors["file"][0]


def test_a_name_that_two_lines_have_changes_neither(engineer_client):
    stored(), stored()
    (problem,) = preview(engineer_client, "line,length_km\nharbour 220 KV,50\n").context["plan"].problems
    assert "Several lines have this name" in problem.message


def test_an_edit_since_the_preview_is_not_overwritten_and_nothing_else_is_saved(engineer_client):
    line = stored()
    page = preview(engineer_client, PLAIN + "Harbour 220 kV,North,Port,50,220\n")
    update_line(line, LineDocument.parse(HARBOUR | {"voltage_kv": 230}), revision=1)
    assert "has changed since the preview" in save(engineer_client, page).text
    assert "no longer valid" in engineer_client.post(IMPORT, {"changes": "x"}, follow=True).text
    assert [each.voltage_kv for each in documents()] == [230]


def test_the_preview_doubts_an_unlikely_value_and_shows_names_as_text(engineer_client):
    page = preview(engineer_client, "line,from,to,length_km,x1_ohm_per_km\n<b>East,<i>Ash,Elm,10,4\n")
    assert "Check</span>" in page.text
    assert "&lt;b&gt;East" in page.text
    assert "<i>Ash" not in page.text
