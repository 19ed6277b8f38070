"""Scripts and styles, compressed, and under addresses that a browser may keep for good.

The address holds a digest of all the files, as a folder. So a script's own imports change with it, and nothing has to
be collected or rewritten at installation.
"""

import gzip
import hashlib
import re
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import cast

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import patch_vary_headers
from whitenoise.middleware import WhiteNoiseMiddleware

COMPRESSED = (".js", ".mjs", ".css", ".svg")
FOR_GOOD = "public, max-age=31536000, immutable"
EDITION_DIGITS = 12


@cache
def edition() -> str:
    digest = hashlib.sha256()
    found = {
        str(Path(storage.prefix or "", name)): Path(storage.path(name))
        for name, storage in finders.FileSystemFinder().list([])
    }
    for name, path in sorted(found.items()):
        digest.update(name.encode() + path.read_bytes())
    return digest.hexdigest()[:EDITION_DIGITS]


class EditionStorage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        return super().url(f"{edition()}/{name}")


class StaticFilesMiddleware(WhiteNoiseMiddleware):  # type: ignore[misc]
    """An address with no edition, or an earlier one, still gives today's file, but not to keep."""

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        match = re.fullmatch(rf"{settings.STATIC_URL}(?:([0-9a-f]{{{EDITION_DIGITS}}})/)?(.+)", request.path_info)
        url = match and settings.STATIC_URL + match[2]
        file = url and (self.find_file(url) if self.autorefresh else self.files.get(url))
        if not match or not file:
            return cast(HttpResponseBase, self.get_response(request))
        response: HttpResponseBase = self.serve(file, request)
        if match[1] == edition():
            response["Cache-Control"] = FOR_GOOD
        if match[2].endswith(COMPRESSED):
            patch_vary_headers(response, ["Accept-Encoding"])
            if response.status_code == HTTPStatus.OK and request.method == "GET" and _takes_gzip(request):
                return _compressed(response, match[2])
        return response


def _takes_gzip(request: HttpRequest) -> bool:
    return re.search(r"\bgzip\b(?! *; *q=0(\.0*)? *(,|$))", request.headers.get("Accept-Encoding", "")) is not None


def _compressed(plain: HttpResponseBase, name: str) -> HttpResponse:
    content = _gzipped(str(finders.find(name)))
    headers = {
        **plain.headers,
        "Content-Encoding": "gzip",
        "Content-Length": len(content),
        "ETag": f"W/{plain['ETag']}",
    }
    plain.file_to_stream.close()  # type: ignore[attr-defined]
    return HttpResponse(content, headers=headers)


@cache
def _gzipped(path: str) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6, mtime=0)
