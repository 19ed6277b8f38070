"""The line's route from its towers' coordinates, with the fault on it. It needs no map tiles."""

import math
from collections.abc import Sequence
from itertools import chain

from lines import towers
from lines.places import legs
from lines.towers import Position
from locator.documents import Line, Tower
from webapp.reports.figures import style
from webapp.reports.figures.labels import Labels
from webapp.reports.figures.style import Figure, Part, Range
from webapp.reports.report import Report

KM_PER_DEGREE = 111.195  # on the mean sphere
MOST_TOWERS = 1500
# Towers get dots of their own once this few are in sight.
MOST_DOTS = 80
# A close-up shows this many towers beyond each end of the interval.
TOWERS_BEYOND = 4
# A tower within a span of a station stands for it.
AT_STATION_KM = 0.5
PLOT_PX = 240
MARGIN = {"l": 60, "r": 12, "t": 8, "b": 46}

Point = tuple[float, float]
Surveyed = list[tuple[Tower, Position]]


def route(report: Report, width_px: int, close_up: bool = False) -> Figure | None:
    """Kilometres east and north of the likeliest place, to one scale."""
    placed = [(spot, place) for spot in report.spots if (place := spot.position)]
    if not placed:
        return None
    likeliest, origin = placed[0]
    surveyed = towers.surveyed(likeliest.route)
    if close_up:
        before, through = (sum(tower.at_km <= km for tower, _ in surveyed) for km in likeliest.interval_km)
        surveyed = surveyed[max(before - TOWERS_BEYOND, 0) : through + TOWERS_BEYOND]
    surveyed, others = _thinned(surveyed), _other_legs(report.line, likeliest.branch)
    points = [_flat(place, origin) for _, place in surveyed]
    plot_px = width_px - MARGIN["l"] - MARGIN["r"]
    aside = {branch: [_flat(place, origin) for _, place in leg] for branch, leg in others.items()}
    x_range, y_range = _to_one_scale(points if close_up else [*points, *chain(*aside.values())], plot_px)

    names = [f"{style.plain(tower.name)}, {tower.at_km:g} km" for tower, _ in surveyed]
    dots = {"mode": "lines+markers" if len(points) <= MOST_DOTS else "lines", "hovertext": names, "hoverinfo": "text"}
    data = [_through(points, style.MUTED, 1.5) | dots | {"marker": {"size": 5}}]
    data += [_through(leg, style.MUTED, 1.5) for leg in aside.values()]
    labels = Labels(x_range, y_range, plot_px, PLOT_PX)
    for point in points:
        labels.keep_clear(*point)
    for spot, place in placed:
        for stretch in spot.stretches:
            path = [_flat(step, origin) for step in towers.path(stretch.route, stretch.span_km)]
            data.append(_through(path[:: len(path) // MOST_TOWERS + 1], style.ACCENT, 8) | {"opacity": 0.35})
        mark = {"mode": "markers", "marker": {"symbol": "diamond", "size": 12, "color": style.ACCENT}}
        data.append(_through([_flat(place, origin)], style.ACCENT, 0) | mark)
        labels.beside(spot.label, *_flat(place, origin), style.ACCENT)
    if close_up and len(points) <= MOST_DOTS:
        # Where room is short, the towers nearest the fault are the ones to name.
        nearest = sorted(zip(surveyed, points, strict=True), key=lambda each: math.hypot(*each[1]))
        for (tower, _), point in nearest:
            labels.beside(tower.name, *point)
    else:
        for end in (0, -1):
            labels.beside(_end_label(likeliest.route, surveyed[end][0].at_km), *points[end])
        for branch, leg in others.items() if not close_up else ():
            labels.beside(_end_label(report.line.via(branch), leg[-1][0].at_km), *aside[branch][-1])

    reference = likeliest.label.lower().replace("fault", "the fault")
    return style.figure(
        data,
        PLOT_PX + MARGIN["t"] + MARGIN["b"],
        MARGIN,
        xaxis=style.axis(f"East of {reference} (km)", range=x_range, nticks=max(plot_px // 70, 4)),
        yaxis=style.axis(f"North of {reference} (km)", range=y_range, scaleanchor="x"),
        annotations=labels.notes,
        showlegend=False,
    )


def _thinned(surveyed: Surveyed) -> Surveyed:
    return [*surveyed[: -1 : math.ceil(len(surveyed) / MOST_TOWERS)], surveyed[-1]]


def _other_legs(line: Line, branch: str | None) -> dict[str | None, Surveyed]:
    """The surveyed towers of every leg but this one, each from the last tower before its tee."""
    found = {}
    for name, start_km, _ in legs(line):
        surveyed = towers.surveyed(line.via(name)) if name != branch else []
        tee_km = start_km if name or not branch else line.branch(branch).from_km
        shared = sum(tower.at_km <= tee_km for tower, _ in surveyed)
        if len(surveyed) > shared:
            found[name] = _thinned(surveyed[max(shared - 1, 0) :])
    return found


def _end_label(line: Line, at_km: float) -> str:
    nearest = min(line.stations, key=lambda station: abs(station.at_km - at_km), default=None)
    return nearest.name if nearest and abs(nearest.at_km - at_km) <= AT_STATION_KM else f"{at_km:g} km"


def _flat(place: Position, origin: Position) -> Point:
    east_km = towers.wrapped(place.longitude - origin.longitude) * math.cos(math.radians(origin.latitude))
    return round(KM_PER_DEGREE * east_km, 4), round(KM_PER_DEGREE * (place.latitude - origin.latitude), 4)


def _to_one_scale(points: Sequence[Point], plot_px: int) -> tuple[Range, Range]:
    (west, east), (south, north) = (style.padded(values, 0.12) for values in zip(*points, strict=True))
    km_per_px = max((east - west) / plot_px, (north - south) / PLOT_PX)
    x_middle, y_middle = (west + east) / 2, (south + north) / 2
    across, up = km_per_px * plot_px / 2, km_per_px * PLOT_PX / 2
    return (x_middle - across, x_middle + across), (y_middle - up, y_middle + up)


def _through(points: Sequence[Point], colour: str, width: float) -> Part:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [east_km for east_km, _ in points],
        "y": [north_km for _, north_km in points],
        "line": {"color": colour, "width": width},
        "hoverinfo": "skip",
    }
