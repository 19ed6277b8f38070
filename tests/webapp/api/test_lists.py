import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from lines.models import Line
from tests.webapp.api.samples import LINE, arrivals, as_file
from webapp.analyses.models import Analysis
from webapp.events.models import Event


def titles(api, **query):
    return [event["title"] for event in api.get("/api/events/", query).json()["results"]]


def test_following_next_gives_every_event_once_and_newest_first(api):
    for number in range(5):
        api.typed_event(number, title=str(number))
    seen, url = [], "/api/events/?page_size=2"
    while url:
        page = api.get(url).json()
        seen.append([event["title"] for event in page["results"]])
        url = page["next"]
    assert seen == [["4", "3"], ["2", "1"], ["0"]]


def test_events_are_filtered_by_their_last_analysis_their_line_their_text_and_their_age(api, work):
    again = api.typed_event(title="Again")
    hill = api.typed_event(title="100% ice", line=LINE | {"name": "Hill"})
    work()
    api.send(f"/api/events/{again['id']}/", again["document"] | {"arrivals": arrivals(5)}, "put")
    Event.objects.filter(title="Again").update(created_at="2020-06-01T00:00:00Z")

    for query in ({"status": "located"}, {"line": hill["line"]}, {"search": "hILL"}, {"search": "%"}):
        assert titles(api, **query) == ["100% ice"]
    assert titles(api, state="queued") == ["Again"]
    assert titles(api, since="2020-06-01", before="2020-06-02") == ["Again"]
    assert titles(api, before="2020-06-01") == []
    assert titles(api, since="2020-06-01T20:00:00+20:00", before="2020-06-01T20:00:01+20:00") == ["Again"]
    assert [each["number"] for each in api.get("/api/analyses/", {"event": again["id"]}).json()["results"]] == [2, 1]
    assert api.get("/api/analyses/", {"status": "located"}).json()["count"] == 2


@pytest.mark.parametrize(
    "query",
    [
        {"line": 10**30},
        {"search": "\0"},
        {"since": "0001-01-01T00:00:00+14:00"},
        {"status": "found"},
        {"staus": "located"},
        {"page_size": "all"},
    ],
    ids=repr,
)
def test_a_bad_filter_is_refused_by_name(api, query):
    response = api.get("/api/events/", query)
    assert response.status_code == 400
    assert response.json()["detail"].startswith(f"{next(iter(query))}: ")


def test_lists_make_as_many_queries_for_twelve_rows_as_for_one(api):
    def add(number):
        api.post("/api/uploads/", {"files": [as_file(f"{number}.cfg", b"%d" % number)]})
        upload = api.post("/api/uploads/", {"files": [as_file(f"{number}.txt", b"%d" % number)]}).json()["id"]
        event = api.typed_event(line=LINE | {"name": str(number)}, upload=upload, recordings=[])
        api.send("/api/share-links/", {"analysis": event["analysis"]["id"]})

    def queries(rows):
        counts = []
        for name in ("lines", "uploads", "events", "analyses", "share-links"):
            with CaptureQueriesContext(connection) as captured:
                assert len(api.get(f"/api/{name}/").json()["results"]) == rows
            counts.append(len(captured))
        return counts

    add(0)
    for_one = queries(1)
    for number in range(1, 12):
        add(number)
    assert queries(12) == for_one


def test_an_event_that_is_deleted_while_it_is_listed_is_no_server_error(api):
    api.typed_event()
    Analysis.objects.all().delete()  # as the list's second query finds it

    answer = api.get("/api/events/")

    assert answer.status_code == 409
    assert "Send it again" in answer.json()["detail"]


def test_a_page_size_past_the_most_gives_the_most_and_no_refusal_says_otherwise(api):
    Line.objects.bulk_create(Line(name=str(number), document=LINE) for number in range(201))

    assert len(api.get("/api/lines/?page_size=500").json()["results"]) == 200
    assert "200" not in api.get("/api/lines/?page_size=0").json()["detail"]
