"""Every refusal is JSON of one shape: a `detail` that gives the cause and the remedy."""

from typing import Any

from django.core.exceptions import ObjectDoesNotExist, RequestDataTooBig, SuspiciousOperation
from django.db import IntegrityError
from django.http import Http404, UnreadablePostError
from rest_framework import exceptions
from rest_framework.response import Response

from lines.models import StaleRevisionError
from locator.documents import InputError
from webapp.events.storage import StorageError


class ConflictError(Exception):
    """The request is sound, but what is stored does not allow it."""


def respond(error: Exception, context: dict[str, Any]) -> Response | None:
    """DRF's exception handler. None leaves a server error to Django."""
    refusal = _refusal(error)
    if refusal is None:
        return None
    code, detail = refusal
    headers = {"WWW-Authenticate": "Bearer"} if code == 401 else None
    return Response({"detail": detail}, code, headers=headers)


def _refusal(error: Exception) -> tuple[int, str] | None:
    match error:
        case InputError():
            return 400, str(error)
        case UnreadablePostError():
            return 400, "The request was cut off, and none of it was kept. Send it again."
        case exceptions.ValidationError(detail=dict(fields)):
            return 400, " ".join(f"{name}: {' '.join(map(str, reasons))}" for name, reasons in fields.items())
        case exceptions.NotAuthenticated():
            return 401, "Send an API token as 'Authorization: Bearer <token>'. Create one at /accounts/tokens/."
        case Http404():
            return 404, "Nothing has this id. It may have been deleted."
        case ConflictError() | StaleRevisionError():
            return 409, str(error)
        case IntegrityError() | ObjectDoesNotExist():
            return 409, "Something that this request needs was changed or deleted meanwhile. Send it again."
        case RequestDataTooBig():
            return 413, "The request's documents are too large. Send recordings as files, in the field 'files'."
        case SuspiciousOperation():
            return 400, "The form has too many parts, or one that cannot be read. Send only this event's files."
        case exceptions.UnsupportedMediaType():
            return 415, f"{error.detail} Send a document as application/json, and files as multipart/form-data."
        case exceptions.APIException():
            return error.status_code, str(error.detail)
        case StorageError():
            return 507, str(error)
    return None
