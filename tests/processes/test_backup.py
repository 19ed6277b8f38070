"""A backup of a running server, restored into an empty store of the other kind."""

import hashlib
import threading
from contextlib import contextmanager

import pytest

from tests.support.deployment import deployed, fetch
from tests.support.samples import recorded_event, typed_event


@contextmanager
def under_load(client):
    """Events keep arriving meanwhile."""
    stop = threading.Event()

    def keep_uploading():
        while not stop.wait(0.2):
            client.analyse(typed_event())

    thread = threading.Thread(target=keep_uploading)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@pytest.mark.parametrize(("source", "target"), [("embedded", "team"), ("team", "embedded")])
def test_a_restore_gives_back_every_line_file_report_and_share_link(request, tmp_path, source, target):
    def store(name, kind):
        return deployed(tmp_path / name, request.getfixturevalue("postgresql") if kind == "team" else None)

    event, files = recorded_event("Линия 北")
    with store("old", source) as old:
        client = old.serve("--no-demo")
        analysis = client.finished(client.analyse(event, files))
        link = client.api("POST", "share-links/", json={"analysis": analysis["id"]}).json()["url"]
        link_path = link.removeprefix(client.url)
        stored_event = client.read(f"events/{analysis['event']}/")
        line = client.read(f"lines/{stored_event['line']}/")
        traces = {path.name: path.read_bytes() for path in old.home.glob("storage/traces/*")}
        with under_load(client):
            backup = old.run("backup", tmp_path / "backup.zip")
        assert backup.returncode == 0, backup.stderr
        old_url, old_token = client.url, client.token

    with store("new", target) as new:
        restored = new.run("restore", tmp_path / "backup.zip")
        assert restored.returncode == 0, restored.stderr
        client = new.serve()
        client.token = old_token

        def read(path):
            return client.api("GET", path).json(object_hook=lambda fields: _moved(fields, client.url, old_url))

        assert read(f"lines/{line['id']}/") == line
        assert read(f"events/{analysis['event']}/") == stored_event
        assert read(f"analyses/{analysis['id']}/") == analysis
        assert traces
        assert {path.name: path.read_bytes() for path in new.home.glob("storage/traces/*")} == traces
        for content in files.values():
            path = f"analyses/{analysis['id']}/files/{hashlib.sha256(content).hexdigest()}/"
            assert client.api("GET", path).content == content
        assert "Линия 北" in fetch(client.url + link_path).text

        # What was under way is finished, and new rows do not collide with restored ones.
        client.analyse(typed_event())
        analyses = client.read("analyses/")
        assert analyses["count"] == client.read("events/")["count"] > 2
        assert {client.finished(each["id"])["state"] for each in analyses["results"]} == {"done"}


def _moved(fields, new_url, old_url):
    return {
        name: value.replace(new_url, old_url) if isinstance(value, str) else value for name, value in fields.items()
    }
