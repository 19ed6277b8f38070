"""Where the drop zones send their files."""

from collections.abc import Callable
from http import HTTPStatus
from uuid import UUID

from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_POST

from locator.documents import InputError
from webapp.accounts.models import User
from webapp.events import intake
from webapp.events.models import Event
from webapp.events.storage import StorageError
from webapp.events.uploads import Uploads, read_uploads


@require_POST
@permission_required("events.add_event", raise_exception=True)
def upload(request: HttpRequest) -> JsonResponse:
    """Start a draft from the files. A line's page names its line, which the evidence page then opens on."""

    def keep(files: Uploads) -> dict[str, str]:
        assert isinstance(request.user, User)
        draft = intake.create_draft(files, request.user)
        return {"url": reverse("events:evidence", args=[draft.pk], query=request.GET)}

    return receive(request, keep)


@require_POST
@permission_required("events.change_event", raise_exception=True)
def add_files(request: HttpRequest, pk: UUID) -> JsonResponse:
    event = get_object_or_404(Event, pk=pk)

    def keep(files: Uploads) -> dict[str, str]:
        added = intake.add_files(event, files)
        note = "" if added else "The event has these very files already. The far end's are different files."
        return {"url": reverse("events:evidence", args=[pk]), "note": note}

    return receive(request, keep)


def receive(request: HttpRequest, keep: Callable[[Uploads], dict[str, str]]) -> JsonResponse:
    try:
        return JsonResponse(keep(_files_of(request)))
    except InputError as error:
        return JsonResponse({"detail": str(error)}, status=HTTPStatus.BAD_REQUEST)
    except StorageError as error:
        return JsonResponse({"detail": str(error)}, status=HTTPStatus.INSUFFICIENT_STORAGE)


def _files_of(request: HttpRequest) -> Uploads:
    """A path is sent before each file and a count before them all, which shows whether the upload was cut off."""
    uploads, paths = request.FILES.getlist("files"), request.POST.getlist("paths")
    if not uploads or request.POST.get("count", str(len(uploads))) != str(len(uploads)):
        raise InputError("The files did not all arrive, so none was kept. Check the connection and send them again.")
    return read_uploads(uploads, paths)
