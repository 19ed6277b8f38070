"""The stretch around a located fault, with the stations, joints and towers that a crew finds it by."""

import math
from collections.abc import Iterable, Sequence

from lines.diagram.drawing import GAP_PX, Label, bare_joints_km, level, station_labels
from lines.diagram.labels import shorten
from lines.diagram.marks import Mark
from lines.number_format import kilometres
from lines.towers import around
from locator.documents import END_SLACK_KM, Line, Tower

Stretch = tuple[float, float]

# A stretch longer than this share of the line is legible in the whole line's drawing.
LONGEST_SHARE = 0.25
# The whole line's drawing cannot part the fault from a landmark that is within this share of the line.
NEAR_SHARE = 0.02
# The share of its length that a stretch is extended by at each end.
AIR = 0.3
SHORTEST_KM = 0.02
LONGEST_NAME_PX = 120
# Towers that would stand closer than this are a blur.
TOWER_PX = 5


def stretch_of(line: Line, marks: Sequence[Mark]) -> Stretch | None:
    """The interval with the landmarks near it. None if there are none, or if a close-up would show nothing new."""
    interval_km = next((mark.interval_km for mark in marks if mark.kind == "fault"), None)
    if interval_km is None:
        return None
    low_km, high_km = interval_km
    reach_km = NEAR_SHARE * line.length_km
    landmarks_km = [*bare_joints_km(line), *(station.at_km for station in line.stations)]
    held_km = [km for km in landmarks_km if low_km - reach_km <= km <= high_km + reach_km]
    held_km += [tower.at_km for tower in around(line, interval_km) if tower]
    if not held_km:
        return None
    from_km, to_km = min(low_km, *held_km), max(high_km, *held_km)
    air_km = AIR * max(to_km - from_km, SHORTEST_KM)
    step_km = 10.0 ** math.floor(math.log10(air_km))
    from_km = max(math.floor((from_km - air_km) / step_km) * step_km, 0)
    to_km = min(math.ceil((to_km + air_km) / step_km) * step_km, line.length_km)
    return (from_km, to_km) if 0 < to_km - from_km <= LONGEST_SHARE * line.length_km else None


def towers_in(line: Line, stretch_km: Stretch) -> list[Tower]:
    return [tower for tower in line.towers if stretch_km[0] <= tower.at_km <= stretch_km[1]]


def draw_close_up(line: Line, marks: Sequence[Mark], stretch_km: Stretch, width_px: float) -> str:
    """SVG markup. Where room is short, it names only the faulted span's towers and those around the interval."""
    fault = next(mark for mark in marks if mark.kind == "fault")
    towers, span = towers_in(line, stretch_km), around(line, (fault.km, fault.km))
    labels = _labels(line, towers, stretch_km)
    if not _fit(labels, width_px / 2):
        labels = _labels(line, filter(None, (*span, *around(line, fault.interval_km or stretch_km))), stretch_km)
    while not _fit(labels, width_px):
        labels.remove(max(labels, key=lambda label: abs(label.km - fault.km)))
    shown = [mark for mark in marks if stretch_km[0] <= mark.km <= stretch_km[1]]
    return level(line, shown, stretch_km, width_px, labels, towers if len(towers) * TOWER_PX <= width_px else []) or ""


def _labels(line: Line, towers: Iterable[Tower], stretch_km: Stretch) -> list[Label]:
    names = {km: "Joint" for km in bare_joints_km(line) if END_SLACK_KM < km < line.length_km - END_SLACK_KM}
    names |= {tower.at_km: tower.name for tower in towers}
    labels = [Label(km, "name", shorten(name, LONGEST_NAME_PX), kilometres(km)) for km, name in names.items()]
    labels += station_labels(line, LONGEST_NAME_PX)
    return sorted((each for each in labels if stretch_km[0] <= each.km <= stretch_km[1]), key=lambda each: each.km)


def _fit(labels: Sequence[Label], room_px: float) -> bool:
    return sum(label.width_px + GAP_PX for label in labels) <= room_px
