"""The home page: the drop zone and the list of events."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from webapp.events import listing
from webapp.events.forms.search import SearchForm

PAGE_SIZE = 25


@require_safe
@never_cache
def home(request: HttpRequest) -> HttpResponse:
    search = SearchForm(request.GET)
    page = Paginator(listing.with_verdicts(search.events()), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "events/home.html", {"search": search, "page": page, "rows": listing.rows(page)})
