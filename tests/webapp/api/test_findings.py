import pytest

from tests.lines.samples import MILL
from tests.webapp.api.samples import LINE, arrivals
from webapp.analyses.models import Analysis

FIELDS = ("found_km", "found_branch", "found_within_km", "cause")
TEED = LINE | {"branches": [MILL]}


def finding_of(event):
    return tuple(event[field] for field in FIELDS)


def test_a_finding_is_set_changed_and_removed_without_a_new_analysis(api):
    url = f"/api/events/{api.typed_event(line=TEED)['id']}/"
    for change, expected in [
        ({"found_km": 40, "found_branch": "Mill branch", "cause": "fire"}, (40, "Mill branch", None, "fire")),
        ({"found_within_km": 0.05}, (40, "Mill branch", 0.05, "fire")),
        ({"found_km": 21.2}, (21.2, None, 0.05, "fire")),
        ({"found_km": None}, (None, None, None, "fire")),
    ]:
        assert finding_of(api.send(url, change, "patch").json()) == expected
    assert Analysis.objects.count() == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"found_km": 61}, "found_km: 61 km is not between 0 and 60 km"),
        ({"found_km": 20, "found_branch": "Mill branch"}, "not between 31.5 and 53.7 km"),
        ({"found_km": 40, "found_branch": "Quay"}, "no branch 'Quay'"),
        ({"found_within_km": 1}, "Give found_km too"),
        ({"cause": "gremlins"}, "cause: use one of lightning"),
        ({"title": "x"}, "title: no such field"),
    ],
)
def test_a_wrong_finding_is_refused_by_its_field(api, change, words):
    response = api.send(f"/api/events/{api.typed_event(line=TEED)['id']}/", change, "patch")
    assert response.status_code == 400
    assert words in response.json()["detail"]


def test_an_event_document_carries_its_finding_in_and_out_and_a_later_one_joins_the_same_event(api):
    first, again = api.typed_event(), api.typed_event(found_km=21.1)
    assert (again["id"], again["found_km"], again["document"]["found_km"]) == (first["id"], 21.1, 21.1)
    changed = api.send(f"/api/events/{first['id']}/", {"arrivals": arrivals(5)}, "put").json()
    assert changed["found_km"] == 21.1
    assert not any("found_km" in analysis.document for analysis in Analysis.objects.all())


def test_a_finding_stays_in_place_when_a_program_swaps_the_lines_ends(api):
    event = api.typed_event(found_km=21.1)
    swapped = LINE | {"stations": [{"name": "Port", "at_km": 0}, {"name": "North", "at_km": 60}]}
    api.send(f"/api/lines/{event['line']}/?revision=1", swapped, "put")
    assert api.get(f"/api/events/{event['id']}/").json()["found_km"] == 38.9
