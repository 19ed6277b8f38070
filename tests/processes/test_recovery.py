"""Whatever is killed or wiped, an accepted event ends with exactly one result within a minute."""

import shutil

import psutil
import pytest
import redis

from tests.support.samples import FAULT_KM, recorded_event, typed_event
from tests.support.services import eventually


def calls(deployment, event):
    """The process of each attempt at this event."""
    log = deployment.home / "calls"
    lines = log.read_text().splitlines() if log.exists() else []
    return [int(line.split()[-1]) for line in lines if line.startswith(event["line"]["name"])]


def mend(deployment):
    (deployment.home / "mended").touch()


def assert_one_result(deployment, analysis_id):
    analysis = deployment.client.finished(analysis_id)
    assert analysis["state"] == "done", analysis
    assert analysis["result"]["distance_km"] == pytest.approx(FAULT_KM, abs=0.3)
    assert deployment.client.read(f"analyses/?event={analysis['event']}")["count"] == 1


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_analysis_outlives_its_worker_and_then_its_whole_machine(deployment, start_worker):
    event, files = recorded_event("hanging")
    machine = start_worker()
    analysis_id = deployment.client.analyse(event, files)

    [first] = eventually(lambda: calls(deployment, event))
    psutil.Process(first).kill()
    [second] = eventually(lambda: calls(deployment, event)[1:])
    orphan = psutil.Process(second)
    machine.process.kill()
    eventually(lambda: has_ended(orphan))
    mend(deployment)
    start_worker()

    assert_one_result(deployment, analysis_id)
    assert len(calls(deployment, event)) == 3
    assert len(list(deployment.home.glob(f"storage/traces/{analysis_id}*"))) == 1


def test_learning_holds_up_no_analysis_and_outlives_its_worker(deployment, start_worker):
    client, event = deployment.client, typed_event()
    start_worker(HANGING_STUDY=event["line"]["name"])
    learning = f"lines/{client.upload(event | {'found_km': 30.2}, {}).json()['line']}/learning/"
    [studying] = eventually(lambda: calls(deployment, event)[1:], 120)

    assert_one_result(deployment, client.analyse(typed_event()))
    psutil.Process(studying).kill()
    eventually(lambda: calls(deployment, event)[2:], 120)
    mend(deployment)

    eventually(lambda: client.read(learning)["state"] == "done", 120)
    assert [each["found_km"] for each in client.read(learning)["learned"]["events"]] == [30.2]


def test_a_wiped_queue_is_filled_again_and_the_pages_say_when_no_worker_runs(deployment, start_worker):
    client, events = deployment.client, [typed_event() for _ in range(3)]
    analyses = [client.analyse(event) for event in events]
    if deployment.redis:
        assert redis.from_url(deployment.redis.url).flushall()
    else:
        shutil.rmtree(deployment.home / "queue")

    health = client.health()
    assert (health.status_code, health.json()["workers"], health.json()["waiting"]) == (503, 0, 3)
    assert "No worker is running" in client.page("/").text
    start_worker()

    for analysis_id in analyses:
        assert_one_result(deployment, analysis_id)
    assert [len(calls(deployment, event)) for event in events] == [1, 1, 1]
    assert client.health().status_code == 200
    assert "No worker is running" not in client.page("/").text


def test_a_crashing_analysis_fails_after_three_tries_and_can_be_retried(deployment, start_worker):
    client, raising, dying = deployment.client, typed_event("raising"), typed_event("dying")
    raised, died, sound = (client.analyse(event) for event in (raising, dying, typed_event()))
    start_worker()

    assert_one_result(deployment, sound)
    assert "tried 3 times" in client.finished(raised)["error"]
    assert "killed or crashed" in client.finished(died)["error"]
    assert (len(calls(deployment, raising)), len(calls(deployment, dying))) == (3, 3)

    report = client.page(f"/reports/{raised}/").text
    assert "ZeroDivisionError" in report
    assert f"/analyses/{raised}/retry/" in report
    mend(deployment)
    client.submit(f"/analyses/{raised}/retry/").raise_for_status()
    assert_one_result(deployment, raised)


def test_an_overrunning_analysis_is_stopped_three_times_and_then_fails(deployment, start_worker):
    event = typed_event("hanging")
    analysis_id = deployment.client.analyse(event)
    start_worker(FAULTLINE_TIME_LIMIT_S="2")

    assert "time limit of 2 s" in deployment.client.finished(analysis_id, seconds=120)["error"]
    assert len(calls(deployment, event)) == 3
    assert not any(psutil.pid_exists(pid) for pid in calls(deployment, event))


def test_a_hanging_analysis_blocks_no_other_and_a_stopped_worker_hands_it_back(deployment, start_worker):
    client = deployment.client
    hanging, sound = client.analyse(typed_event("hanging")), client.analyse(typed_event())
    worker = start_worker()

    assert_one_result(deployment, sound)
    assert client.read(f"analyses/{hanging}/")["state"] == "running"

    assert worker.stop() == 0
    handed_back = client.read(f"analyses/{hanging}/")
    assert handed_back["state"] == "queued"
    assert client.api("DELETE", f"events/{handed_back['event']}/").status_code == 204
