"""The desk, and its two longer lists."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from webapp.accounts.views import SignedInRequest
from webapp.inbox import desk, folders
from webapp.inbox.models import Arrival, Record, Step
from webapp.inbox.scanner import readable
from webapp.notices.models import Fate, Kind
from webapp.notices.views import visible_messages

PAGE_SIZE = 50


@require_safe
@never_cache
def overview(request: SignedInRequest) -> HttpResponse:
    last_look, is_watched = desk.watch()
    unsent = visible_messages(request.user).filter(fate__in=[Fate.WAITING, Fate.FAILED]).exclude(error="")
    sources = desk.sources()
    context = {
        "root": readable(str(folders.root())),
        "last_look": last_look,
        "is_watched": is_watched,
        "in_hand": Arrival.objects.filter(step=Step.NEW).count() + Record.objects.filter(is_grouped=False).count(),
        "faults": desk.latest_faults(),
        "page": Paginator(desk.waiting_arrivals(), desk.MOST_LISTED).get_page(request.GET.get("page")),
        "obstacles": [(path, why) for path, why in last_look.obstacles.items() if path] if last_look else [],
        "outage": last_look and last_look.obstacles.get(""),
        "pairs": desk.doubtful_pairs(),
        "failed": desk.failed_events()[: desk.MOST_LISTED],
        "stuck": desk.stuck_records()[: desk.MOST_LISTED],
        "unsent": unsent.exclude(kind=Kind.TEST).count(),
        "aside_count": desk.set_aside().count(),
        "sources": sources[: desk.MOST_LISTED],
        "source_count": len(sources),
    }
    return render(request, "inbox/desk.html", context)


@require_safe
@never_cache
def recorders(request: HttpRequest) -> HttpResponse:
    page = Paginator(desk.sources(), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "inbox/recorders.html", {"page": page})


@require_safe
@never_cache
def set_aside(request: HttpRequest) -> HttpResponse:
    page = Paginator(desk.set_aside(), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "inbox/aside.html", {"page": page})
