import os
import socket
import threading
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.deployment import fetch
from tests.support.services import eventually
from webapp.operations import web_server

resource = pytest.importorskip("resource")


@pytest.fixture
def ended(monkeypatch):
    """The statuses with which the process would have been ended by force."""
    statuses = []
    monkeypatch.setattr(web_server, "WIND_DOWN_S", 0)
    monkeypatch.setattr(web_server, "os", type("os", (), {"_exit": statuses.append}))
    return statuses


@contextmanager
def open_files_limited(count):
    usual = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (count, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, usual)


def test_it_answers_on_a_descriptor_past_1023(ended):
    listener, stop = socket.create_server(("127.0.0.1", 0)), threading.Event()
    with open_files_limited(2000), web_server.serving(listener, stop), ExitStack() as held:
        for _ in range(1100):
            held.callback(os.close, os.open(os.devnull, os.O_RDONLY))

        assert fetch(f"http://127.0.0.1:{listener.getsockname()[1]}/static/none.css").status_code == 404
        assert not stop.is_set()


def test_the_process_ends_with_a_failure_if_the_servers_loop_dies(ended, monkeypatch, caplog):
    def dying(**options):
        raise ValueError("filedescriptor out of range")

    monkeypatch.setattr("waitress.wasyncore.loop", dying)
    stop = threading.Event()
    with pytest.raises(SystemExit, match="1"), web_server.serving(socket.create_server(("127.0.0.1", 0)), stop):
        assert stop.wait(60)

    assert eventually(lambda: ended) == [1]
    assert "filedescriptor out of range" in caplog.text
