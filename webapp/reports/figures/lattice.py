"""Bewley's lattice: the waves that a fault at a trial distance would send, over the traces that were measured."""

import math

import numpy as np

from lines.places import Place, apart_km, on_leg
from locator.documents import Line, StationWaves
from locator.network import Ray, Route, rays
from webapp import wording
from webapp.reports.figures import style
from webapp.reports.figures.labels import spread
from webapp.reports.figures.style import Figure, Part
from webapp.reports.report import Report

# The least amplitude, line width and opacity of each class of ray.
RAY_CLASSES = ((0.6, 2.0, 0.95), (0.2, 1.25, 0.6), (0.0, 0.75, 0.3))
# The points of all stations' traces together.
MOST_POINTS = 16_000
MOST_TICKS = 10
LEFT_PX, BOTTOM_PX, LEADER_PX = 56, 46, 14
KEY = ("Predicted", "Measured", "Front")


def applies(report: Report) -> bool:
    recorded = report.workings.waves
    return any(waves.fronts_us for waves in recorded) and len(stations_aside(report)) < len(recorded)


def opening(report: Report) -> Place:
    """The verdict's place, or else the station that saw the first wave, where a wave from outside came in.

    The lattice is drawn along the route through its leg.
    """
    if report.spots:
        return report.spots[0].place
    place = _place_of(report.line, _earliest(report).station)
    return Place(min(place.km, report.line.via(place.branch).length_km), place.branch)


def stations_aside(report: Report) -> list[str]:
    """Those that recorded waves on other legs than the lattice's."""
    on_route = {station.name for station in report.line.via(opening(report).branch).stations}
    return [waves.station for waves in report.workings.waves if waves.station not in on_route]


