"""The address that users type, which a proxy need not pass on."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponseBase

Responder = Callable[[HttpRequest], HttpResponseBase]


def whole_url(request: HttpRequest, path: str) -> str:
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def behind_proxy(respond: Responder) -> Responder:
    """A middleware. Left to itself a proxy sends its own name for this server, which stands for the public one."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        # waitress lets these through only from the trusted proxy.
        if settings.PUBLIC_URL and ("X-Forwarded-For" in request.headers or "X-Forwarded-Proto" in request.headers):
            try:
                request.get_host()
            except DisallowedHost:
                request.META["HTTP_HOST"] = urlsplit(settings.PUBLIC_URL).netloc
        return respond(request)

    return middleware
