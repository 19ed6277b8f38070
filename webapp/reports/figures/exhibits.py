"""The charts and phasor diagrams in which methods show their work."""

from collections.abc import Iterator

import numpy as np

from locator.documents import Arrow, Chart, Guide, PhasorDiagram, Series
from webapp.reports.figures import style
from webapp.reports.figures.labels import Labels
from webapp.reports.figures.style import Figure, Part, Range
from webapp.wording import digits

PLOT_PX = 280
LEFT_PX, RIGHT_PX = 66, 16
DIAL_PX = 300
# Signed, as the angles in the key are.
DIAL_TICKS = {
    "tickvals": [angle % 360 for angle in range(-150, 181, 30)],
    "ticktext": [digits.with_minus(f"{angle}°") for angle in range(-150, 181, 30)],
}
# A band of less than this share of its axis would vanish, and is drawn as a line.
THINNEST_BAND = 0.01
# Labels keep clear of about this many points along each curve.
MOST_OBSTACLES = 120


def chart(exhibit: Chart, width_px: int) -> Figure:
    plot_px = width_px - LEFT_PX - RIGHT_PX
    x_range, y_range = _range(exhibit, "x"), _range(exhibit, "y")
    keyed = {_key(series): series for series in reversed(exhibit.series) if series.name}
    names = [series.name for series in keyed.values()]
    top_px = max(style.legend_px(names, plot_px) if len(exhibit.series) > 1 else 0, 10)
    x_axis = style.axis(exhibit.x_title, plot_px, range=x_range, automargin=True, nticks=max(plot_px // 70, 5))
    bottom_px = style.axis_px(x_axis)
    return style.figure(
        [_curve(series, plot_px, keyed=keyed.get(_key(series)) is series) for series in exhibit.series],
        top_px + PLOT_PX + bottom_px,
        {"l": LEFT_PX, "r": RIGHT_PX, "t": top_px, "b": bottom_px},
        xaxis=x_axis | _notation(x_range),
        yaxis=style.axis(exhibit.y_title, PLOT_PX, range=y_range, automargin=True) | _notation(y_range),
        shapes=[_guide(guide, x_range if guide.axis == "x" else y_range) for guide in exhibit.guides],
        annotations=_labels(exhibit, Labels(x_range, y_range, plot_px, PLOT_PX)),
        showlegend=len(exhibit.series) > 1,
    )


def phasors(exhibit: PhasorDiagram, width_px: int) -> Figure:
    """Voltages are drawn to the scale of the greatest voltage, and currents a little shorter, to theirs."""
    greatest = {unit: max((a.rms for a in exhibit.arrows if a.unit == unit), default=0) or 1 for unit in ("V", "A")}
    arrows = [_arrow(a, a.rms / greatest[a.unit] * (1 if a.unit == "V" else 0.8)) for a in exhibit.arrows]
    key_px = style.LEGEND_KEY_PX + max((style.text_px(_reading(arrow)) for arrow in exhibit.arrows), default=0)
    if width_px >= DIAL_PX + key_px:
        side_px = (width_px - DIAL_PX - key_px) / 2
        height_px = max(DIAL_PX, style.LEGEND_ROW_PX * len(arrows) + 20)
        margin = {"l": side_px + 36, "r": side_px + key_px + 24, "t": 24, "b": 24}
        legend = {"x": 1.12, "y": 0.5, "yanchor": "middle"}
    else:
        below_px = style.LEGEND_ROW_PX * len(arrows) + 10
        height_px = DIAL_PX + below_px
        margin = {"l": 36, "r": 36, "t": 24, "b": 24 + below_px}
        legend = {"x": 0.5, "xanchor": "center", "y": -0.1, "yanchor": "top"}
    dial = {
        "radialaxis": {"range": [0, 1.05], "visible": False},
        "angularaxis": {"gridcolor": style.RULE, "linecolor": style.RULE, "color": style.MUTED} | DIAL_TICKS,
    }
    return style.figure(
        arrows, height_px, margin | {"autoexpand": False}, polar=dial, legend=legend, showlegend=True, dragmode=False
    )


def _range(exhibit: Chart, along: str) -> Range:
    if along == "y" and exhibit.y_range and exhibit.y_range[0] != exhibit.y_range[1]:
        return exhibit.y_range
    values = [value for series in exhibit.series for value in (series.x if along == "x" else series.y)]
    values += [value for guide in exhibit.guides if guide.axis == along for value in (guide.at, guide.to)]
    return style.padded((value for value in values if value is not None), 0.04 if along == "x" else 0.1)


def _notation(ends: Range) -> Part:
    return {} if 1e-4 < max(map(abs, ends)) < 1e6 else {"exponentformat": "power"}


def _key(series: Series) -> str:
    """Series that are named and drawn alike share an entry in the legend."""
    return f"{style.plain(series.name)} {series.tone} {series.style}"


def _curve(series: Series, room_px: int, keyed: bool) -> Part:
    colour = style.TONES[series.tone]
    marker = {"color": colour, "size": 8 if len(series.x) < 50 else 4}
    look = {
        "line": {"mode": "lines", "line": {"color": colour, "width": 1.75}},
        "dashed": {"mode": "lines", "line": {"color": colour, "width": 1.5, "dash": "6px,4px"}},
        "dots": {"mode": "markers", "marker": marker},
        "crosses": {"mode": "markers", "marker": marker | {"symbol": "x", "size": 10}},
    }[series.style]
    return look | {
        "type": "scatter",
        "name": style.wrapped(series.name, room_px - style.LEGEND_KEY_PX),
        "legendgroup": _key(series),
        "showlegend": keyed,
        "x": series.x,
        "y": series.y,
        "hovertext": [style.plain(label) for label in series.labels],
        "hoverinfo": "x+y+text" if series.labels else "x+y+name",
    }


def _guide(guide: Guide, axis_range: Range) -> Part:
    colour = style.TONES[guide.tone]
    if guide.to is None:
        return style.rule(guide.axis, guide.at, colour, "4px,3px")
    if abs(guide.to - guide.at) < THINNEST_BAND * abs(axis_range[1] - axis_range[0]):
        return style.rule(guide.axis, (guide.at + guide.to) / 2, colour, "4px,3px")
    return style.band(guide.axis, (guide.at, guide.to), colour)


def _labels(exhibit: Chart, labels: Labels) -> list[Part]:
    for series in exhibit.series:
        if series.style in ("dots", "crosses"):
            for x, y, _ in _points(series):
                labels.keep_clear(x, y)
        for x, y in _along(series):
            labels.keep_curve_clear(x, y)
    # What was dropped or chosen matters most, so it is placed while there is most room.
    for series in sorted(exhibit.series, key=lambda series: series.tone not in ("alert", "accent")):
        for x, y, label in _points(series):
            if label:
                labels.beside(label, x, y, style.ALERT if series.tone == "alert" else style.INK)
    for guide in exhibit.guides:
        if guide.axis == "x" and guide.to is None and guide.label:
            labels.keep_upright_clear(guide.at)
    for guide in sorted(exhibit.guides, key=lambda guide: guide.tone == "muted"):
        colour = style.MUTED if guide.tone == "muted" else style.TONES[guide.tone]
        (labels.on_upright if guide.axis == "x" else labels.on_level)(guide.label, guide.at, colour)
    return labels.notes


def _points(series: Series) -> Iterator[tuple[float, float, str]]:
    for index, (x, y) in enumerate(zip(series.x, series.y, strict=False)):
        if x is not None and y is not None:
            yield x, y, series.labels[index] if index < len(series.labels) else ""


def _along(series: Series) -> list[tuple[float, float]]:
    known = np.array([(x, y) for x, y, _ in _points(series)])
    if series.style not in ("line", "dashed") or len(known) < 2:
        return []
    steps, evenly = np.arange(len(known)), np.linspace(0, len(known) - 1, MOST_OBSTACLES)
    return list(zip(np.interp(evenly, steps, known[:, 0]), np.interp(evenly, steps, known[:, 1]), strict=True))


def _reading(arrow: Arrow) -> str:
    divisor, unit = style.prefixed(arrow.rms, arrow.unit)
    angle = digits.with_minus(f"{arrow.angle_deg:z.1f}°")
    return f"{arrow.name}: {digits.significant(arrow.rms / divisor)} {unit} at {angle}"


def _arrow(arrow: Arrow, length: float) -> Part:
    colour = style.TONES[arrow.tone]
    return {
        "type": "scatterpolar",
        "mode": "lines+markers",
        "name": style.plain(_reading(arrow)),
        "r": [0, length],
        "theta": [arrow.angle_deg] * 2,
        "line": {"color": colour, "width": 2, "dash": "solid" if arrow.unit == "V" else "5px,3px"},
        "marker": {"color": colour, "symbol": "arrow", "angleref": "previous", "size": [0, 11], "opacity": 1},
        "hoverinfo": "name",
    }
