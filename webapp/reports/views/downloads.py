"""A report's exports, and the files that it was made from."""

import json
import re

from django.core.serializers.json import DjangoJSONEncoder
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from webapp.analyses.originals import open_checked
from webapp.reports import exports
from webapp.reports.views.access import Access

LONGEST_STEM = 80


def as_json(request: HttpRequest, access: Access) -> HttpResponse:
    document = exports.as_json(access.analysis, access.report())
    text = json.dumps(document, cls=DjangoJSONEncoder, ensure_ascii=False, indent=2)
    return _attachment(access, text.encode(), "json", "application/json")


def as_csv(request: HttpRequest, access: Access) -> HttpResponse:
    return _attachment(access, exports.as_csv(access.analysis, access.report()), "csv", "text/csv; charset=utf-8")


def as_kml(request: HttpRequest, access: Access) -> HttpResponse:
    content = exports.as_kml(access.analysis, access.report())
    if content is None:
        raise Http404("The report has no coordinates.")
    return _attachment(access, content, "kml", "application/vnd.google-earth.kml+xml")


def original(request: HttpRequest, access: Access, number: int) -> FileResponse:
    """Files are numbered from 1 in the order of their names, since two names may hold the same bytes."""
    files = dict(enumerate(sorted(access.analysis.files.items()), 1))
    try:
        name, sha256 = files[number]
        file = open_checked(sha256, name)
    except (KeyError, FileNotFoundError) as error:
        raise Http404("The file is not in the store.") from error
    filename = re.sub(r"[\x00-\x1f\x7f]", "", re.split(r"[/\\]", name)[-1]) or sha256
    return FileResponse(file, as_attachment=True, filename=filename, content_type="application/octet-stream")


def _attachment(access: Access, content: bytes, extension: str, content_type: str) -> HttpResponse:
    stem = re.sub(r"\W+", "-", str(access.analysis.event))[:LONGEST_STEM].strip("-") or "report"
    disposition = content_disposition_header(True, f"{stem}-analysis-{access.analysis.number}.{extension}")
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})
