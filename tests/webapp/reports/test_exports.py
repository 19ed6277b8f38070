import csv
import io
from xml.etree import ElementTree

import pytest
from django.urls import reverse

from locator.documents.event import Event
from locator.documents.result import Result
from tests.webapp.reports import samples

pytestmark = pytest.mark.django_db

KML = {"": "http://www.opengis.net/kml/2.2"}


def export(client, analysis, kind):
    return client.get(reverse(f"reports:{kind}", args=[analysis.pk]))


def rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"), newline="")))


def test_the_json_export_is_versioned_and_holds_documents_that_parse_again(viewer_client):
    response = export(viewer_client, samples.stored(), "json")
    document = response.json()
    assert response["Content-Disposition"] == 'attachment; filename="Trip-at-noon-analysis-1.json"'
    assert document["version"] == 1
    assert Result.parse(document["result"]) == samples.result()
    assert Event.parse(document["event"]) == samples.event()
    assert set(document["files"]) == set(samples.FILES)


def test_the_csv_export_has_a_row_for_the_verdict_each_method_and_each_warning(viewer_client):
    table = rows(export(viewer_client, samples.stored(), "csv"))
    assert [(row["version"], row["row"], row["status"], row["distance_km"], row["to_km"]) for row in table] == [
        ("1", "verdict", "located", "30.123", "30.423"),
        ("1", "method", "used", "30.123", "30.423"),
        ("1", "method", "not_used", "33.0", "38.0"),
        ("1", "method", "skipped", "", ""),
        ("1", "warning", "", "", ""),
    ]


def test_an_ambiguous_verdict_exports_ranked_candidates_and_no_distance_of_its_own(viewer_client):
    table = rows(export(viewer_client, samples.stored(samples.analysis(samples.ambiguous())), "csv"))
    assert [(row["distance_km"], row["probability"]) for row in table[:3]] == [
        ("", ""),
        ("30.123", "0.6"),
        ("95.0", "0.35"),
    ]


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" -2", "' -2"),
        ("a;=1\r\n+2", "a;'=1\r'\n'+2"),
        ("Север", "Север"),
    ],
)
def test_no_text_becomes_a_formula_or_breaks_a_header(viewer_client, title, cell):
    response = export(viewer_client, samples.stored(title=title), "csv")
    assert response.content.startswith(b"\xef\xbb\xbf")
    assert rows(response)[0]["event"] == cell
    assert response["Content-Disposition"].isascii()


def test_the_kml_file_has_the_place_the_stretch_and_its_towers(viewer_client):
    root = ElementTree.fromstring(export(viewer_client, samples.stored(title="<A & B>\x07"), "kml").content)
    assert root.findtext("Document/name", namespaces=KML) == "<A & B>"
    marks = root.findall("Document/Placemark", KML)
    assert marks[0].findtext("Point/coordinates", namespaces=KML) == "8.000000,50.271107"
    assert marks[1].findtext("LineString/coordinates", namespaces=KML).endswith("8.000000,50.273807")
    assert [mark.findtext("name", namespaces=KML) for mark in marks[2:]] == ["75", "76", "77", "78"]


def test_without_coordinates_there_is_no_kml_file(viewer_client):
    assert export(viewer_client, samples.stored(on=samples.line(towers=[])), "kml").status_code == 404


def test_original_files_download_unchanged_under_their_own_names(viewer_client):
    analysis = samples.stored()
    responses = [viewer_client.get(reverse("reports:file", args=[analysis.pk, number])) for number in range(5)]
    assert [response.status_code for response in responses] == [404, 200, 200, 200, 404]
    assert {response["Content-Disposition"]: response.getvalue() for response in responses[1:3]} == {
        'attachment; filename="port, 2.dat"': b"port\r\n\x1a",
        'attachment; filename="north.dat"': bytes(range(256)),
    }
    assert responses[3].getvalue() == b"relay"
