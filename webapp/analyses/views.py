from uuid import UUID

from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from webapp.analyses import jobs
from webapp.analyses.models import Analysis


@require_POST
@permission_required("analyses.change_analysis", raise_exception=True)
def retry(request: HttpRequest, pk: UUID) -> HttpResponse:
    analysis = get_object_or_404(Analysis, pk=pk)
    jobs.retry(analysis)
    return redirect(analysis)
