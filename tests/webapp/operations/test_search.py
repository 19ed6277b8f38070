import pytest

from lines.models import Line as StoredLine
from lines.models import create_line
from locator.documents import Line
from tests.support.samples import LINE
from tests.webapp.api.samples import Api
from webapp.events.models import Event

NAMES = ["Évora (2)", "Северная", "ΑΡΓΟΣ", "İzmir", "Evora"]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("évora", "Évora (2)"),
        ("e\u0301VORA (2", "Évora (2)"),
        ("СЕВЕР", "Северная"),
        ("αργος", "ΑΡΓΟΣ"),
        ("İZMİR", "İzmir"),
    ],
)
def test_a_search_ignores_case_in_every_script(viewer, viewer_client, typed, name):
    for each in NAMES:
        Event.objects.create(line=create_line(Line.parse(LINE | {"name": each})))

    assert [line["name"] for line in Api(viewer).get("/api/lines/", {"search": typed}).json()["results"]] == [name]
    assert [event.line.name for event in Event.objects.filter(line__name__icontains=typed)] == [name]
    assert name in viewer_client.get("/lines/", {"q": typed}).text


def test_what_is_typed_is_no_pattern(db):
    create_line(Line.parse(LINE | {"name": "Évora"}))

    assert not StoredLine.objects.filter(name__icontains="é.*[").exists()
