"""A mail server and a webhook receiver on loopback, which keep what they are sent."""

import email
import email.policy
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support.services import free_port


class MailServer:
    def __init__(self):
        self.port, self.mails, self.refusal = free_port(), [], None
        self.url = f"smtp://127.0.0.1:{self.port}"

    async def handle_DATA(self, server, session, envelope):
        if self.refusal:
            return self.refusal
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        mail.delivered_to = envelope.rcpt_tos
        self.mails.append(mail)
        return "250 OK"


@contextmanager
def running_mail_server():
    server = MailServer()
    controller = Controller(server, hostname="127.0.0.1", port=server.port, server_hostname="mail", ready_timeout=60)
    controller.start()
    try:
        yield server
    finally:
        controller.stop()


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        (self.server.calls if self.server.status == 204 else self.server.refused).append((self.headers, body))
        self.send_response(self.server.status)
        self.send_header("Location", f"{self.server.url}/elsewhere")
        self.end_headers()

    def log_message(self, *arguments):
        pass


@contextmanager
def running_webhook():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Hook) as server:
        server.calls, server.refused, server.status = [], [], 204
        server.url = f"http://127.0.0.1:{server.server_port}/faults"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
