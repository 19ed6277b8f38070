"""A line with branches. Each hangs under its tee, on the main route's scale."""

from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from django.utils.html import format_html

from lines.diagram.canvas import Canvas
from lines.diagram.drawing import GAP_PX, LONGEST_NAMES_PX, Label, draw_route, station_labels, strip
from lines.diagram.labels import shorten, text_px
from lines.diagram.marks import Mark
from lines.number_format import kilometres
from locator.documents import Branch, Line

TITLE_PX = 22


def draw(line: Line, marks: Sequence[Mark], width_px: float) -> str:
    """SVG markup that is legible at `width_px` and above. Where the labels do not fit, each leg is drawn alone."""
    if line.branches and (forked := _forked(line, marks, width_px)):
        return forked
    drawings = [draw_route(line, _on_main_route(marks), width_px)]
    for branch in line.branches:
        drawings.append(format_html('<p class="muted small">{}, counted from its tee</p>', branch.name))
        drawings.append(draw_route(_alone(line, branch), _from_tee(marks, branch), width_px))
    return "".join(drawings)


def along(line: Line, marks: Sequence[Mark]) -> tuple[Line, list[Mark]]:
    """The plain line that runs through the located fault, and the marks on it."""
    branch = next((mark.branch for mark in marks if mark.kind == "fault"), None)
    tee_km = line.branch(branch).from_km if branch else 0.0
    shared = [mark for mark in marks if branch and not mark.branch and mark.km <= tee_km]
    return line.via(branch), [*shared, *(mark for mark in marks if mark.branch == branch)]


def _forked(line: Line, marks: Sequence[Mark], width_px: float) -> str | None:
    reach_km = max(line.length_km, *(branch.from_km + branch.length_km for branch in line.branches))
    room_px = min(LONGEST_NAMES_PX[-1], width_px / 2 - GAP_PX)
    root = Element("svg")
    # The drops from the tees come first, so that labels lie over them.
    drops = Canvas((0, reach_km), width_px, 0, root=Element("g"))
    root.append(drops.root)
    main = strip(replace(drops, root=root), line, _on_main_route(marks), station_labels(line, room_px))
    if main is None:
        return None
    route, bottom_px = main
    # With the farthest tee on top, no drop crosses a branch.
    for branch in sorted(line.branches, key=lambda branch: -branch.from_km):
        tee_km, tee_px, leg = branch.from_km, drops.along_px(branch.from_km), _alone(line, branch)
        top = Canvas((-tee_km, reach_km - tee_km), width_px, bottom_px + TITLE_PX, root=root)
        drawn = strip(top, leg, _from_tee(marks, branch), _through_tee(station_labels(leg, room_px), tee_km))
        if drawn is None:
            return None
        _entitle(top, branch, tee_px)
        canvas, bottom_px = drawn
        drops.stroke("drop", (tee_px, route.axis_px), (tee_px, canvas.axis_px))
        for mark in marks:
            if mark.branch == branch.name and mark.interval_km and mark.interval_km[0] < tee_km:
                route.stroke("interval", (route.along_px(mark.interval_km[0]), 0), (tee_px, 0))
    return route.markup(bottom_px)


def _entitle(top: Canvas, branch: Branch, tee_px: float) -> None:
    """Right of the drop, where no other drop passes, unless only the left has room."""
    place = f" · tee at {kilometres(branch.from_km)}"
    rightward = top.extent_px - tee_px - GAP_PX >= min(text_px(branch.name), tee_px)
    room_px = (top.extent_px - tee_px if rightward else tee_px) - GAP_PX
    words = branch.name + place if text_px(branch.name + place) <= room_px else shorten(branch.name, room_px)
    top.text("detail", words, tee_px + (8 if rightward else -8), -TITLE_PX / 2, "start" if rightward else "end")


def _through_tee(labels: Sequence[Label], tee_km: float) -> list[Label]:
    return [replace(each, detail=kilometres(tee_km + each.km)) for each in labels if each.km or each.style == "name"]


def _alone(line: Line, branch: Branch) -> Line:
    sections = line.via(branch.name).sections[-len(branch.sections) :]
    return Line.model_construct(name=branch.name, sections=sections, stations=branch.stations)


def _on_main_route(marks: Sequence[Mark]) -> list[Mark]:
    return [mark for mark in marks if mark.branch is None]


def _from_tee(marks: Sequence[Mark], branch: Branch) -> list[Mark]:
    def moved(km: float) -> float:
        return min(max(km - branch.from_km, 0.0), branch.length_km)

    return [
        replace(
            mark,
            km=moved(mark.km),
            interval_km=mark.interval_km and (moved(mark.interval_km[0]), moved(mark.interval_km[1])),
            label=mark.label or kilometres(mark.km),
        )
        for mark in marks
        if mark.branch == branch.name
    ]