def lattice(report: Report, width_px: int, trial_km: float | None = None) -> Figure | None:
    if not applies(report):
        return None
    start, aside = opening(report), stations_aside(report)
    route = Route.of(report.line.via(start.branch))
    trial_km = float(np.clip(start.km if trial_km is None else trial_km, 0, route.length_km))
    drawn = (waves for waves in report.workings.waves if waves.station not in aside)
    stations = sorted(((route.line.station(waves.station).at_km, waves) for waves in drawn), key=lambda each: each[0])
    swing_km = route.length_km * min(0.22, 0.6 / len(stations))
    y_range = (-1.15 * swing_km, route.length_km + 1.15 * swing_km)
    from_us, to_us = _time_range(report, route)
    launch_us = _launch_us(report, on_leg(report.line, trial_km, start.branch))

    height_px = max(380, 36 * len(stations))
    name_px = min(max(style.text_px(waves.station) for _, waves in stations), width_px / 5)
    right_px = name_px + LEADER_PX + 6
    top_px = style.legend_px(KEY, width_px - LEFT_PX - right_px)
    data = _rays(rays(report.line, trial_km, to_us - launch_us, start.branch), launch_us)
    data += [_measured(at_km, waves, swing_km, MOST_POINTS // len(stations)) for at_km, waves in stations]
    data += [_fronts(stations), _launch(launch_us, trial_km)]
    y_title = f"Distance from {style.clipped(wording.end_names(report.line)[0], 200)} (km)"
    return style.figure(
        _keyed_once(data),
        top_px + height_px + BOTTOM_PX,
        {"l": LEFT_PX, "r": right_px, "t": top_px, "b": BOTTOM_PX},
        xaxis=style.axis("Time (µs)", range=(from_us, to_us), nticks=max(width_px // 90, 4)),
        yaxis=style.axis(y_title, range=y_range, showgrid=False) | _ticks(route.length_km),
        shapes=[*_sections(route), style.rule("y", trial_km, style.ACCENT, "4px,3px")],
        annotations=_names(stations, y_range, height_px, name_px),
        uirevision="kept",
    )


def _ticks(length_km: float) -> Part:
    """Along the line only. The room beyond its ends is for the traces' swing, and is no distance."""
    decade_km = 10.0 ** math.floor(math.log10(length_km / MOST_TICKS))
    step_km = next(step * decade_km for step in (1, 2, 5, 10) if step * decade_km * MOST_TICKS >= length_km)
    places_km = [round(number * step_km, 9) for number in range(math.floor(length_km / step_km) + 1)]
    return {"tickvals": places_km, "ticks": "outside", "tickcolor": style.RULE}


def _earliest(report: Report) -> StationWaves:
    return min((waves for waves in report.workings.waves if waves.fronts_us), key=lambda waves: waves.fronts_us[0])


def _place_of(line: Line, station: str) -> Place:
    branch = line.branch_of(station)
    at_km = line.station(station).at_km
    return on_leg(line, at_km + branch.from_km, branch.name) if branch else on_leg(line, at_km, None)


def _launch_us(report: Report, trial: Place) -> float:
    """The instant at which a fault at the trial place would explain the earliest front."""
    line, waves = report.line, _earliest(report)
    station = _place_of(line, waves.station)
    turn = Place((trial.km + station.km - apart_km(line, trial, station)) / 2, trial.branch)
    trial_us, station_us, turn_us = (Route.of(line.via(at.branch)).time_us(at.km) for at in (trial, station, turn))
    return waves.fronts_us[0] - (trial_us + station_us - 2 * turn_us)


def _time_range(report: Report, route: Route) -> tuple[float, float]:
    """It does not follow the trial distance, so that the traces stand still while the lattice moves."""
    launch_us = _launch_us(report, opening(report))
    times_us = [time for waves in report.workings.waves for time in (*waves.fronts_us, *waves.time_us[-1:])]
    # The far end hears of a fault after half a crossing or more, and echoes tell little after three.
    last_us = np.clip(max(times_us), launch_us + 0.6 * route.travel_us, launch_us + 3.2 * route.travel_us)
    return style.padded((launch_us, float(last_us)), 0.04)


def _rays(found: list[Ray], launch_us: float) -> list[Part]:
    parts, below = [], math.inf
    for least, width, opacity in RAY_CLASSES:
        chosen = [ray for ray in found if least <= abs(ray.amplitude) < below]
        below = least
        parts.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": KEY[0],
                "x": style.packed([(launch_us + ray.from_us, launch_us + ray.to_us, np.nan) for ray in chosen]),
                "y": style.packed([(ray.from_km, ray.to_km, np.nan) for ray in chosen]),
                "line": {"color": style.ACCENT, "width": width},
                "opacity": opacity,
                "hovertemplate": "%{x:.1f} µs, %{y:.2f} km<extra>Predicted</extra>",
            }
        )
    return parts


def _measured(at_km: float, waves: StationWaves, swing_km: float, most_points: int) -> Part:
    times_us, values = np.array(waves.time_us), np.array(waves.values)
    if len(values) > most_points:
        buckets = np.array_split(np.arange(len(values)), max(most_points // 2, 1))
        kept = np.unique([bucket[find(values[bucket])] for bucket in buckets for find in (np.argmin, np.argmax)])
        times_us, values = times_us[kept], values[kept]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": KEY[1],
        "x": style.packed(times_us),
        "y": style.packed(at_km + swing_km * values),
        "line": {"color": style.INK, "width": 1},
        "hoverinfo": "skip",
    }


def _fronts(stations: list[tuple[float, StationWaves]]) -> Part:
    fronts = [(time_us, at_km, waves.station) for at_km, waves in stations for time_us in waves.fronts_us]
    sizes = [4 if order else 7 for _, waves in stations for order in range(len(waves.fronts_us))]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": KEY[2],
        "x": [time_us for time_us, _, _ in fronts],
        "y": [at_km for _, at_km, _ in fronts],
        "marker": {"size": sizes, "color": style.TONES["second"], "opacity": 1, "line": {"width": 0}},
        "hovertext": [f"{style.plain(station)}: {time_us:.2f} µs" for time_us, _, station in fronts],
        "hoverinfo": "text",
    }


def _launch(launch_us: float, trial_km: float) -> Part:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Trial distance",
        "showlegend": False,
        "x": [launch_us],
        "y": [trial_km],
        "marker": {"symbol": "diamond", "size": 11, "color": style.ACCENT},
        "hovertemplate": "%{y:.3f} km<extra>Trial distance</extra>",
    }


def _keyed_once(data: list[Part]) -> list[Part]:
    names = [part["name"] for part in data]
    return [
        {"legendgroup": part["name"], "showlegend": names.index(part["name"]) == index} | part
        for index, part in enumerate(data)
    ]


def _sections(route: Route) -> list[Part]:
    joints_km = [float(km) for km in route.joints_km]
    cables = [index for index, section in enumerate(route.line.sections) if section.kind == "cable"]
    shapes = [style.band("y", (joints_km[index], joints_km[index + 1]), style.STRONG_RULE) for index in cables]
    return shapes + [style.rule("y", km, style.RULE, layer="below") for km in joints_km]


def _names(
    stations: list[tuple[float, StationWaves]], y_range: style.Range, height_px: int, room_px: float
) -> list[Part]:
    own_px = [(at_km - y_range[0]) / (y_range[1] - y_range[0]) * height_px for at_km, _ in stations]
    leader = {"showarrow": True, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": style.STRONG_RULE, "ax": LEADER_PX}
    return [
        style.note(style.plain(style.clipped(waves.station, room_px + 1)), 1, at_km, xref="paper", xanchor="left")
        | leader
        | {"ay": round(own - placed)}
        for (at_km, waves), own, placed in zip(stations, own_px, spread(own_px, height_px), strict=True)
    ]
