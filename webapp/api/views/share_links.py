from datetime import UTC, timedelta

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.mixins import DestroyModelMixin
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from locator.documents import InputError
from webapp.analyses.models import Analysis
from webapp.api.authentication import caller
from webapp.api.documents import ShareRequest
from webapp.api.lists import ShareLinkFilters
from webapp.api.schema import made_or_found
from webapp.api.serializers import LiveShareLink
from webapp.reports.models import ShareLink
from webapp.reports.sharing import links_managed_by, share

LONGEST_LIFE = timedelta(days=36_525)


@extend_schema_view(
    list=extend_schema(summary="List your live share links", description="An administrator sees everyone's."),
    retrieve=extend_schema(summary="Read a share link"),
    destroy=extend_schema(summary="Revoke a share link"),
)
class ShareLinks(DestroyModelMixin, ReadOnlyModelViewSet[ShareLink]):
    queryset = ShareLink.objects.none()  # tells the schema the model; the rows depend on the caller
    serializer_class = LiveShareLink
    filterset_class = ShareLinkFilters
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[ShareLink]:
        return links_managed_by(caller(self.request)).live()

    @extend_schema(summary="Share a report", request=ShareRequest, responses=made_or_found(LiveShareLink))
    def create(self, request: Request) -> Response:
        """If you have a live link to this analysis, that link is returned with 200, and takes any `expires_at`."""
        wanted, now = ShareRequest.parse(request.data), timezone.now()
        if wanted.expires_at and not now < wanted.expires_at < now + LONGEST_LIFE:
            raise InputError("expires_at must lie in the next 100 years. Give null for a link that never expires.")
        analysis = Analysis.objects.only("pk").filter(pk=wanted.analysis).first()
        if analysis is None:
            raise InputError(f"No analysis has the id {wanted.analysis}. An event's last one is its 'analysis'.")
        link = share(analysis, caller(request))
        if "expires_at" in wanted.model_fields_set:
            link.expires_at = wanted.expires_at and wanted.expires_at.astimezone(UTC)
            link.save(update_fields=["expires_at"])
        return Response(self.get_serializer(link).data, 201 if link.created_at >= now else 200)

    def perform_destroy(self, instance: ShareLink) -> None:
        instance.revoke()
