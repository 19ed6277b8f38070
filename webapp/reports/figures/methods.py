"""The methods side by side, as intervals on one axis."""

from collections.abc import Sequence
from dataclasses import dataclass

from locator.documents import Interval
from webapp import wording
from webapp.reports.figures import style
from webapp.reports.figures.style import Figure, Part, Range
from webapp.reports.report import Report
from webapp.wording import digits

# A close-up reaches this many of the verdict's widths to each side of it.
CLOSE_UP_WIDTHS = 2
# An arrow to a place that is off the axis stands this share of the axis from its end.
ARROW_INSET = 0.02
LONGEST_NAME_PX = 140


@dataclass(frozen=True)
class Row:
    title: str
    distance_km: float
    interval_km: Interval
    colour: str
    symbol: str
    answer: str
    is_used: bool = True


def side_by_side(report: Report, width_px: int, close_up: bool = False) -> Figure | None:
    rows = _rows(report)
    if not rows:
        return None
    x_range = _close_range(report) if close_up and report.spots else _whole_range(rows)
    left_px = max(style.text_px(row.title) for row in rows) + 12
    right_px = max(style.text_px(row.answer) for row in rows) + 12
    is_roomy = width_px - left_px - right_px >= width_px / 3
    if is_roomy:
        row_px, notes = 32, [note for level, row in enumerate(rows) for note in _at_the_sides(row, level)]
        y_range = (len(rows) - 0.5, -0.5)
    else:
        left_px = right_px = 14
        row_px, notes = 56, [_above(row, level, width_px) for level, row in enumerate(rows)]
        y_range = (len(rows) - 0.75, -0.75)
    toward = f" toward {wording.end_names(report.line, report.branch)[1]}" if report.line.branches else ""
    title = f"Distance from {wording.end_names(report.line)[0]}{toward} (km)"
    x_axis = style.axis(title, width_px, range=x_range, showgrid=is_roomy, showline=True, linecolor=style.STRONG_RULE)
    bottom_px = style.axis_px(x_axis)
    return style.figure(
        [_interval(row, level) | _off_axis(row, x_range) for level, row in enumerate(rows)],
        row_px * len(rows) + bottom_px + 4,
        {"l": left_px, "r": right_px, "t": 4, "b": bottom_px},
        xaxis=x_axis,
        yaxis=style.axis(range=y_range, visible=False, fixedrange=True),
        shapes=[style.band("x", spot.interval_km, style.ACCENT) for spot in report.spots],
        annotations=notes,
        showlegend=False,
    )


def gains_by_close_up(report: Report) -> bool:
    if not report.spots:
        return False
    (low_km, high_km), (near_km, far_km) = _whole_range(_rows(report)), _close_range(report)
    return far_km - near_km < (high_km - low_km) / 2


def _close_range(report: Report) -> Range:
    return style.padded(report.spots[0].interval_km, CLOSE_UP_WIDTHS)


def _whole_range(rows: Sequence[Row]) -> Range:
    """A stray answer that the verdict set aside would squeeze all the others into dots, so it gets an arrow."""
    used = [row for row in rows if row.is_used] or rows
    ends_km = [end for row in used for end in row.interval_km]
    return style.padded(ends_km if min(ends_km) < max(ends_km) else (ends_km[0] - 1, ends_km[0] + 1))


def _off_axis(row: Row, x_range: Range) -> Part:
    low_km, high_km = style.padded(x_range, -ARROW_INSET)
    if row.interval_km[1] >= x_range[0] and row.interval_km[0] <= x_range[1]:
        return {}
    at_km, side = (low_km, "left") if row.distance_km < low_km else (high_km, "right")
    marker = {"color": row.colour, "symbol": f"triangle-{side}-open", "size": 11}
    return {"x": [at_km], "marker": marker, "error_x": {"visible": False}}


def _rows(report: Report) -> list[Row]:
    rows = [
        Row(
            spot.label.replace("Fault", "Verdict"),
            spot.distance_km,
            spot.interval_km,
            style.ACCENT,
            "diamond",
            digits.distance(spot.distance_km, spot.interval_km) + _leg(report, spot.branch),
        )
        for spot in report.spots
    ]
    for method in report.methods:
        if method.place:
            answer = digits.distance(*method.place) + _leg(report, method.row.branch) + ", not used" * (not method.used)
            look = (style.INK, "circle") if method.used else (style.MUTED, "circle-open")
            rows.append(Row(method.work.title, *method.place, *look, answer, method.used))
    for station, place in wording.recorder_places(report.result, report.line).items():
        answer = f"{digits.as_stated(place.km)}{_leg(report, place.branch)}, its own answer"
        title = f"Recorder at {style.clipped(station, LONGEST_NAME_PX)}"
        rows.append(Row(title, place.km, (place.km, place.km), style.MUTED, "square", answer, is_used=False))
    return rows


def _leg(report: Report, branch: str | None) -> str:
    """One axis serves all legs, so a place says where it is if it is not on the axis's own."""
    return "" if branch == report.branch else f" on {style.clipped(wording.leg_name(branch), LONGEST_NAME_PX)}"


def _interval(row: Row, level: int) -> Part:
    low_km, high_km = row.interval_km
    reach = {
        "visible": low_km < high_km,
        "array": [high_km - row.distance_km],
        "arrayminus": [row.distance_km - low_km],
    }
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [row.distance_km],
        "y": [level],
        "marker": {"color": row.colour, "symbol": row.symbol, "size": 9},
        "error_x": {"type": "data", "symmetric": False, "color": row.colour, "thickness": 2, "width": 5} | reach,
        "hovertext": style.plain(f"{row.title}: {digits.ends(row.interval_km) if low_km < high_km else row.answer}"),
        "hoverinfo": "text",
    }


def _at_the_sides(row: Row, level: int) -> list[Part]:
    return [
        style.note(style.plain(row.title), 0, level, row.colour, xref="paper", xanchor="right", xshift=-10),
        style.note(style.plain(row.answer), 1, level, row.colour, xref="paper", xanchor="left", xshift=10),
    ]


def _above(row: Row, level: int, width_px: int) -> Part:
    text = f"<b>{style.plain(style.clipped(row.title, width_px - 20))}</b><br>{style.plain(row.answer)}"
    place = {"xref": "paper", "xanchor": "left", "yanchor": "bottom", "xshift": -13, "yshift": 7, "align": "left"}
    return style.note(text, 0, level, row.colour) | place
