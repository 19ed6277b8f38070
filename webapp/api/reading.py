"""From a request's bytes to JSON values that every database can store."""

from typing import IO, Any

from django.core.exceptions import RequestDataTooBig
from django.http import QueryDict
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.request import Request

from locator.documents import InputError
from locator.recordings import MOST_DOCUMENT_BYTES, load_json
from webapp.events.storage import StorageError
from webapp.events.uploads import Uploads, read_uploads
from webapp.portable_json import check_storable

FILE_FIELDS = ("files", "paths")


class DocumentParser(BaseParser):
    """JSON in any encoding, since Windows tools often write UTF-16 or a byte order mark."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: object = None) -> dict[str, Any]:
        return json_object(read_json(stream, "The request"), "The request")


class FormParser(MultiPartParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            return super().parse(stream, media_type, parser_context)
        except OSError as error:
            # Large files pass through a temporary folder. An error without a number is a broken connection.
            if error.errno is None:
                raise
            raise StorageError(error) from error


def form_fields(request: Request, *allowed: str) -> dict[str, Any]:
    """The texts and files of a form, apart from its `FILE_FIELDS`. A misspelt name is refused, not passed over."""
    form = request.data if isinstance(request.data, QueryDict) else QueryDict()  # a request may have no body
    for name in form:
        if name not in (*allowed, *FILE_FIELDS):
            raise InputError(f"The form has no field {name!r}. Use {', '.join((*allowed, *FILE_FIELDS))}.")
        if name in allowed and len(form.getlist(name)) > 1:
            raise InputError(f"The form has the field {name!r} twice. Send it once.")
    return {name: form[name] for name in allowed if form.get(name, "") != ""}


def form_files(request: Request) -> Uploads:
    """The recorders' files by name. Django drops the folder from a file's name, so `paths` may give it."""
    uploads, paths = request.FILES.getlist("files"), request.POST.getlist("paths")
    if any(request.POST.getlist("files")):
        raise InputError("The field 'files' holds text, not a file. With curl, write -F files=@name.")
    if "paths" in request.FILES or len(paths) not in (0, len(uploads)):
        raise InputError("Give 'paths' as text, once for each of 'files' and in their order, or leave it out.")
    return read_uploads(uploads, paths)


def read_json(source: str | IO[bytes], what: str) -> object:
    data = source.encode(errors="replace") if isinstance(source, str) else source.read(MOST_DOCUMENT_BYTES + 1)
    if len(data) > MOST_DOCUMENT_BYTES:
        raise RequestDataTooBig
    try:
        content = load_json(data)
    except InputError as error:
        raise InputError(f"{what} cannot be read. {error}") from error
    check_storable(content, what)
    return content


def json_object(content: object, what: str) -> dict[str, Any]:
    if not isinstance(content, dict):
        raise InputError(f"{what} must be a JSON object, in braces.")
    return content
