"""The team set-up, with a worker that shares only the services and the storage, when a service goes away."""

import json
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from tests.support.deployment import deployed
from tests.support.samples import FAULT_KM, recorded_event, typed_event
from tests.support.services import eventually
from webapp.operations.web_server import THREADS


@pytest.fixture(scope="module")
def team(postgresql, tmp_path_factory):
    folder = tmp_path_factory.mktemp("team")
    volume = {"BACKEND": "webapp.storage.DurableStorage", "OPTIONS": {"location": str(folder / "volume")}}
    with deployed(folder, postgresql) as deployment:
        deployment.environment["FAULTLINE_STORAGE"] = json.dumps(volume)
        # Started first, it has to wait for the tables.
        worker = deployment.start("worker", FAULTLINE_HOME=str(folder / "another-machine"))
        worker.printed("(Waiting)")
        deployment.serve("--no-demo", "--workers", "0")
        yield deployment


def assert_located(client, analysis_id):
    assert client.finished(analysis_id)["result"]["distance_km"] == pytest.approx(FAULT_KM, abs=0.3)


def test_a_worker_on_another_machine_locates_from_the_shared_storage(team):
    assert_located(team.client, team.client.analyse(*recorded_event()))
    assert list(team.folder.glob("volume/traces/*"))


def test_an_upload_is_accepted_while_redis_is_down_and_analysed_when_it_is_back(team):
    assert_located(team.client, team.client.analyse(typed_event()))
    team.redis.stop()
    try:
        analysis_id = team.client.analyse(*recorded_event())
        health = team.client.health()
    finally:
        team.redis.start()

    assert (health.status_code, health.json()["queue"], health.json()["database"]) == (503, "down", "ok")
    assert_located(team.client, analysis_id)
    assert team.client.health().json()["status"] == "ok"


def test_an_upload_is_accepted_while_redis_is_silent(team):
    team.redis.process.suspend()
    try:
        analysis_id = team.client.analyse(typed_event())
    finally:
        team.redis.process.resume()

    assert_located(team.client, analysis_id)


def test_server_and_worker_carry_on_after_the_database_has_been_down(team, postgresql):
    postgresql.stop()
    try:
        health, page, refusal = team.client.health(), team.client.page("/"), team.client.upload(typed_event(), {})
    finally:
        postgresql.start()

    assert (health.status_code, health.json()["database"]) == (503, "down")
    assert (page.status_code, refusal.status_code) == (503, 503)
    assert "The database does not answer" in page.text
    assert_located(team.client, team.client.analyse(typed_event()))
    eventually(lambda: team.client.health().ok)


def test_health_answers_while_a_frozen_database_holds_every_other_request(team, postgresql):
    with ThreadPoolExecutor(2 * THREADS) as users:
        list(users.map(lambda _: team.client.read("lines/"), range(2 * THREADS)))
        with postgresql.frozen():
            held = [users.submit(team.client.api, "GET", "lines/") for _ in range(2 * THREADS)]
            assert not wait(held, timeout=1).done
            health = team.client.health()

    assert (health.status_code, health.json()["database"], health.json()["queue"]) == (503, "down", "ok")
    assert {request.result().status_code for request in held} <= {200, 503}
    eventually(lambda: team.client.health().ok)
