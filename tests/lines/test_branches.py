"""Branches and parallel circuits, through the pages."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from lines.models import Line
from tests.lines.samples import EVERYTHING, MILL, TEED, errors_of, fields_in, stored, typed

BRANCH = {"branches-7-name": "Spur", "branches-7-from_km": "30", "sections.7-0-length": "12"}
BRANCH |= {"stations.7-0-name": "C", "stations.7-0-place": "end"}
TWIN = {"parallel_circuits-0-from_km": "0", "parallel_circuits-0-to_km": "100", "parallel_circuits-0-same_buses": "on"}


def edit(client, line, changes=()):
    fields = fields_in(client.get(f"/lines/{line.pk}/edit/")) | dict(changes)
    return client.post(f"/lines/{line.pk}/edit/", fields)


def test_a_branch_and_a_twin_are_typed_in_the_lines_unit_of_length():
    editor = typed(length_unit="mi", **BRANCH, **TWIN, **{"parallel_circuits-0-x0m_ohm_per_km": "0.804672"})
    (branch,), (twin,) = editor.document.branches, editor.document.parallel_circuits
    assert (branch.from_km, branch.stations[0].at_km) == (48.28032, 19.312128)
    assert (twin.same_buses, twin.x0m_ohm_per_km, twin.r0m_ohm_per_km) == (True, 0.5, None)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"branches-7-from_km": "100"}, "branches-7-from_km", "between the main route's ends, 0 and 100 km"),
        ({"branches-7-name": ""}, "branches-7-name", "needed"),
        ({"stations.7-0-name": "A"}, "stations.7-0-name", "Another station"),
        ({"stations.7-0-place": "distance", "stations.7-0-at_km": "13"}, "stations.7-0-at_km", "the branch's end"),
        ({"parallel_circuits-0-x0m_ohm_per_km": "1.2"}, "parallel_circuits-0-x0m_ohm_per_km", "smaller than"),
    ],
)
def test_a_wrong_value_is_refused_at_its_own_field(changes, field, words):
    editor = typed({"x0": "1.05"}, **(BRANCH | TWIN | changes))
    assert (editor.document, editor.problems, list(errors_of(editor))) == (None, [], [field])
    assert words in errors_of(editor)[field]


def test_an_imported_teed_line_survives_the_form_and_is_exported_as_it_came(engineer_client):
    document = EVERYTHING | {"branches": [MILL]}
    engineer_client.post("/lines/import/", {"file": SimpleUploadedFile("a.json", json.dumps(document).encode())})
    line = Line.objects.get()
    assert edit(engineer_client, line).status_code == 302
    assert engineer_client.get(f"/lines/{line.pk}/export/").json() == document
    page = engineer_client.get(line.get_absolute_url()).content.decode()
    assert "from the tee of Mill branch" in page
    assert "mutual X0 0.6" in page


def test_a_renamed_branch_keeps_its_towers_and_is_not_cut_short_of_them(engineer_client):
    line = stored(TEED)
    edit(engineer_client, line, {"branches-0-name": "Spur"})
    assert [tower.name for tower in Line.objects.get().parsed().branch("Spur").towers] == ["M1", "M2"]
    refused = edit(engineer_client, line, {"sections.0-0-length": "1"})
    assert "Tower M2 stands at 5.2 km, beyond Spur" in refused.content.decode()


def test_each_branch_has_its_own_table_of_towers(engineer_client):
    line = stored(TEED)
    url, table = f"/lines/{line.pk}/towers", {"unit": "km", "revision": 1}
    assert b"not on the line" in engineer_client.post(f"{url}/?branch=Mill+branch", table | {"text": "X,30"}).content
    engineer_client.post(f"{url}/?branch=Mill+branch", table | {"text": "X,3"})
    assert engineer_client.get(f"{url}.csv?branch=Mill+branch").content.decode().splitlines()[1:] == ["X,3,,"]
    assert Line.objects.get().parsed().towers == ()
    assert engineer_client.get(f"{url}.csv?branch=Quay").status_code == 404


@pytest.mark.parametrize(
    ("theirs", "removed", "expected"),
    [({"sections.0-0-length": "21"}, False, {"sections.0-0-length": "21"}), ({}, True, {"branches-0-name": None})],
    ids=["changed", "removed"],
)
def test_another_persons_change_to_a_branch_is_kept(engineer_client, theirs, removed, expected):
    line = stored(TEED)
    url = f"/lines/{line.pk}/edit/"
    mine = fields_in(engineer_client.get(url))
    kept = {name: text for name, text in mine.items() if not (removed and ("." in name or "branches" in name))}
    engineer_client.post(url, kept | theirs)
    merged = fields_in(engineer_client.post(url, mine | {"voltage_kv": "275"}))
    assert {name: merged.get(name) for name in ("voltage_kv", *expected)} == {"voltage_kv": "275"} | expected


def test_reversing_the_ends_twice_by_a_double_click_reverses_them_once(engineer_client):
    line = stored(TEED)
    for _ in range(2):
        engineer_client.post(f"/lines/{line.pk}/reverse/", {"revision": 1})
    turned = Line.objects.get().parsed()
    assert [(each.name, each.at_km) for each in turned.all_stations] == [("Port", 0), ("North", 47.5), ("Mill", 22.2)]
    assert ([each.name for each in turned.sections], turned.branches[0].from_km) == (["Bay", "Hill"], 16)
