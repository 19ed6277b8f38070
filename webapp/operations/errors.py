"""Error pages. They read neither the session nor the database, since either may be what failed."""

import sys

from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from webapp.analyses.originals import DamagedFileError
from webapp.operations.upload_spool import CutOffError
from webapp.storage import is_disk_full


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        advice = "This server does not answer to that name. Its administrator can set FAULTLINE_URL to this address."
        return _answer(request, 400, "Unknown address", advice)
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        advice = (
            "The request held too much text or too many files, and nothing was stored. Send less, or zip the files."
        )
        return _answer(request, 400, "Too much at once", advice)
    if isinstance(exception, CutOffError):
        return _answer(request, 400, "Upload cut off", str(exception))
    advice = "The request was incomplete or damaged, and nothing was stored. Go back and send it again."
    return _answer(request, 400, "Request not understood", advice)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _answer(
        request, 403, "Not allowed", "Your account's role does not allow this. An administrator can change it."
    )


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "Nothing was changed. Go back, reload the page and try again. Cookies must be allowed for this site."
    return _answer(request, 403, "This form has expired", advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _answer(request, 404, "Not found", "Nothing is at this address. It may be mistyped, or have been deleted.")


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if isinstance(error, DamagedFileError):
        return _answer(request, 500, "A stored file is damaged", str(error))
    if is_disk_full(error):
        advice = "The server's disk is full, so nothing of this request was stored. Free some space, then try again."
        return _answer(request, 507, "The server's disk is full", advice)
    if isinstance(error, OperationalError | InterfaceError):
        advice = "The database is down or busy. Nothing that was stored is lost. Try again in a minute."
        return _answer(request, 503, "The database does not answer", advice)
    advice = "Faultline met an error of its own. Try again. If it stays, the server's log has the details."
    return _answer(request, 500, "Something went wrong", advice)


def _answer(request: HttpRequest, status: int, heading: str, advice: str) -> HttpResponse:
    if request.path.startswith("/api/") or not request.accepts("text/html"):
        return JsonResponse({"detail": advice}, status=status)
    context = {"status": status, "heading": heading, "advice": advice}
    return HttpResponse(render_to_string("error.html", context), status=status)
