"""The two ways to a report: signed in, by its analysis's id, or with no sign-in, by a share link's token."""

from collections.abc import Callable
from dataclasses import dataclass
from uuid import UUID

from django.contrib.auth.decorators import login_not_required, permission_required
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.cache import add_never_cache_headers
from django.views.decorators.http import require_safe

from webapp.analyses.models import Analysis
from webapp.reports.models import ShareLink
from webapp.reports.report import Report
from webapp.reports.stored import report_of

View = Callable[..., HttpResponseBase]


@dataclass(frozen=True)
class Access:
    analysis: Analysis
    link: ShareLink | None = None

    @property
    def base(self) -> str:
        """The report's path, under which lie all its figures and exports."""
        return (self.link or self.analysis).get_absolute_url()

    def report(self) -> Report:
        if report := report_of(self.analysis):
            return report
        raise Http404("The analysis has no result.")


def signed_in(view: View) -> View:
    """Makes a route of a view that takes a request and an `Access`."""

    @permission_required("analyses.view_analysis", raise_exception=True)
    @require_safe
    def route(request: HttpRequest, pk: UUID, **rest: str) -> HttpResponseBase:
        return view(request, Access(get_object_or_404(Analysis, pk=pk)), **rest)

    return route


def by_link(view: View) -> View:
    """Likewise for a share link. One that never was, has expired or was revoked gets the same answer."""

    @login_not_required
    @require_safe
    def route(request: HttpRequest, token: str, **rest: str) -> HttpResponseBase:
        link = ShareLink.objects.live().select_related("analysis").filter(token=token).first()
        try:
            if link is None:
                raise Http404
            response = view(request, Access(link.analysis, link), **rest)
        except Http404:
            response = render(request, "reports/gone.html", {"link": link}, status=404)
        # The address is the secret, and revoking it must take effect at once.
        response["Referrer-Policy"] = "no-referrer"
        response["X-Robots-Tag"] = "noindex, nofollow, noarchive"
        add_never_cache_headers(response)
        return response

    return route
