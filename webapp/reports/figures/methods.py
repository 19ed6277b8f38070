"""The methods side by side, as intervals on one axis."""

from dataclasses import dataclass

from locator.result import Interval
from webapp.reports import digits, wording
from webapp.reports.figures import style
from webapp.reports.figures.style import Figure, Part
from webapp.reports.report import Report

# A close-up reaches this many of the verdict's widths to each side of it.
CLOSE_UP_WIDTHS = 2
AXIS_PX = 46


@dataclass(frozen=True)
class Row:
    title: str
    distance_km: float
    interval_km: Interval
    colour: str
    symbol: str
    remark: str = ""

    @property
    def answer(self) -> str:
        return digits.distance(self.distance_km, self.interval_km) + self.remark


def side_by_side(report: Report, width_px: int, close_up: bool = False) -> Figure | None:
    rows = _rows(report)
    if not rows:
        return None
    if close_up and report.spots:
        x_range = style.padded(report.spots[0].interval_km, CLOSE_UP_WIDTHS)
    else:
        x_range = style.padded(end for row in rows for end in row.interval_km)
    left_px = max(style.text_px(row.title) for row in rows) + 12
    right_px = max(style.text_px(row.answer) for row in rows) + 12
    if width_px - left_px - right_px >= width_px / 3:
        row_px, notes = 32, [note for level, row in enumerate(rows) for note in _at_the_sides(row, level)]
        y_range = (len(rows) - 0.5, -0.5)
    else:
        left_px = right_px = 14
        row_px, notes = 56, [_above(row, level, width_px) for level, row in enumerate(rows)]
        y_range = (len(rows) - 0.75, -0.75)
    title = f"Distance from {wording.end_names(report.line)[0]} (km)"
    return style.figure(
        [_interval(row, level) for level, row in enumerate(rows)],
        row_px * len(rows) + AXIS_PX + 4,
        {"l": left_px, "r": right_px, "t": 4, "b": AXIS_PX},
        xaxis=style.axis(title, width_px, range=x_range, showline=True, linecolor=style.STRONG_RULE),
        yaxis=style.axis(range=y_range, visible=False, fixedrange=True),
        shapes=[style.band("x", spot.interval_km, style.ACCENT) for spot in report.spots],
        annotations=notes,
        showlegend=False,
    )


def _rows(report: Report) -> list[Row]:
    rows = [
        Row(spot.label.replace("Fault", "Verdict"), spot.distance_km, spot.interval_km, style.ACCENT, "diamond")
        for spot in report.spots
    ]
    for method in report.methods:
        if method.place and method.used:
            rows.append(Row(method.work.title, *method.place, style.INK, "circle"))
        elif method.place:
            rows.append(Row(method.work.title, *method.place, style.MUTED, "circle-open", ", not used"))
    return rows


def _interval(row: Row, level: int) -> Part:
    low_km, high_km = row.interval_km
    reach = {"array": [high_km - row.distance_km], "arrayminus": [row.distance_km - low_km]}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [row.distance_km],
        "y": [level],
        "marker": {"color": row.colour, "symbol": row.symbol, "size": 9},
        "error_x": {"type": "data", "symmetric": False, "color": row.colour, "thickness": 2, "width": 5} | reach,
        "hovertext": f"{style.plain(row.title)}: {digits.ends(row.interval_km)}",
        "hoverinfo": "text",
    }


def _at_the_sides(row: Row, level: int) -> list[Part]:
    return [
        style.note(style.plain(row.title), 0, level, row.colour, xref="paper", xanchor="right", xshift=-10),
        style.note(row.answer, 1, level, row.colour, xref="paper", xanchor="left", xshift=10),
    ]


def _above(row: Row, level: int, width_px: int) -> Part:
    text = f"<b>{style.plain(style.clipped(row.title, width_px - 20))}</b><br>{row.answer}"
    place = {"xref": "paper", "xanchor": "left", "yanchor": "bottom", "xshift": -13, "yshift": 7, "align": "left"}
    return style.note(text, 0, level, row.colour, bgcolor=style.VEIL) | place
