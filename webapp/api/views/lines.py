from django.db import transaction
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from lines.models import Line, delete_line, update_line
from locator.documents import InputError
from locator.documents import Line as LineDocument
from webapp.api.authentication import caller
from webapp.api.documents import Revision
from webapp.api.errors import ConflictError
from webapp.api.learning import LearningChoice, LineLearning, describe
from webapp.api.lists import LineFilters
from webapp.api.schema import LINE_EXAMPLE, made_or_found
from webapp.api.serializers import StoredLine
from webapp.events.intake import find_or_create_line
from webapp.learning import jobs

REVISION = OpenApiParameter("revision", int, required=True, description="The revision that the change is based on.")


@extend_schema_view(list=extend_schema(summary="List the lines"), retrieve=extend_schema(summary="Read a line"))
class Lines(ReadOnlyModelViewSet[Line]):
    queryset = Line.objects.defer("typed")
    serializer_class = StoredLine
    filterset_class = LineFilters
    lookup_value_converter = "int"

    @extend_schema(
        summary="Store a line", request=LineDocument, examples=[LINE_EXAMPLE], responses=made_or_found(StoredLine)
    )
    def create(self, request: Request) -> Response:
        """If a stored line equals the document, that line is returned with 200."""
        line, created = find_or_create_line(LineDocument.parse(request.data), caller(request))
        return Response(self.get_serializer(line).data, 201 if created else 200)

    @extend_schema(summary="Replace a line", request=LineDocument, examples=[LINE_EXAMPLE], parameters=[REVISION])
    def update(self, request: Request, pk: int) -> Response:
        """Refused with 409 if someone changed the line since `revision`. Earlier analyses keep their own copy."""
        line = self.get_object()
        if "revision" not in request.query_params:
            raise InputError(f"Add ?revision= with the revision that you read. The line is at {line.revision} now.")
        revision = Revision.parse({"revision": request.query_params["revision"]}).revision
        line = update_line(line, LineDocument.parse(request.data), revision=revision, by=caller(request).username)
        return Response(self.get_serializer(line).data)

    @extend_schema(summary="Delete a line")
    def destroy(self, request: Request, pk: int) -> Response:
        """Refused with 409 while the line has events."""
        try:
            delete_line(self.get_object())
        except InputError as error:
            raise ConflictError(error) from error
        return Response(status=204)

    @extend_schema(summary="Read what a line has learned", responses=LineLearning)
    @action(detail=True)
    def learning(self, request: Request, pk: int) -> Response:
        """A worker learns by itself as events and findings arrive. Wait until `state` is `done`."""
        return Response(describe(self.get_object()).dump())

    @extend_schema(summary="Calibrate a line from its events", request=None, responses={202: LineLearning})
    @learning.mapping.post
    def calibrate(self, request: Request, pk: int) -> Response:
        """Asks a worker to learn now, and to try again the events that it could not study."""
        jobs.ask_afresh(line := self.get_object())
        return Response(describe(line).dump(), 202)

    @extend_schema(summary="Accept a calibration, or go back", request=LearningChoice, responses=LineLearning)
    @learning.mapping.patch
    def choose(self, request: Request, pk: int) -> Response:
        """Going back to an earlier calibration, or to none, also turns `automatic` off. No analysis changes."""
        line, choice, by = self.get_object(), LearningChoice.parse(request.data), caller(request).username
        with transaction.atomic():
            if "since" in choice.model_fields_set:
                jobs.set_since(line, choice.since)
            if "automatic" in choice.model_fields_set:
                jobs.set_automatic(line, choice.automatic, by=by)
            if "in_use" in choice.model_fields_set:
                jobs.choose(line, choice.in_use, by=by)
        return Response(describe(line).dump())
