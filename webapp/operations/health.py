"""Whether the database, the queue, the storage and the workers are there: for a monitor, and for the pages."""

from collections.abc import Callable

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from webapp.analyses.models import Worker
from webapp.operations import probes
from webapp.storage import is_sqlite_disk_full

# A page makes do with an answer this old, and waits this long for a new one.
PAGE_AGE_S = 5.0
PAGE_WAIT_S = 0.25


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """200 if an upload would be analysed now, else 503. It names no host and no user, so it needs no sign-in."""
    for probe in probes.ALL:
        probe.start()
    workers, waiting = probes.DATABASE.answer() or (None, None)
    parts = {
        "database": "down" if workers is None else "full" if is_sqlite_disk_full() else "ok",
        "queue": probes.QUEUE.answer() or "down",
        "storage": probes.STORAGE.answer() or "down",
    }
    healthy = set(parts.values()) == {"ok"} and bool(workers)
    report = {"version": 1, "status": "ok" if healthy else "degraded", **parts, "workers": workers, "waiting": waiting}
    return JsonResponse(report, status=200 if healthy else 503)


def worker_notice(request: HttpRequest) -> dict[str, Callable[[], str]]:
    """A context processor. Only a page that shows the notice pays for it."""
    return {"server_trouble": _worst_trouble}


def _worst_trouble() -> str:
    """On a full disk the workers cannot write their sign of life, and starting another would not help."""
    for probe in (probes.STORAGE, probes.QUEUE):
        probe.start(unless_within_s=PAGE_AGE_S)
    storage = probes.STORAGE.answer(PAGE_WAIT_S)
    if storage == "full" or is_sqlite_disk_full():
        return "disk"
    if storage in ("read-only", "down"):
        return "storage"
    if probes.QUEUE.answer(PAGE_WAIT_S) == "down":
        return "queue"
    return "" if Worker.objects.alive().exists() else "workers"
