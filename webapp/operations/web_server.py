"""The waitress web server, set up for large uploads."""

import json
import logging
import os
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.urls import get_resolver, reverse
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher
from waitress.utilities import Error

from webapp.events.storage import StorageError
from webapp.events.uploads import MOST_BYTES

THREADS = 8
# Each open browser holds up to six.
MOST_CONNECTIONS = 400
# Room for a form's other fields, so that the application's own limit, with its better words, is met first.
MOST_REQUEST_BYTES = MOST_BYTES + MOST_BYTES // 10
CHUNK_BYTES = 2**18
# A connection holds its socket, and may hold a file for its request and another for its answer.
FILES_A_CONNECTION = 3
# For the threads' databases, stored files and uploads, and the workers' pipes.
OTHER_FILES = 150
WIND_DOWN_S = 15

logger = logging.getLogger(__name__)


@contextmanager
def serving(listener: socket.socket, stop: threading.Event) -> Iterator[None]:
    """Answer requests in the background. On leaving, those under way get a few seconds to finish.

    If the server's loop dies, this sets `stop` and ends the process with status 1, for a service manager to restart.
    """
    proxy: dict[str, Any] = {}
    if settings.TRUSTED_PROXY:
        proxy = {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    application = WSGIHandler()
    get_resolver().check()  # imports every view now, so that the first request need not
    server: Any = create_server(
        application,
        sockets=[listener],
        threads=THREADS,
        connection_limit=_most_connections(),
        asyncore_use_poll=True,  # select() fails on a descriptor past 1023
        max_request_body_size=MOST_REQUEST_BYTES,
        recv_bytes=CHUNK_BYTES,
        ident="Faultline",
        **proxy,
    )
    server.channel_class = _Channel
    _set_health_apart(server)
    has_died = threading.Event()

    def run() -> None:
        try:
            server.run()
        except Exception:
            logger.exception("The web server has died, so Faultline stops.")
        finally:
            has_died.set()
            stop.set()
            time.sleep(WIND_DOWN_S)
            os._exit(1)

    threading.Thread(target=run, daemon=True).start()
    try:
        yield
    finally:
        server.task_dispatcher.shutdown()
    if has_died.is_set():
        raise SystemExit(1)


def _most_connections() -> int:
    """As many as the limit on open files allows, once it is raised as far as they need."""
    if sys.platform == "win32":
        return MOST_CONNECTIONS
    import resource

    wanted = MOST_CONNECTIONS * FILES_A_CONNECTION + OTHER_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if not 0 <= soft < wanted:
        return MOST_CONNECTIONS
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard if 0 <= hard < wanted else wanted, hard))
    return max((resource.getrlimit(resource.RLIMIT_NOFILE)[0] - OTHER_FILES) // FILES_A_CONNECTION, 2 * THREADS)


def _set_health_apart(server: Any) -> None:
    """A frozen database soon holds every other thread, and that is when a monitor needs its answer."""
    apart, path = ThreadedTaskDispatcher(), reverse("health")
    apart.set_thread_count(2)

    def add_task(channel: Any) -> None:
        is_health = getattr(channel.requests[0], "path", None) == path
        (apart if is_health else server.task_dispatcher).add_task(channel)

    server.add_task = add_task


class _NoRoom(Error):
    code = 507
    reason = "Insufficient Storage"

    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], Any]:
        body = json.dumps({"detail": self.body}).encode()
        return f"{self.code} {self.reason}", [("Content-Type", "application/json")], body


class _Spool(OverflowableBuffer):
    """A request's body. If the disk cannot hold it the rest is dropped, so that the client still gets an answer."""

    failure: OSError | None = None

    def append(self, s: bytes) -> None:
        if self.failure is None:
            try:
                super().append(s)
            except OSError as error:
                self.failure = error

    def close(self) -> None:
        with suppress(OSError):  # closing writes what is left, and fails in the same way
            super().close()


class _Parser(HTTPRequestParser):
    _spool: _Spool | None = None

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self._spool = self.body_rcv.buf = _Spool(self.adj.inbuf_overflow)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if self.completed and self._spool is not None and self._spool.failure:
            self.error = _NoRoom(str(StorageError(self._spool.failure)))
        return consumed


class _Channel(HTTPChannel):
    parser_class = _Parser
