from uuid import UUID

from django.db.models import Prefetch
from django.http import QueryDict
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.mixins import DestroyModelMixin
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from locator.documents import InputError
from webapp.analyses.models import Analysis
from webapp.api import submissions
from webapp.api.authentication import caller
from webapp.api.documents import EventRequest, Finding
from webapp.api.lists import Created, EventFilters
from webapp.api.reading import DocumentParser, FormParser, form_fields, form_files
from webapp.api.schema import EVENT_EXAMPLE, EVENT_FORM, UPLOAD_FORM, made_or_found
from webapp.api.serializers import StoredEvent, Upload
from webapp.events import findings, intake
from webapp.events.models import Event

EVENT_BODIES = {"multipart/form-data": EVENT_FORM, "application/json": EventRequest}
WITH_FILES = Event.objects.prefetch_related("files__stored").order_by("-created_at", "pk")
LATEST_ANALYSIS = Prefetch("analyses", Analysis.objects.defer("evidence", "workings").order_by("-number")[:1], "latest")


@extend_schema_view(
    list=extend_schema(summary="List the uploads that are not events yet"),
    retrieve=extend_schema(summary="Read what an upload holds"),
    destroy=extend_schema(summary="Delete an upload"),
)
class Uploads(DestroyModelMixin, ReadOnlyModelViewSet[Event]):
    queryset = WITH_FILES.filter(line=None)
    serializer_class = Upload
    filterset_class = Created
    parser_classes = (FormParser,)
    lookup_value_converter = "uuid"

    @extend_schema(
        summary="Upload files", request={"multipart/form-data": UPLOAD_FORM}, responses=made_or_found(Upload)
    )
    def create(self, request: Request) -> Response:
        """Keeps the files and says what they hold. The same files again give the same upload, with 200."""
        form_fields(request)
        now = timezone.now()
        draft = intake.create_draft(form_files(request), caller(request))
        return Response(self.get_serializer(WITH_FILES.get(pk=draft.pk)).data, 201 if draft.created_at >= now else 200)

    def perform_destroy(self, instance: Event) -> None:
        intake.delete_event(instance)


@extend_schema_view(
    list=extend_schema(summary="List the events, newest first"),
    retrieve=extend_schema(summary="Read an event, with its last analysis"),
    destroy=extend_schema(summary="Delete an event, with its analyses and share links"),
)
class Events(DestroyModelMixin, ReadOnlyModelViewSet[Event]):
    queryset = WITH_FILES.exclude(line=None).defer("survey").prefetch_related(LATEST_ANALYSIS)
    serializer_class = StoredEvent
    filterset_class = EventFilters
    parser_classes = (DocumentParser, FormParser)
    lookup_value_converter = "uuid"

    @extend_schema(
        summary="Locate a fault", request=EVENT_BODIES, examples=[EVENT_EXAMPLE], responses=made_or_found(StoredEvent)
    )
    def create(self, request: Request) -> Response:
        """Stores the event and starts its analysis. The same request again returns the same event, with 200."""
        event, created = submissions.create(submissions.read(request), caller(request))
        return self._respond(event, 201 if created else 200)

    @extend_schema(summary="Change an event and analyse it again", request=EVENT_BODIES, examples=[EVENT_EXAMPLE])
    def update(self, request: Request, pk: UUID) -> Response:
        """Replaces the document and adds any files. If that changes nothing, the last analysis stands."""
        event, change = self.get_object(), submissions.read(request)
        if change.upload not in (None, event.pk):
            raise InputError("An upload becomes an event of its own. To add files to this one, send them as 'files'.")
        return self._respond(submissions.revise(event, change, caller(request)), 200)

    @extend_schema(summary="Record what the crew found", request={"application/json": Finding})
    def partial_update(self, request: Request, pk: UUID) -> Response:
        """The finding goes into the line's history and teaches the line. It starts no analysis."""
        event = self.get_object()
        if isinstance(request.data, QueryDict) and request.data:
            raise InputError("Send the finding as application/json.")
        remarks, finding = findings.split(Finding.parse(dict(request.data)).dump())
        findings.record(event, finding, **remarks)
        return self._respond(event, 200)

    def perform_destroy(self, instance: Event) -> None:
        intake.delete_event(instance)

    def _respond(self, event: Event, code: int) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=event.pk)).data, code)
