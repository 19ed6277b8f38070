"""Store a new line and go on, for both the form and the import."""

from datetime import timedelta
from urllib.parse import urlsplit

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme

from lines.editing.entries import Entries
from lines.models import Line, create_line
from locator.documents import Line as LineDocument

# The same line sent again within this time is a double click or the back button, not a second line.
REPEAT_TIME = timedelta(minutes=1)


def next_url(request: HttpRequest) -> str:
    """Where the visitor asked to go afterwards, if that is on this site."""
    url = request.GET.get("next", "")
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, allowed_hosts=None) else ""


def create_and_go_on(request: HttpRequest, document: LineDocument, typed: Entries | None = None) -> HttpResponse:
    by = request.user.get_username()
    recent = Line.objects.filter(name=document.name, changed_by=by, created_at__gt=timezone.now() - REPEAT_TIME)
    repeated = next((line for line in recent if line.calibrated() == document.dump()), None)
    line = repeated or create_line(document, by=by, typed=typed)
    messages.success(request, f"{line.name} is saved.")
    if not (url := next_url(request)):
        return redirect(line)
    parts = urlsplit(url)
    query = QueryDict(parts.query, mutable=True)
    query["line"] = str(line.pk)
    return redirect(parts._replace(query=query.urlencode()).geturl())
