"""Making, listing, prolonging and revoking share links."""

from typing import cast
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import User
from webapp.analyses.models import Analysis
from webapp.reports import sharing
from webapp.reports.forms import LifetimeForm
from webapp.reports.models import ShareLink, ShareLinkQuerySet

LINKS_A_PAGE = 25
BULKY = ("analysis__evidence", "analysis__workings", "analysis__event__evidence", "analysis__event__survey")


@permission_required("reports.view_sharelink", raise_exception=True)
@require_safe
def live(request: HttpRequest) -> HttpResponse:
    links = _managed(request).live().select_related("analysis__event", "created_by").defer(*BULKY)
    page = Paginator(links, LINKS_A_PAGE).get_page(request.GET.get("page"))
    rows = [(link, sharing.address(link, request)) for link in page]
    context = {"page": page, "links": rows, "links_are_local": sharing.is_local(request)}
    return render(request, "reports/links.html", context)


@permission_required("reports.add_sharelink", raise_exception=True)
@require_POST
def share(request: HttpRequest, pk: UUID) -> HttpResponse:
    analysis = get_object_or_404(Analysis, pk=pk)
    sharing.share(analysis, cast(User, request.user))
    return redirect(f"{analysis.get_absolute_url()}#share")


@permission_required("reports.change_sharelink", raise_exception=True)
@require_POST
def expire(request: HttpRequest, pk: int) -> HttpResponse:
    link, form = get_object_or_404(_managed(request), pk=pk), LifetimeForm(request.POST)
    if not form.is_valid():
        messages.error(request, "Choose when the link is to expire.")
    elif not ShareLink.objects.live().filter(pk=pk).update(expires_at=sharing.expiry(form.cleaned_data["days"])):
        messages.error(request, "That link has expired or was revoked. Share the report again for a new one.")
    return redirect(link.analysis)


@permission_required("reports.change_sharelink", raise_exception=True)
@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    link = get_object_or_404(_managed(request), pk=pk)
    link.revoke()
    messages.success(request, "The link is revoked, and opens nothing any more.")
    return redirect(link.analysis if "to_report" in request.POST else "reports:links")


def _managed(request: HttpRequest) -> ShareLinkQuerySet:
    return sharing.links_managed_by(cast(User, request.user))
