"""`{% load lines %}`: the line diagram, and a filter for numbers."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.utils.safestring import mark_safe

from lines import diagram, figures
from locator.line import Line

register = template.Library()


@register.inclusion_tag("lines/diagram.html")
def line_diagram(line: Line, marks: Iterable[diagram.Mark] = ()) -> dict[str, Any]:
    marks = list(marks)
    # The drawings come from an XML serialiser, which has escaped every name.
    drawings = {name: mark_safe(diagram.draw(line, marks, px)) for name, px in diagram.WIDTHS_PX.items()}
    return {"line": line, "drawings": drawings, "legend": diagram.legend(line, marks)}


@register.filter
def figure(value: float | None, digits: int = 6) -> str:
    return "–" if value is None else figures.figure(value, digits)
