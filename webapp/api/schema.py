"""What the OpenAPI schema cannot learn from the views."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import Direction, OpenApiExample, OpenApiRequest, OpenApiResponse
from rest_framework.serializers import Serializer

from webapp.api.documents import Refusal

LINE = {
    "name": "Harbour 220 kV",
    "sections": [{"kind": "overhead", "length_km": 41.2}, {"kind": "cable", "length_km": 6.3}],
    "stations": [{"name": "North", "at_km": 0}, {"name": "Port", "at_km": 47.5}],
}
ARRIVALS = [{"station": "North", "times_us": [100.0]}, {"station": "Port", "times_us": [190.0]}]
LINE_EXAMPLE = OpenApiExample("Overhead, then cable", LINE, request_only=True)
EVENT_EXAMPLE = OpenApiExample("Typed arrival times", {"line": LINE, "arrivals": ARRIVALS}, request_only=True)

FILE_FIELDS = {
    "files": {
        "type": "array",
        "items": {"type": "string", "format": "binary"},
        "description": "The recorders' files, loose or zipped. A second file of one name is called `2/name`.",
    },
    "paths": {
        "type": "array",
        "items": {"type": "string"},
        "description": "The name of each of `files` with its folder, such as `north/event.cfg`, in the same order.",
    },
}
UPLOAD_FORM = {"type": "object", "properties": FILE_FIELDS, "required": ["files"], "additionalProperties": False}
EVENT_FORM = OpenApiRequest(
    {
        "type": "object",
        "properties": {
            **FILE_FIELDS,
            "line": {
                "type": "string",
                "description": "A line's id, or a line document as text or as a file.",
            },
            "event": {"type": "string", "description": "An `EventRequest`, as text or as a file."},
            "title": {"type": "string", "maxLength": 200},
        },
        "additionalProperties": False,
    }
)


def made_or_found(serializer: type[Serializer[Any]]) -> dict[int, OpenApiResponse]:
    """The answers to a POST, any of which may be repeated."""
    return {201: OpenApiResponse(serializer, "Made."), 200: OpenApiResponse(serializer, "It was there already.")}


class Operation(AutoSchema):
    """Adds the refusals, which have one shape everywhere."""

    def _get_response_bodies(self, direction: Direction = "response") -> dict[str, Any]:
        refusals = {"4XX": "Refused."}
        if self.method in ("POST", "PUT") and "multipart/form-data" in self.map_parsers():
            refusals["507"] = "The server could not store the files, and kept none."
        return super()._get_response_bodies(direction) | {
            code: self._get_response_for_code(OpenApiResponse(Refusal, description), code)  # type: ignore[no-untyped-call]
            for code, description in refusals.items()
        }


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "webapp.api.authentication.BearerToken"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, Any]:
        return {"type": "http", "scheme": "bearer", "description": "An API token, from /accounts/tokens/."}
