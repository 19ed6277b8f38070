"""`{% load inbox %}`: a line's folders, for the line's page."""

from typing import Any

from django import template

from lines.models import Line
from webapp.inbox import folders
from webapp.inbox.scanner import readable

register = template.Library()


@register.inclusion_tag("inbox/line_folders.html")
def line_folders(line: Line) -> dict[str, Any]:
    own = folders.folder_name(line.name)
    stations = [station.name for station in line.parsed().all_stations]
    held = {name: folders.folder_name(name) for name in stations}
    return {
        "line": line,
        "folders": [(name, readable(str(folders.root() / own / held[name]))) for name in stations],
        "namesakes": [each for each in folders.LineFolders().lines(own) if each != line],
        "alike_stations": [name for name in stations if len(folders.fitting(held[name], stations)) > 1],
    }
