"""The waitress web server, set up for large uploads."""

import json
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server
from waitress.utilities import Error

from webapp.events.storage import StorageError
from webapp.events.uploads import MOST_BYTES

THREADS = 8
# Each open browser holds up to six.
MOST_CONNECTIONS = 400
# Room for a form's other fields, so that the application's own limit, with its better words, is met first.
MOST_REQUEST_BYTES = MOST_BYTES + MOST_BYTES // 10
CHUNK_BYTES = 2**18


@contextmanager
def serving(listener: socket.socket) -> Iterator[None]:
    """Answer requests in the background. On leaving, those under way get a few seconds to finish."""
    proxy: dict[str, Any] = {}
    if settings.TRUSTED_PROXY:
        proxy = {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    application = get_wsgi_application()
    get_resolver().check()  # imports every view now, so that the first request need not
    server: Any = create_server(
        application,
        sockets=[listener],
        threads=THREADS,
        connection_limit=MOST_CONNECTIONS,
        max_request_body_size=MOST_REQUEST_BYTES,
        recv_bytes=CHUNK_BYTES,
        ident="Faultline",
        **proxy,
    )
    server.channel_class = _Channel
    threading.Thread(target=server.run, daemon=True).start()
    try:
        yield
    finally:
        server.task_dispatcher.shutdown()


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
