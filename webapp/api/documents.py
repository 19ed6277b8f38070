"""What the API takes and gives beside the line, event and result documents."""

from typing import Annotated, Any
from uuid import UUID

from pydantic import AfterValidator, AwareDatetime, Field, create_model

from locator.documents import Document, Event, Line
from webapp.events.models import Cause

LARGEST_ID = 2**53 - 1  # the largest whole number that every JSON reader keeps exact

Id = Annotated[int, Field(ge=1, le=LARGEST_ID)]
CAUSES = ("", *Cause.values)


def _known_cause(cause: str) -> str:
    if cause not in CAUSES:
        raise ValueError(f"use one of {', '.join(Cause.values)}, or an empty text")
    return cause


class Request(Document):
    """The fields of an event's request that are no part of its evidence."""

    title: str | None = Field(None, max_length=200, description="Shown in lists.")
    upload: UUID | None = Field(None, description="An upload that holds the files. It becomes the event.")


class Finding(Document):
    """What the crew found. A field that is left out stays as it is."""

    found_km: float | None = Field(None, description="From the line's first end, through any tee. Null removes it.")
    found_branch: str | None = Field(None, description="Without it, a new `found_km` is on the main route.")
    found_within_km: float | None = Field(None, description="The finding's 95 % bound. Null: 0.3 km.")
    cause: Annotated[str, Field(json_schema_extra={"enum": [*CAUSES]}), AfterValidator(_known_cause)] = ""
    notes: str = Field("", max_length=2000)


class Revision(Document):
    revision: int = Field(ge=1, lt=2**31 - 1)


class ShareRequest(Document):
    analysis: UUID
    expires_at: AwareDatetime | None = Field(None, description="Null: never. A new link lasts 30 days without it.")


class FoundChannel(Document):
    name: str
    unit: str


class FoundRecording(Document):
    """`file` and `member` are as an event's `recordings` take them. `station` is the recorder's own name for it."""

    file: str
    member: str | None
    format: str
    station: str
    start: str | None
    rate_hz: float | None
    samples: int
    channels: tuple[FoundChannel, ...]
    warnings: tuple[str, ...]


class FileProblem(Document):
    file: str
    message: str


class UploadContents(Document):
    recordings: tuple[FoundRecording, ...]
    problems: tuple[FileProblem, ...]


class Refusal(Document):
    detail: str = Field(description="The cause, and the remedy.")


def _event_with(name: str, description: str, base: type[Document], line: tuple[object, object]) -> type[Document]:
    """For the schema alone: the event document, with another way to give its line."""
    fields: dict[str, Any] = {key: (field.annotation, field) for key, field in Event.model_fields.items()}
    return create_model(name, __base__=base, __doc__=description, **{**fields, "line": line})


EventRequest = _event_with(
    "EventRequest",
    "The event document. Without `recordings`, they are worked out from the files where that is certain.",
    Request,
    (
        Id | Line | str | None,
        Field(None, description="A stored line's id, a line document, or the name of an uploaded file that holds one."),
    ),
)
EventOnStoredLine = _event_with(
    "EventOnStoredLine", "The event document, with its line's id.", Document, (Id, Field(description="The line's id."))
)
