from pathlib import PurePosixPath
from uuid import UUID

from django.http import FileResponse, Http404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from locator.documents import Event as EventDocument
from locator.documents import Result
from webapp.analyses import jobs
from webapp.analyses.models import Analysis
from webapp.analyses.originals import open_checked
from webapp.api.errors import ConflictError
from webapp.api.lists import AnalysisFilters
from webapp.api.serializers import StoredAnalysis


@extend_schema_view(
    list=extend_schema(summary="List the analyses with their results, newest first"),
    retrieve=extend_schema(summary="Read an analysis"),
)
class Analyses(ReadOnlyModelViewSet[Analysis]):
    queryset = Analysis.objects.defer("evidence", "workings").order_by("-created_at", "pk")
    serializer_class = StoredAnalysis
    filterset_class = AnalysisFilters
    lookup_value_converter = "uuid"

    @extend_schema(summary="Read the result document", responses=Result)
    @action(detail=True)
    def result(self, request: Request, pk: UUID) -> Response:
        """Refused with 409 unless the analysis is done."""
        analysis = self.get_object()
        if analysis.is_pending:
            raise ConflictError(f"The analysis is {analysis.state}. Ask again in a moment.")
        if analysis.result is None:
            raise ConflictError(f"The analysis failed. {analysis.error}")
        return Response(analysis.result)

    @extend_schema(summary="Read the event document that was analysed", responses=EventDocument)
    @action(detail=True)
    def document(self, request: Request, pk: UUID) -> Response:
        """It holds the line as it was then. Beside the analysis's files, `faultline locate` repeats the analysis."""
        return Response(self.get_object().document)

    @extend_schema(summary="Download an original file", responses={(200, "application/octet-stream"): bytes})
    @action(detail=True, url_path="files/<slug:sha256>")
    def file(self, request: Request, pk: UUID, sha256: str) -> FileResponse:
        names = [name for name, digest in self.get_object().files.items() if digest == sha256]
        if not names:
            raise Http404
        return FileResponse(
            open_checked(sha256, names[0]),
            as_attachment=True,
            filename=PurePosixPath(names[0]).name,
            content_type="application/octet-stream",
        )

    @extend_schema(summary="Run a failed analysis again", request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: UUID) -> Response:
        """An analysis that has not failed stays as it is."""
        analysis = self.get_object()
        jobs.retry(analysis)
        return Response(self.get_serializer(analysis).data)
