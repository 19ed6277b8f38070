"""The diagram's two layouts: level wherever the labels fit beside each other, and upright where they do not."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from xml.etree.ElementTree import SubElement

from lines.diagram.canvas import MARGIN_PX, SYMBOLS, Canvas
from lines.diagram.labels import shorten, spread, text_px
from lines.diagram.marks import Mark
from lines.number_format import kilometres
from lines.places import legs
from locator.documents import END_SLACK_KM, Line, Tower
from locator.network import Route

# The least width of each drawing. static/lines/diagram.css shows the widest that fits.
WIDTHS_PX = {"narrow": 290, "medium": 620, "wide": 1000}
GAP_PX = 10
ROW_PX = 24
# Names are cut to the first of these widths that lets them all fit.
LONGEST_NAMES_PX = (340, 190)
# From the upright line to its sections' names.
SECTION_GAP_PX = 18
DOT_PX = 10
TALLEST_PILE = 5
LEGEND = {
    "overhead": "Overhead",
    "cable": "Cable",
    "station": "Station",
    "tower": "Tower or joint",
    "reactor": "Shunt reactor",
    "capacitor": "Series capacitor",
    "tee": "Tee",
    "tap": "Tap",
    "parallel": "Parallel circuit",
    "fault": "Fault",
    "candidate": "Candidate",
    "interval": "95 % interval",
    "past": "Past fault",
    "found": "Found by the crew",
}


@dataclass(frozen=True)
class Label:
    km: float
    style: str
    name: str
    detail: str = ""

    @property
    def width_px(self) -> float:
        return max(text_px(self.name), 0.92 * text_px(self.detail))


def draw_route(line: Line, marks: Sequence[Mark], width_px: float) -> str:
    """The main route as SVG markup that is legible at `width_px` and above."""
    names = (station_labels(line, min(name_px, width_px / 2 - GAP_PX)) for name_px in LONGEST_NAMES_PX)
    attempts = (level(line, marks, (0, line.length_km), width_px, below) for below in names)
    return next(filter(None, attempts), None) or _upright(line, marks, width_px)


def legend(line: Line, marks: Sequence[Mark], towers: Sequence[Tower] = ()) -> list[tuple[str, str, str]]:
    """The style, caption and outline (empty for a plain stroke) of each kind of thing that is drawn."""
    drawn = {"station", *(mark.kind for mark in marks)}
    drawn |= {section.kind for _, _, leg in legs(line) for section in leg.sections}
    drawn |= {style for style, _, _ in _equipment(line)}
    if towers:
        drawn.add("tower")
    if line.parallel_circuits:
        drawn.add("parallel")
    if any(mark.interval_km for mark in _pins(marks)):
        drawn.add("interval")
    return [(style, caption, SYMBOLS.get(style, "")) for style, caption in LEGEND.items() if style in drawn]


def level(
    line: Line,
    marks: Sequence[Mark],
    ends_km: tuple[float, float],
    width_px: float,
    below: Sequence[Label],
    towers: Sequence[Tower] = (),
) -> str | None:
    """A stretch of the line with these labels under it, or None if they do not fit."""
    drawn = strip(Canvas(ends_km, width_px, 0), line, marks, below, towers)
    return drawn[0].markup(drawn[1]) if drawn else None


def strip(
    scale: Canvas, line: Line, marks: Sequence[Mark], below: Sequence[Label], towers: Sequence[Tower] = ()
) -> tuple[Canvas, float] | None:
    """Draw under `scale`'s axis if the labels fit. Gives the canvas whose axis is the line, and the depth reached."""
    above = _mark_labels(marks)
    tallest = max((min(len(pile), TALLEST_PILE + 1.5) for pile in _piles(scale, marks)), default=0)
    canvas = replace(scale, axis_px=scale.axis_px + max(52 if above else 16, 12 + tallest * DOT_PX))
    above_px, below_px, rows = _one_row(scale, above), _one_row(scale, below), 1
    if below_px is None:
        below_px, rows = _two_rows(scale, below), 2
    if above_px is None or below_px is None:
        return None

    for label, along_px in zip(above, above_px, strict=True):
        canvas.stroke(f"leader {label.style}", (canvas.along_px(label.km), -16), (along_px, -32))
        canvas.text(label.style, label.name, along_px, -42)
    for index, (label, along_px) in enumerate(zip(below, below_px, strict=True)):
        _hang(canvas, label, along_px, depth_px=50 + 38 * (index % rows))
    _name_sections(canvas, line, [label.km for label in below])
    for tower in towers:
        canvas.symbol("tower", canvas.along_px(tower.at_km), title=f"{tower.name}, {kilometres(tower.at_km)}")
    _draw_line(canvas, line, marks)
    return canvas, canvas.axis_px + 76 + 38 * (rows - 1)


