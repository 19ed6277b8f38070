"""Paging and filters."""

import re
from datetime import UTC, datetime
from typing import Any, get_args
from urllib.parse import urlsplit

import django_filters as filters
from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Exists, OuterRef, Q, QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

from locator.documents import InputError, Status
from webapp.addresses import whole_url
from webapp.analyses.models import Analysis, State
from webapp.api.documents import LARGEST_ID
from webapp.events.models import Event

# Well inside what any database can convert between time zones.
TIME_BOUNDS = [MinValueValidator(datetime(2, 1, 1, tzinfo=UTC)), MaxValueValidator(datetime(9998, 1, 1, tzinfo=UTC))]
STATUSES = [(status, status) for status in get_args(Status)]


class Paging(PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    page_size_query_description = "50 unless given. A page holds up to 200, and a larger number gives that many."
    max_page_size = 200
    invalid_page_message = "There is no such page. Follow 'next' until it is null."

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any] | None:
        # Passed over, a misspelt filter would list everything.
        known = [*view.filterset_class.base_filters, "page", "page_size"]
        if unknown := [name for name in request.query_params if name not in known]:
            raise InputError(f"{unknown[0]}: this list has no such filter. Use {', '.join(known)}.")
        return super().paginate_queryset(queryset, request, view)

    def get_page_size(self, request: Request) -> int | None:
        if not re.fullmatch(r"[1-9][0-9]*", request.query_params.get("page_size", "1")):
            raise InputError("page_size: give a whole number, 1 or more.")
        return super().get_page_size(request)

    def get_next_link(self) -> str | None:
        return self._public(super().get_next_link())

    def get_previous_link(self) -> str | None:
        return self._public(super().get_previous_link())

    def _public(self, url: str | None) -> str | None:
        assert self.request
        return url and whole_url(self.request, urlsplit(url)._replace(scheme="", netloc="").geturl())


@extend_schema_field({"type": "integer", "minimum": 1, "description": "A line's id."})
class IdFilter(filters.Filter):  # type: ignore[misc]
    field_class = forms.IntegerField

    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, min_value=1, max_value=LARGEST_ID)


class TimeFilter(filters.IsoDateTimeFilter):  # type: ignore[misc]
    def __init__(self, field_name: str, lookup: str, help_text: str) -> None:
        super().__init__(field_name, lookup, validators=TIME_BOUNDS, help_text=help_text)

    def filter(self, rows: QuerySet[Any], time: datetime | None) -> Any:
        # ISO 8601 allows offsets that PostgreSQL refuses.
        return super().filter(rows, time and time.astimezone(UTC))


class Created(filters.FilterSet):  # type: ignore[misc]
    since = TimeFilter("created_at", "gte", help_text="Created then or later.")
    before = TimeFilter("created_at", "lt", help_text="Created before then.")


class LineFilters(Created):
    search = filters.CharFilter("name", "icontains", max_length=200, help_text="Part of the name.")


class EventFilters(Created):
    line = IdFilter("line")
    search = filters.CharFilter(method="named", max_length=200, help_text="Part of the title or of the line's name.")
    state = filters.ChoiceFilter("state", method="by_latest", choices=State.choices, help_text="Of the last analysis.")
    status = filters.ChoiceFilter("result__status", method="by_latest", choices=STATUSES, help_text="Of its result.")

    def named(self, events: QuerySet[Event], _: str, text: str) -> QuerySet[Event]:
        return events.filter(Q(title__icontains=text) | Q(line__name__icontains=text))

    def by_latest(self, events: QuerySet[Event], field: str, value: str) -> QuerySet[Event]:
        later = Analysis.objects.filter(event=OuterRef("event"), number__gt=OuterRef("number"))
        return events.filter(Exists(Analysis.objects.filter(~Exists(later), event=OuterRef("pk"), **{field: value})))


class AnalysisFilters(Created):
    line = IdFilter("event__line")
    event = filters.UUIDFilter(help_text="An event's id.")
    state = filters.ChoiceFilter(choices=State.choices)
    status = filters.ChoiceFilter("result__status", choices=STATUSES, help_text="Of the result.")


class ShareLinkFilters(Created):
    analysis = filters.UUIDFilter(help_text="An analysis's id.")
