"""`{% load reports %}`: a table of formatted text whose numbers line up, and an event's count of live share links."""

import re
from typing import Any

from django import template

from locator.documents import Table
from webapp.events.models import Event
from webapp.reports.models import ShareLink
from webapp.wording.digits import with_minus

register = template.Library()

# A number with its sign and perhaps a unit: "-0.07", "± 0.4 µs", "< 0.1 %".
MEASURE = re.compile(r"(?:[±<>] )?[-+−]?\d[\d.\u202f]*(?:\s?[^\s\d-]{1,6})?")
BLANKS = ("", "–")


@register.inclusion_tag("reports/parts/table.html")
def exhibit_table(table: Table) -> dict[str, Any]:
    """The first column names its row, so it stays on the left whatever it holds."""
    numeric = [index > 0 and _holds_numbers(table, index) for index in range(len(table.columns))]
    rows = [list(zip(map(_typeset, row), numeric, strict=False)) for row in table.rows]
    return {"table": table, "columns": list(zip(table.columns, numeric, strict=True)), "rows": rows}


@register.simple_tag
def count_live_links(event: Event) -> int:
    return ShareLink.objects.live().filter(analysis__event=event).count()


def _holds_numbers(table: Table, column: int) -> bool:
    return all(row[column] in BLANKS or MEASURE.fullmatch(row[column]) for row in table.rows if column < len(row))


def _typeset(cell: str) -> str:
    return with_minus(cell) if MEASURE.fullmatch(cell) else cell
