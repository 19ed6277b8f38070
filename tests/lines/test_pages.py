import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from lines.models import Line
from locator.documents.line import Line as LineDocument
from tests.lines.samples import EVERYTHING, HARBOUR, fields_in, stored
from webapp.events.models import Event


@pytest.fixture
def client(engineer_client):
    return engineer_client


def url(name, line=None):
    return reverse(f"lines:{name}", args=[line.pk] if line else [])


def test_a_line_with_every_field_survives_the_form_unchanged(client):
    line = stored(EVERYTHING)
    assert client.post(url("edit", line), fields_in(client.get(url("edit", line)))).status_code == 302
    assert Line.objects.get().document == EVERYTHING


def test_an_edit_changes_only_its_field(client):
    line = stored(EVERYTHING)
    client.post(url("edit", line), fields_in(client.get(url("edit", line))) | {"taps-0-at_km": "21,5"})
    assert Line.objects.get().document == EVERYTHING | {"taps": [{"name": "", "at_km": 21.5}]}


def test_stations_at_ends_and_joints_follow_a_change_of_length(client):
    line = stored(
        HARBOUR | {"stations": [{"name": name, "at_km": km} for name, km in zip("ABC", (9, 41.2, 47.5), strict=True)]}
    )
    client.post(url("edit", line), fields_in(client.get(url("edit", line))) | {"sections-0-length": "50"})
    assert [station.at_km for station in Line.objects.get().parsed().stations] == [9, 50, 56.3]


def test_a_new_line_starts_from_the_uploads_stations_and_leads_back_to_it(client):
    page = url("create") + "?station=North&station=Port&frequency_hz=60&next=/events/1/%3Fline%3D0%26a%3Db"
    response = client.post(page, fields_in(client.get(page)) | {"name": "New", "sections-0-length": "10"})
    line = Line.objects.get()
    assert response.url == f"/events/1/?line={line.pk}&a=b"
    assert ([station.name for station in line.parsed().stations], line.parsed().frequency_hz) == (["North", "Port"], 60)


def test_a_double_click_makes_one_line_and_the_next_page_is_never_another_site(client):
    page = url("create") + "?next=//elsewhere.example/"
    fields = fields_in(client.get(page)) | {"name": "New", "sections-0-length": "10"}
    assert {client.post(page, fields).url for _ in range(2)} == {url("detail", Line.objects.get())}


def test_a_duplicate_has_everything_of_its_original_under_another_name(client):
    line = stored(EVERYTHING)
    client.post(url("duplicate", line), fields_in(client.get(url("duplicate", line))))
    assert Line.objects.exclude(pk=line.pk).get().document == EVERYTHING | {"name": "Harbour 220 kV (copy)"}


def test_an_exported_line_imports_as_it_was(client):
    exported = client.get(url("export", stored(EVERYTHING | {"name": 'Север/Юг "1"'})))
    assert exported["Content-Disposition"].startswith("attachment; filename*=utf-8''%D0%A1")
    client.post(url("import"), {"file": SimpleUploadedFile("line.json", exported.content.decode().encode("utf-16"))})
    assert [line.document for line in Line.objects.all()] == [EVERYTHING | {"name": 'Север/Юг "1"'}] * 2


def test_an_import_names_the_wrong_field_and_stores_nothing(client):
    content = json.dumps(HARBOUR | {"voltage": 220}).encode()
    response = client.post(url("import"), {"file": SimpleUploadedFile("line.json", content)})
    assert "voltage: no such field" in response.content.decode()
    assert not Line.objects.exists()


