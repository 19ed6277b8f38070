"""What the API answers with. The documents inside are stored already validated, and pass through unchanged."""

from collections.abc import Callable
from typing import Any, TypeVar

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from lines.models import Line
from locator.documents import Document, Result
from locator.documents import Line as LineDocument
from webapp.addresses import whole_url
from webapp.analyses.models import Analysis
from webapp.api.documents import EventOnStoredLine, UploadContents
from webapp.events import findings
from webapp.events.file_summary import survey_of
from webapp.events.models import Cause, Event, EventFile
from webapp.reports.models import ShareLink
from webapp.reports.sharing import address

Described = TypeVar("Described", bound=Callable[..., Any])


def holding(document: type[Document]) -> Callable[[Described], Described]:
    """Describes a field by a pydantic model, which drf-spectacular takes although its annotations leave it out."""
    return extend_schema_field(document)  # type: ignore[arg-type]


@holding(LineDocument)
class LineField(serializers.JSONField):
    pass


@holding(Result)
class ResultField(serializers.JSONField):
    pass


class StoredLine(serializers.ModelSerializer[Line]):
    document = LineField()

    class Meta:
        model = Line
        fields = read_only_fields = ("id", "name", "revision", "created_at", "changed_at", "document")


class StoredAnalysis(serializers.ModelSerializer[Analysis]):
    """`result` is null until `state` is `done`. A `failed` one gives its reason in `error`."""

    result = ResultField(allow_null=True)
    files = serializers.DictField(child=serializers.CharField(), help_text="The SHA-256 of each file, by its name.")
    report_url = serializers.SerializerMethodField(help_text="The report's page, which needs sign-in.")

    class Meta:
        model = Analysis
        fields = read_only_fields = (
            *("id", "event", "number", "state", "stage", "error", "result", "report_url"),
            *("files", "software_version", "created_at", "finished_at"),
        )

    def get_report_url(self, analysis: Analysis) -> str:
        return whole_url(self.context["request"], analysis.get_absolute_url())


class File(serializers.ModelSerializer[EventFile]):
    sha256 = serializers.CharField(source="stored_id")
    size = serializers.IntegerField(source="stored.size", help_text="In bytes.")

    class Meta:
        model = EventFile
        fields = ("name", "sha256", "size")


class StoredEvent(serializers.ModelSerializer[Event]):
    """`analysis` is the last one."""

    line = serializers.IntegerField(source="line_id")
    analysis = serializers.SerializerMethodField()
    files = File(many=True)
    document = serializers.SerializerMethodField()
    found_branch = serializers.SerializerMethodField()
    cause = serializers.CharField(help_text=f"Empty, or one of {', '.join(Cause.values)}.")

    class Meta:
        model = Event
        fields = read_only_fields = (
            *("id", "title", "line", "analysis", "files", "document"),
            *("simulated", "found_km", "found_branch", "found_within_km", "cause", "notes", "created_at"),
        )

    @extend_schema_field(StoredAnalysis)
    def get_analysis(self, event: Any) -> object:
        if not event.latest:
            raise Analysis.DoesNotExist  # the event was deleted between the two queries
        return StoredAnalysis(event.latest[0], context=self.context).data

    def get_found_branch(self, event: Event) -> str | None:
        return event.found_branch or None

    @holding(EventOnStoredLine)
    def get_document(self, event: Event) -> dict[str, Any]:
        return {**event.evidence, **findings.stated(event), "line": event.line_id}


class Upload(serializers.ModelSerializer[Event]):
    """Files whose line and stations are still to be given."""

    files = File(many=True)
    contents = serializers.SerializerMethodField()

    class Meta:
        model = Event
        fields = read_only_fields = ("id", "files", "contents", "created_at")

    @holding(UploadContents)
    def get_contents(self, upload: Event) -> dict[str, Any]:
        # The survey is the pages' own, and free to change. Only these of its fields are promised.
        return UploadContents.model_validate(survey_of(upload).model_dump(), extra="ignore").dump()


class LiveShareLink(serializers.ModelSerializer[ShareLink]):
    url = serializers.SerializerMethodField(help_text="Shows the one report, with no sign-in.")

    class Meta:
        model = ShareLink
        fields = read_only_fields = ("id", "analysis", "url", "created_at", "expires_at")

    def get_url(self, link: ShareLink) -> str:
        return address(link, self.context["request"])