def _one_row(scale: Canvas, labels: Sequence[Label]) -> list[float] | None:
    wanted = [scale.along_px(label.km) for label in labels]
    sizes = [label.width_px + GAP_PX for label in labels]
    return spread(wanted, sizes, -GAP_PX / 2, scale.extent_px + GAP_PX / 2)


def _two_rows(scale: Canvas, labels: Sequence[Label]) -> list[float] | None:
    """Half a label's width apart, so that the lower row's leaders pass between the upper row's labels."""
    step_px = (max(label.width_px for label in labels) + GAP_PX) / 2
    overhang_px = step_px / 2 - GAP_PX / 2
    wanted = [scale.along_px(label.km) for label in labels]
    return spread(wanted, [step_px] * len(labels), overhang_px, scale.extent_px - overhang_px)


def _hang(canvas: Canvas, label: Label, along_px: float, depth_px: float) -> None:
    """A station's name and distance under the line. One that touches the drawing's edge is set flush with it."""
    station_px, anchor, text_at_px = canvas.along_px(label.km), "middle", along_px
    if along_px - label.width_px / 2 < 1 and station_px <= MARGIN_PX + 1:
        anchor, along_px, text_at_px = "start", station_px, station_px - 3
    elif along_px + label.width_px / 2 > canvas.extent_px - 1 and station_px >= canvas.extent_px - MARGIN_PX - 1:
        anchor, along_px, text_at_px = "end", station_px, station_px + 3
    canvas.stroke("leader", (station_px, 0), (station_px, 26))
    canvas.stroke("leader", (station_px, 26), (along_px, 38))
    canvas.stroke("leader", (along_px, 38), (along_px, depth_px - 10))
    canvas.text(label.style, label.name, text_at_px, depth_px, anchor)
    canvas.text("detail", label.detail, text_at_px, depth_px + 16, anchor)


def _name_sections(canvas: Canvas, line: Line, labelled_km: list[float]) -> None:
    """Each name goes under its section's longest clear stretch, with the length too if there is room."""
    obstacles_km = labelled_km + [km for _, km, _ in _equipment(line)]
    for index, (from_km, to_km) in enumerate(pairwise(_joints_km(line))):
        stops_km = sorted([from_km, to_km, *(km for km in obstacles_km if from_km < km < to_km)])
        low_px, high_px = max(pairwise(map(canvas.along_px, stops_km)), key=lambda ends: ends[1] - ends[0])
        name, length = line.section_name(index), kilometres(to_km - from_km)
        is_whole = canvas.shows(from_km) and canvas.shows(to_km)
        for words in (f"{name} · {length}" if is_whole else name, name):
            if text_px(words) + 1.5 * GAP_PX <= high_px - low_px:
                canvas.text("detail", words, (low_px + high_px) / 2, 20)
                break


def _upright(line: Line, marks: Sequence[Mark], width_px: float) -> str:
    names_px = max(text_px(line.section_name(index)) for index in range(len(line.sections)))
    stations_px = max(text_px(label.name + label.detail) + GAP_PX for label in station_labels(line, width_px))
    label_px = 40
    # The sections' names get more room only where the stations' can spare it.
    axis_px = max(min(names_px + SECTION_GAP_PX, width_px - label_px - stations_px), 72)
    room_px = width_px - axis_px - label_px
    tees = [Label(each.from_km, "detail", each.name, kilometres(each.from_km)) for each in line.branches]
    labels = sorted(station_labels(line, room_px) + tees + _mark_labels(marks), key=lambda label: label.km)
    canvas = Canvas((0, line.length_km), max(220, 1.15 * ROW_PX * len(labels)), axis_px, upright=True)
    wanted = [canvas.along_px(label.km) for label in labels]
    places = spread(wanted, [ROW_PX] * len(labels), MARGIN_PX - ROW_PX / 2, canvas.extent_px - MARGIN_PX + ROW_PX / 2)
    for label, at_px, along_px in zip(labels, wanted, places or wanted, strict=True):
        canvas.stroke(f"leader {label.style}", (at_px, 0), (at_px, 12))
        canvas.stroke(f"leader {label.style}", (at_px, 12), (along_px, label_px - 6))
        name = shorten(label.name, room_px - text_px(label.detail) - GAP_PX)
        text = canvas.text(label.style, name, along_px, label_px, "start")
        SubElement(text, "tspan", {"class": "detail"}, dx="8").text = label.detail
    for index, (from_px, to_px) in enumerate(pairwise(map(canvas.along_px, _joints_km(line)))):
        if to_px - from_px >= 16 and not _dots(marks):
            canvas.text(
                "detail",
                shorten(line.section_name(index), axis_px - SECTION_GAP_PX + 1),
                (from_px + to_px) / 2,
                -20,
                "end",
            )
    _draw_line(canvas, line, marks)
    return canvas.markup(canvas.extent_px)