class TestTwoEditors:
    @pytest.fixture
    def both_edit(self, client, administrator_client):
        line = stored()
        opened = fields_in(client.get(url("edit", line)))

        def both_edit(first, second):
            assert administrator_client.post(url("edit", line), opened | first).status_code == 302
            after_first = Line.objects.get().document
            told = client.post(url("edit", line), opened | second)
            assert "administrator changed this line while you were editing it" in told.content.decode()
            assert Line.objects.get().document == after_first
            assert client.post(url("edit", line), fields_in(told)).status_code == 302
            return told.context["changes"], Line.objects.get()

        return both_edit

    def test_changes_to_different_fields_both_stand(self, both_edit):
        _, line = both_edit({"sections-0-length": "42"}, {"sections-1-length": "7", "sections-0-r1": "0.07"})
        hill, bay = line.parsed().sections
        assert (hill.length_km, hill.r1_ohm_per_km, bay.length_km, line.parsed().stations[1].at_km) == (42, 0.07, 7, 49)

    def test_a_clash_shows_both_values_and_the_replaced_one_can_be_downloaded(self, both_edit, client):
        (change,), line = both_edit({"voltage_kv": "230"}, {"voltage_kv": "225"})
        assert (change.before, change.theirs, change.mine, line.parsed().voltage_kv) == ("220", "230", "225", 225)
        assert client.get(url("export", line), {"revision": 2}).json()["voltage_kv"] == 230

    def test_a_value_never_lands_in_a_section_that_took_its_sections_place(self, both_edit):
        renamed = {"sections-0-name": "Bay", "sections-1-name": "Hill"}
        (change,), line = both_edit(renamed, {"sections-0-r1": "0.07"})
        assert change.mine
        assert (line.parsed().sections[0].name, line.parsed().sections[0].r1_ohm_per_km) == ("Hill", 0.07)

    def test_a_row_added_by_the_first_is_kept(self, both_edit):
        _, line = both_edit({"taps-0-at_km": "5"}, {"name": "Renamed"})
        assert (line.name, line.parsed().taps[0].at_km) == ("Renamed", 5)

    def test_towers_imported_during_an_edit_are_kept(self, client):
        line = stored()
        opened = fields_in(client.get(url("edit", line)))
        client.post(url("towers", line), {"text": "T1,1\nT2,2", "unit": "km", "revision": 1})
        told = client.post(url("edit", line), opened | {"name": "Renamed"})
        client.post(url("edit", line), fields_in(told))
        assert (Line.objects.get().name, len(Line.objects.get().parsed().towers)) == ("Renamed", 2)

    def test_a_table_of_towers_waits_in_its_form_when_the_line_has_changed(self, client):
        line = stored()
        client.post(url("towers", line), {"text": "T1,1", "unit": "km", "revision": 1})
        told = client.post(
            url("towers", line), {"file": SimpleUploadedFile("t.csv", b"T9,9"), "unit": "km", "revision": 1}
        )
        assert Line.objects.get().parsed().towers[0].name == "T1"
        assert "T9,9</textarea>" in told.content.decode()
        assert fields_in(told)["revision"] == "2"


@pytest.mark.parametrize(("encoding", "warned"), [("cp1251", True), ("utf-8", False), ("utf-16", False)])
def test_a_guess_at_a_tower_files_encoding_is_told_with_a_name_to_check(client, encoding, warned):
    file = SimpleUploadedFile("t.csv", "T1,1\nОпора 2,2".encode(encoding))
    page = client.post(url("towers", stored()), {"file": file, "unit": "km", "revision": 1}, follow=True).text
    assert ("a name reads “Опора 2”" in page) == warned


def test_a_tower_named_by_a_control_character_alone_is_refused(client):
    page = client.post(url("towers", stored()), {"text": "T1,1\n\x1b,2", "unit": "km", "revision": 1}).text
    assert "it has no name" in page


def test_saving_twice_is_no_conflict(client):
    line = stored()
    fields = fields_in(client.get(url("edit", line))) | {"name": "Renamed"}
    assert [client.post(url("edit", line), fields).status_code for _ in range(2)] == [302, 302]
    assert Line.objects.get().revision == 2


def test_a_line_with_an_event_cannot_be_deleted(client):
    line = stored()
    Event.objects.create(line=line)
    assert "It has 1 event" in client.get(url("delete", line)).content.decode()
    assert "has 1 event, so it cannot be deleted" in client.post(url("delete", line), follow=True).content.decode()
    assert Line.objects.exists()


def test_the_list_makes_as_many_queries_for_many_lines_as_for_one(client):
    def queries():
        with CaptureQueriesContext(connection) as made:
            assert client.get(url("list")).status_code == 200
        return len(made)

    stored()
    queries()
    for_one = queries()
    Line.objects.bulk_create(
        Line(name=f"L{index}", document=LineDocument.parse(HARBOUR).dump()) for index in range(300)
    )
    assert queries() == for_one


def test_a_viewer_is_offered_nothing_that_changes_a_line(viewer_client):
    line = stored(EVERYTHING)
    page = viewer_client.get(url("detail", line)).content.decode()
    assert url("export", line) in page
    assert not any(f'"{url(name, line)}"' in page for name in ("edit", "duplicate", "delete", "towers"))
