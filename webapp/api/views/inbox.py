"""Single records into the inbox's path, for a program that cannot write to the folder."""

from typing import Any

from drf_spectacular.utils import OpenApiRequest, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from lines.models import Line
from locator.documents import InputError
from webapp.api.lists import Created
from webapp.api.reading import FormParser, form_fields, form_files
from webapp.api.schema import UPLOAD_FORM, made_or_found
from webapp.inbox import arrivals, pairing, placing
from webapp.inbox.folders import LineFolders
from webapp.inbox.models import Arrival, Record, Step
from webapp.portable_json import check_storable

LONGEST_NAME = 200
PLACE_FIELDS = {
    "line": {"type": "string", "maxLength": LONGEST_NAME, "description": "A line's name, or else its id."},
    "station": {"type": "string", "maxLength": LONGEST_NAME, "description": "Left out, the recorder must be known."},
}
RECORD_FORM = OpenApiRequest(UPLOAD_FORM | {"properties": {**UPLOAD_FORM["properties"], **PLACE_FIELDS}})  # type: ignore[dict-item]


class ArrivedRecord(serializers.ModelSerializer[Record]):
    """With no `event` it is set aside, and `aside` says why."""

    class Meta:
        model = Record
        fields = read_only_fields = ("line", "station", "event", "aside")


class StoredArrival(serializers.ModelSerializer[Arrival]):
    """`problem` says why files wait for a person. A copy of a record that came before has no `records`."""

    records = ArrivedRecord(many=True)

    class Meta:
        model = Arrival
        fields = read_only_fields = ("id", "path", "step", "problem", "records", "created_at")


@extend_schema_view(
    list=extend_schema(summary="List what has reached the inbox, newest first"),
    retrieve=extend_schema(summary="Read what became of one arrival"),
)
class Inbox(ReadOnlyModelViewSet[Arrival]):
    queryset = Arrival.objects.defer("survey").prefetch_related("records")
    serializer_class = StoredArrival
    filterset_class = Created
    parser_classes = (FormParser,)
    lookup_value_converter = "int"

    @extend_schema(
        summary="Send one record", request={"multipart/form-data": RECORD_FORM}, responses=made_or_found(StoredArrival)
    )
    def create(self, request: Request) -> Response:
        """It is paired, analysed and announced as a file in the inbox is. The same request again gives 200."""
        fields, files, folders = form_fields(request, *PLACE_FIELDS), form_files(request), LineFolders()
        if not files:
            raise InputError("No file arrived. Send the record, with its companions, as 'files'.")
        arrival, created = arrivals.receive(files, path=min(files, key=str.casefold), **_place(fields, folders))
        if arrival.step == Step.NEW:
            placing.place(arrival, folders)
        pairing.regroup_arrival(arrival)
        return Response(self.get_serializer(self.get_queryset().get(pk=arrival.pk)).data, 201 if created else 200)


def _place(fields: dict[str, Any], folders: LineFolders) -> dict[str, Any]:
    for name, text in fields.items():
        if not isinstance(text, str) or len(text) > LONGEST_NAME:
            raise InputError(f"Give {name!r} as text of {LONGEST_NAME} characters at most.")
        check_storable(text, f"The {name}")
    line, station = fields.get("line", "").strip(), fields.get("station", "").strip()
    if station and not line:
        raise InputError("A station belongs to a line. Give 'line' too, or leave both out.")
    is_id = line.isdecimal() and len(line) < 18 and not folders.lines(line)
    line_id = int(line) if is_id and Line.objects.filter(pk=int(line)).exists() else None
    return {"line_id": line_id, "line_folder": line, "station_folder": station}
