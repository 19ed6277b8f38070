"""`faultline serve` as one engineer meets it."""

import json
import os
import re
import signal
import socket

import psutil
import pytest

from tests.support.deployment import deployed, fetch
from tests.support.samples import typed_event
from tests.support.services import eventually


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with deployed(tmp_path_factory.mktemp("serve")) as deployment:
        deployment.serve()
        yield deployment


def test_a_first_start_prints_a_share_link_to_a_finished_demo_report(store):
    report = fetch(store.server.printed(r"(http://\S+/r/\S+)\n"))

    assert report.status_code == 200
    assert re.search(r"\d\skm", report.text)
    for path in re.findall(r'(?:src|href)="(/static/[^"]+)"', report.text):
        assert fetch(store.client.url + path).status_code == 200
    assert "plotly.js" in fetch(f"{store.client.url}/static/plotly/plotly.min.js").text[:200]
    demos = store.client.read("analyses/")["results"]
    assert {store.client.finished(demo["id"])["state"] for demo in demos} == {"done"}


def test_a_storage_that_cannot_be_written_is_named_in_one_line(tmp_path):
    (tmp_path / "volume").write_text("a file, where a folder should be")
    storage = {"BACKEND": "webapp.storage.DurableStorage", "OPTIONS": {"location": str(tmp_path / "volume")}}
    with deployed(tmp_path) as deployment:
        refused = deployment.run("serve", "--port", "0", FAULTLINE_STORAGE=json.dumps(storage))

    assert refused.returncode == 1
    assert re.fullmatch(r"No file can be stored .*FAULTLINE_STORAGE.\n", refused.stderr)


def test_it_listens_on_loopback_alone_and_shows_a_stranger_nothing(store):
    listening = [each.laddr.ip for each in store.server.process.net_connections() if each.status == "LISTEN"]

    assert listening == ["127.0.0.1"]
    assert "/accounts/" in fetch(store.client.url).url
    assert "URLconf" not in fetch(f"{store.client.url}/no-such-page").text
    assert fetch(store.client.url, headers={"Host": "elsewhere.example"}).status_code == 400


def test_a_command_prints_a_new_sign_in_link_for_the_port_in_use(store):
    link = store.run("sign-in-link").stdout.strip()

    assert link.startswith(store.client.url)
    assert fetch(link).url == f"{store.client.url}/"


def test_a_dead_worker_is_replaced(store):
    [worker, *_] = store.server.process.children()
    worker.kill()

    assert store.client.finished(store.client.analyse(typed_event()))["state"] == "done"


def test_a_busy_port_gets_one_line_with_the_remedy(store):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        second = store.run("serve", "--port", port)

    assert second.returncode == 1
    assert re.fullmatch(rf"Port {port} is already in use.*--port \d+\n", second.stderr)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_ends_it_cleanly_with_no_process_left(store, name):
    store.server.stop()
    client = store.serve()
    events = client.read("events/")["count"]
    client.finished(client.analyse(typed_event()))
    workers = eventually(lambda: store.server.process.children(recursive=True))

    assert client.read("events/")["count"] == events + 1
    store.server.process.send_signal(getattr(signal, name))

    assert store.server.process.wait(60) == 0
    assert not any(psutil.pid_exists(worker.pid) for worker in workers)
    assert store.server.output.endswith("Press Ctrl-C to stop.\n")
