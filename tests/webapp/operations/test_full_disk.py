"""A database that has no room left. tests/processes/test_uploads.py covers a storage that has none."""

from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from django.db import connection

from tests.support.web import signed_in
from tests.webapp.api.samples import LINE, Api

pytestmark = pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite can be told that it is full")


@contextmanager
def limited(pragma, value):
    with connection.cursor() as cursor:
        [usual] = cursor.execute(f"PRAGMA {pragma}").fetchone()
        cursor.execute(f"PRAGMA {pragma}={value}")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA {pragma}={usual}")


def test_a_full_database_refuses_a_whole_event_and_says_why(transactional_db, engineer):
    api = Api(engineer)
    api.raise_request_exception = False
    towers = [{"name": f"Tower {number}", "at_km": number / 20} for number in range(1000)]
    connection.cursor().execute("VACUUM")

    with limited("max_page_count", 1):
        refusal = api.typed_event(line=LINE | {"towers": towers})

    assert "disk is full" in refusal["detail"]
    assert [api.get(f"/api/{kind}/").json()["count"] for kind in ("lines", "events")] == [0, 0]


def test_results_can_be_read_while_nothing_can_be_written(transactional_db, viewer):
    api = Api(viewer)

    with limited("query_only", 1):
        assert api.get("/api/analyses/").status_code == 200


def test_workers_that_a_full_disk_has_silenced_are_not_said_to_be_missing(viewer, monkeypatch):
    browser = signed_in(viewer)
    assert "No worker is running" in browser.get("/").text
    monkeypatch.setattr("shutil.disk_usage", lambda path: SimpleNamespace(free=0))

    page, health = browser.get("/").text, browser.get("/health/")

    assert "disk is full" in page
    assert "No worker is running" not in page
    assert (health.status_code, health.json()["database"]) == (503, "full")
