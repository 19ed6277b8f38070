"""`{% load lines %}`: the line diagram, and a filter for numbers."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from django import template
from django.utils.safestring import mark_safe

from lines import diagram, number_format
from locator.documents import Line

register = template.Library()


@register.inclusion_tag("lines/diagram.html")
def line_diagram(line: Line, marks: Iterable[diagram.Mark] = ()) -> dict[str, Any]:
    marks = list(marks)
    route, on_route = diagram.along(line, marks)
    stretch_km = diagram.stretch_of(route, on_route)
    return {
        "line": line,
        "drawings": _at_each_width(partial(diagram.draw, line, marks)),
        "stretch_km": stretch_km,
        "close_ups": stretch_km and _at_each_width(partial(diagram.draw_close_up, route, on_route, stretch_km)),
        "legend": diagram.legend(line, marks, diagram.towers_in(route, stretch_km) if stretch_km else ()),
    }


def _at_each_width(draw: Callable[[float], str]) -> dict[str, str]:
    # The drawings come from an XML serialiser, which has escaped every name.
    return {name: mark_safe(draw(width_px)) for name, width_px in diagram.WIDTHS_PX.items()}


@register.filter
def figure(value: float | None, digits: int = 6) -> str:
    return "–" if value is None else number_format.figure(value, digits)