def _draw_line(canvas: Canvas, line: Line, marks: Sequence[Mark]) -> None:
    at = canvas.along_px
    for circuit in line.parallel_circuits:
        canvas.stroke("parallel", (at(circuit.from_km), 9), (at(circuit.to_km), 9), circuit.name or LEGEND["parallel"])
    joints_km = _joints_km(line)
    for index, section in enumerate(line.sections):
        title = f"{line.section_name(index)}: {section.kind}, {kilometres(section.length_km)}"
        canvas.stroke(section.kind, (at(joints_km[index]), 0), (at(joints_km[index + 1]), 0), title)
    for mark in _pins(marks):
        if mark.interval_km:
            # A tight interval keeps a sliver of width, or it would vanish.
            canvas.stroke("interval", (at(mark.interval_km[0]) - 0.5, 0), (at(mark.interval_km[1]) + 0.5, 0))
    for km in filter(canvas.shows, bare_joints_km(line)):
        canvas.symbol("joint", at(km))
    for style, km, title in (*_equipment(line), *(("station", each.at_km, each.name) for each in line.stations)):
        if canvas.shows(km):
            canvas.symbol(style, at(km), title=f"{title}, {kilometres(km)}")
    for pile in _piles(canvas, marks):
        _draw_pile(canvas, pile)
    for mark in _pins(marks):
        canvas.symbol(mark.kind, at(mark.km), title=_caption(mark), url=mark.url)


def _draw_pile(canvas: Canvas, pile: Sequence[Mark]) -> None:
    for height, mark in enumerate(pile[:TALLEST_PILE]):
        canvas.symbol(mark.kind, canvas.along_px(mark.km), -height * DOT_PX, _caption(mark), mark.url)
    if len(pile) > TALLEST_PILE:
        canvas.text("count", str(len(pile)), canvas.along_px(pile[0].km), -(TALLEST_PILE + 1.4) * DOT_PX)


def _piles(scale: Canvas, marks: Sequence[Mark]) -> list[list[Mark]]:
    """Dots that would touch stand on each other, so a spot that faults again and again grows tall."""
    piles: dict[float, list[Mark]] = defaultdict(list)
    foot_px = float("-inf")
    for mark in sorted(_dots(marks), key=lambda mark: mark.km):
        if scale.along_px(mark.km) - foot_px >= DOT_PX:
            foot_px = scale.along_px(mark.km)
        piles[foot_px].append(mark)
    return list(piles.values())


def _dots(marks: Sequence[Mark]) -> list[Mark]:
    dot_kinds = _dot_kinds(marks)
    return [mark for mark in marks if mark.kind in dot_kinds]


def _pins(marks: Sequence[Mark]) -> list[Mark]:
    dot_kinds = _dot_kinds(marks)
    return sorted((mark for mark in marks if mark.kind not in dot_kinds), key=lambda mark: mark.km)


def _dot_kinds(marks: Sequence[Mark]) -> set[str]:
    """The crew's finding is labelled beside one event's answer, and is a dot like the rest in a history."""
    return {"past"} if any(mark.kind in ("fault", "candidate") for mark in marks) else {"past", "found"}


def _caption(mark: Mark) -> str:
    return mark.label or kilometres(mark.km)


def _mark_labels(marks: Sequence[Mark]) -> list[Label]:
    return [Label(mark.km, mark.kind, _caption(mark)) for mark in _pins(marks)]


def station_labels(line: Line, room_px: float) -> list[Label]:
    labels = [Label(each.at_km, "name", shorten(each.name, room_px), kilometres(each.at_km)) for each in line.stations]
    for end_km in (0, line.length_km):
        if all(abs(label.km - end_km) > END_SLACK_KM for label in labels):
            labels.append(Label(end_km, "detail", "End" if end_km else "Start", kilometres(end_km)))
    return sorted(labels, key=lambda label: label.km)


def _equipment(line: Line) -> Iterator[tuple[str, float, str]]:
    yield from (("reactor", each.at_km, LEGEND["reactor"]) for each in line.shunt_reactors)
    yield from (("capacitor", each.at_km, LEGEND["capacitor"]) for each in line.series_capacitors)
    yield from (("tee", each.from_km, each.name) for each in line.branches)
    yield from (("tap", each.at_km, each.name or LEGEND["tap"]) for each in line.taps)


def bare_joints_km(line: Line) -> list[float]:
    """The sections' ends that have no station."""
    return [km for km in _joints_km(line) if all(abs(station.at_km - km) > END_SLACK_KM for station in line.stations)]


def _joints_km(line: Line) -> list[float]:
    return [float(km) for km in Route.of(line).joints_km]
