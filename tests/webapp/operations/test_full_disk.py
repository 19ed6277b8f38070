"""A database that has no room left. tests/processes/test_uploads.py covers a storage that has none."""

import os
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test import Client

from lines.models import create_line
from locator.documents import Line
from tests.support.samples import FAULT_KM, recorded_event
from tests.support.web import signed_in
from tests.webapp.api.samples import LINE, Api
from webapp import storage
from webapp.accounts.links import new_sign_in_path
from webapp.accounts.models import User
from webapp.analyses import attempts
from webapp.events import intake

PASSWORD = "sea cable at dawn"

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


def sign_in(browser, password=PASSWORD):
    return browser.post("/accounts/sign-in/", {"username": "ada", "password": password}).status_code


def test_people_sign_in_and_out_while_nothing_can_be_written(transactional_db):
    earlier, browser = signed_in(User.objects.create_user("ada", PASSWORD)), Client()
    earlier_session = earlier.cookies["faultline_session"].value

    with limited("query_only", 1):
        assert sign_in(browser) == 302
        assert browser.get("/lines/").status_code == 200
        assert earlier.post("/accounts/sign-out/").status_code == 302

    assert browser.get("/lines/").status_code == 200
    browser.post("/accounts/sign-out/")
    earlier.cookies["faultline_session"] = earlier_session
    assert browser.get("/lines/").status_code == earlier.get("/lines/").status_code == 302


def test_guessing_is_still_stopped_while_nothing_can_be_written(transactional_db):
    User.objects.create_user("ada", PASSWORD)

    with limited("query_only", 1):
        assert [sign_in(Client(), f"guess {number}") for number in range(5)] == [200, 200, 200, 200, 429]
        assert sign_in(Client()) == 429


def test_a_link_signs_in_once_while_nothing_can_be_written(transactional_db, administrator):
    links = [new_sign_in_path()]

    with limited("query_only", 1):
        links.append(new_sign_in_path())
        assert [Client().get(link, follow=True).status_code for link in links * 2] == [200, 200, 403, 403]

    assert [Client().get(link).status_code for link in links] == [403, 403]


def waiting_analysis():
    document, files = recorded_event()
    return intake.create_event(create_line(Line.parse(document["line"])), intake.without_line(document), files, None)


def test_a_location_is_kept_when_its_waveforms_do_not_fit(work, viewer_client, monkeypatch):
    submission = waiting_analysis()
    with monkeypatch.context() as full:
        full.setattr("shutil.disk_usage", lambda path: SimpleNamespace(free=0))
        work()

    analysis = submission.event.analyses.get()
    assert analysis.parsed_result().distance_km == pytest.approx(FAULT_KM, abs=0.3)
    assert "analyse the event again" in viewer_client.get(analysis.get_absolute_url()).text
    again = intake.analyse(submission.event)
    work()
    assert viewer_client.get(f"{again.get_absolute_url()}figures/waveforms.fast/").status_code == 200


def test_a_location_waits_for_room_in_the_database(transactional_db, work, monkeypatch):
    submission, cursor = waiting_analysis(), connection.cursor()
    [usual] = cursor.execute("PRAGMA max_page_count").fetchone()
    freed = []
    monkeypatch.setattr(attempts, "FULL_PAUSE_S", 0)
    monkeypatch.setattr(
        attempts, "keep_reserve", lambda: freed.append(cursor.execute(f"PRAGMA max_page_count={usual}"))
    )
    cursor.execute("VACUUM")

    with limited("max_page_count", 1):
        work()

    assert len(freed) == 1
    assert submission.event.analyses.values_list("state", "attempts").get() == ("done", 1)


def test_a_reserve_is_given_up_on_a_full_disk_and_does_not_let_uploads_in(db, settings, tmp_path, monkeypatch):
    def usage(path):
        return SimpleNamespace(total=10**8, free=left - sum(map(os.path.getsize, tmp_path.iterdir())))

    settings.HOME, left = tmp_path, 10**8
    monkeypatch.setattr("shutil.disk_usage", usage)
    storage.keep_reserve()
    left = (tmp_path / storage.RESERVE).stat().st_size
    assert usage(tmp_path).free == 0

    storage.keep_reserve()
    storage.keep_reserve()

    assert usage(tmp_path).free > 10**6
    assert not storage.has_room(tmp_path)
