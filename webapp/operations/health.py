"""Whether the database, the queue and the workers are there: for a monitor, and for the pages."""

from collections.abc import Callable
from contextlib import suppress

from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from webapp.analyses import queue
from webapp.analyses.models import Analysis, State, Worker
from webapp.storage import is_sqlite_disk_full


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """200 if an upload would be analysed now, else 503. It names no host and no user, so it needs no sign-in."""
    workers = waiting = None
    with suppress(DatabaseError):
        workers, waiting = Worker.objects.alive().count(), Analysis.objects.filter(state=State.QUEUED).count()
    queue_is_up = queue.length() is not None
    database = "down" if workers is None else "full" if is_sqlite_disk_full() else "ok"
    healthy = database == "ok" and queue_is_up and bool(workers)
    report = {
        "version": 1,
        "status": "ok" if healthy else "degraded",
        "database": database,
        "queue": "ok" if queue_is_up else "down",
        "workers": workers,
        "waiting": waiting,
    }
    return JsonResponse(report, status=200 if healthy else 503)


def worker_notice(request: HttpRequest) -> dict[str, Callable[[], bool]]:
    """A context processor. Only a page that shows the notice pays for the query.

    On a full disk the workers cannot write their sign of life, and starting another would not help.
    """
    return {"disk_full": is_sqlite_disk_full, "no_worker": lambda: not Worker.objects.alive().exists()}
