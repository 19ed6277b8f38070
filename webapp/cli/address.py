"""Where the server listens, and the URL that its links start with."""

import errno
import ipaddress
import socket

from django.conf import settings

from locator.documents import InputError
from webapp.cli.arguments import DEFAULT_PORT

LAST_URL = "last-url"


def listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None)
        if number == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is already in use, perhaps by another Faultline. Stop that program, or choose another "
                f"port: --port {port + 1 if port < 65535 else DEFAULT_PORT}"
            ) from error
        if number == errno.EACCES:
            raise InputError(f"This user may not listen on port {port}. Choose another with --port.") from error
        raise InputError(f"{host!r} is not an address of this machine. Correct --host, or leave it out.") from error


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def host_name(listener: socket.socket, host: str) -> str:
    """The host as a URL writes it."""
    if ipaddress.ip_address(listener.getsockname()[0]).is_unspecified:
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host


def remember_url(url: str) -> None:
    (settings.HOME / LAST_URL).write_text(url, encoding="utf-8")


def served_url() -> str:
    """The public URL, else the one that this data folder was last served at."""
    noted = settings.HOME / LAST_URL
    last = noted.read_text(encoding="utf-8") if noted.exists() else None
    return settings.PUBLIC_URL or last or f"http://127.0.0.1:{DEFAULT_PORT}"
