"""The mail server, from FAULTLINE_EMAIL_URL, and the sender, from FAULTLINE_EMAIL_FROM."""

import os
import socket
from email.utils import parseaddr
from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}


def _server() -> dict[str, Any]:
    stated = os.environ.get("FAULTLINE_EMAIL_URL", "").strip()
    # The value is not repeated, since it may hold a password.
    wrong = ImproperlyConfigured(
        "FAULTLINE_EMAIL_URL must look like smtp://host:25, smtp+tls://user:password@host:587 or smtp+ssl://…:465."
    )
    try:
        url = urlsplit(stated)
        scheme, port = url.scheme if stated else "smtp", url.port
    except ValueError:
        raise wrong from None
    if scheme not in _PORTS or (stated and not url.hostname):
        raise wrong
    user, password = unquote(url.username or ""), unquote(url.password or "")
    return {"scheme": scheme, "host": url.hostname or "", "port": port or _PORTS[scheme], "login": (user, password)}


def _sender(user: str) -> str:
    stated = os.environ.get("FAULTLINE_EMAIL_FROM", "").strip()
    if stated and ("@" not in parseaddr(stated)[1] or not stated.isprintable()):
        raise ImproperlyConfigured("FAULTLINE_EMAIL_FROM must look like Faultline <faults@example.org>.")
    return stated or f"Faultline <{user if '@' in user else f'faultline@{socket.gethostname()}'}>"


_stated = _server()
EMAIL_HOST, EMAIL_PORT = _stated["host"], _stated["port"]
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _stated["login"]
EMAIL_USE_TLS, EMAIL_USE_SSL = _stated["scheme"] == "smtp+tls", _stated["scheme"] == "smtp+ssl"
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = _sender(EMAIL_HOST_USER)
