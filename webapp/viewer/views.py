"""The viewer's own pages: where a file is dropped, and where an upload is looked at with no line."""

from uuid import UUID

from django.contrib.auth.decorators import permission_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from webapp.accounts.models import User
from webapp.events import intake
from webapp.events.file_summary import Survey, Surveyed, survey_of
from webapp.events.models import Event
from webapp.events.uploads import Uploads
from webapp.events.views.upload import receive
from webapp.viewer.answers import answer
from webapp.viewer.opening import open_upload

# More recordings than this are hardly of one event, and open one at a time.
MOST_TOGETHER = 8
RECENT_UPLOADS = 15


@require_safe
@never_cache
def start(request: HttpRequest) -> HttpResponse:
    drafts = Event.objects.filter(line=None).defer("survey", "evidence").prefetch_related("files")[:RECENT_UPLOADS]
    return render(request, "viewer/start.html", {"drafts": drafts})


@require_POST
@permission_required("events.add_event", raise_exception=True)
def upload(request: HttpRequest) -> JsonResponse:
    def keep(files: Uploads) -> dict[str, str]:
        assert isinstance(request.user, User)
        return {"url": reverse("viewer:event", args=[intake.create_draft(files, request.user).pk])}

    return receive(request, keep)


@require_safe
@never_cache
def event(request: HttpRequest, pk: UUID) -> HttpResponse:
    row = get_object_or_404(Event, pk=pk)
    survey = survey_of(row)
    chosen = _chosen(request, survey)
    context = {
        "event": row,
        "latest": row.analyses.only("number", "event").order_by("number").last(),
        "recordings": [(each, survey.label(each)) for each in survey.recordings],
        "only": chosen[0].key if len(chosen) == 1 else "",
        "fit_together": len(survey.recordings) <= MOST_TOGETHER,
    }
    return render(request, "viewer/event.html", context)


@require_safe
def data(request: HttpRequest, pk: UUID, part: str) -> HttpResponseBase:
    survey = survey_of(get_object_or_404(Event, pk=pk))
    chosen = _chosen(request, survey)
    return answer(request, part, lambda: open_upload(survey, chosen), with_settings=True)


def _chosen(request: HttpRequest, survey: Survey) -> list[Surveyed]:
    if key := request.GET.get("recording"):
        if only := [each for each in survey.recordings if each.key == key]:
            return only
        raise Http404("The upload no longer holds that recording.")
    return list(survey.recordings if len(survey.recordings) <= MOST_TOGETHER else survey.recordings[:1])
