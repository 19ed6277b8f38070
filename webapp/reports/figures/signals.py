"""Waveforms and wavelet coefficients: lanes above one time axis, with picks, windows and maxima."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from webapp.analyses.traces import Reader, StoredTrace, Stretch
from webapp.reports.figures import style
from webapp.reports.figures.style import Figure, Part, Range
from webapp.reports.scopes import Lane, Scope

# The values of all traces in a figure together. This bounds a figure's size, however long and many the records are.
MOST_POINTS = 40_000
FEWEST_POINTS_A_TRACE = 32
MOST_MAXIMA_A_LANE = 100
MOST_TALL_LANES = 6
# Samples get dots once they lie this far apart.
DOTTED_FROM_PX = 7
# The same in every figure, so that their time axes line up.
LEFT_PX, RIGHT_PX, BOTTOM_PX = 52, 18, 46
TITLE_PX, LANE_PX, LOW_LANE_PX = 26, 124, 56
# Few lanes grow to fill this much.
LEAST_HEIGHT_PX = 320
TICK_STEPS = (1, 1.5, 2, 3, 4, 5, 6, 8)
ROLE_KEYS = {"A": "Phase A", "B": "Phase B", "C": "Phase C", "+": "Positive pole", "-": "Negative pole"}
ROLE_KEYS |= {"AB": "A to B", "BC": "B to C", "CA": "C to A", "P": "Parallel circuit's residual"}
ROLE_COLOURS = style.PHASES | {"+": style.PHASES["A"], "-": style.PHASES["C"]}
PICK_KEYS = {1: "First front", 2: "Second front"}
WINDOW_KEYS = {"prefault": "Prefault window", "fault": "Fault window"}


def signals(
    reader: Reader, scope: Scope, lanes: Sequence[Lane], view_us: Range, width_px: int, levelled: bool = False
) -> Figure | None:
    """`levelled` starts each trace at zero, so that a small front is not lost among the phases' standing values.

    Beside Plotly's own keys, `lanes` names each lane's recording, for the handles that the page lays over them.
    """
    if not lanes:
        return None
    plot_px = width_px - LEFT_PX - RIGHT_PX
    points = min(2 * plot_px, max(MOST_POINTS // sum(len(lane.traces) for lane in lanes), FEWEST_POINTS_A_TRACE))
    is_low = len(lanes) > MOST_TALL_LANES or lanes[0].traces[0].group == "wavelet"
    lane_px = LOW_LANE_PX if is_low else max(LANE_PX, LEAST_HEIGHT_PX // len(lanes) - TITLE_PX)
    height_px = len(lanes) * (TITLE_PX + lane_px)

    data, shapes, titles, axes = [], [], [], {}
    for index, lane in enumerate(lanes):
        number = "" if index == 0 else str(index + 1)
        stretches = [reader.stretch(trace, *view_us, points) for trace in lane.traces]
        if levelled:
            stretches = [replace(stretch, values=stretch.values - stretch.values[:1]) for stretch in stretches]
        least, greatest = _extremes(stretches)
        divisor, unit = style.prefixed(max(-least, greatest), lane.traces[0].unit)
        dotted = (view_us[1] - view_us[0]) / lane.traces[0].step_us < plot_px / DOTTED_FROM_PX
        curves = [
            _curve(trace, stretch, scope, divisor, unit, dotted)
            for trace, stretch in zip(lane.traces, stretches, strict=True)
        ]
        data += [part | {"yaxis": f"y{number}"} for part in (*curves, *_maxima(lane, scope, view_us, divisor))]
        shapes += _marks(lane, scope, f"y{number} domain")
        top = 1 - (index * (TITLE_PX + lane_px) + TITLE_PX) / height_px
        titles.append(_title(lane, unit, top, plot_px, levelled))
        axes[f"yaxis{number}"] = _lane_axis(
            (max(top - lane_px / height_px, 0), top), (greatest - least) / divisor, lane_px
        )

    top_px = style.legend_px(_key_once([*data, *shapes]), plot_px) or 4
    time_axis = style.axis(
        f"Time ({scope.unit})",
        range=[time_us / scope.unit_us for time_us in view_us],
        anchor=f"y{len(lanes)}" if len(lanes) > 1 else "y",
        nticks=max(plot_px // 80, 5),
        ticklabelstandoff=6,
    )
    figure = style.figure(
        data,
        top_px + height_px + BOTTOM_PX,
        {"l": LEFT_PX, "r": RIGHT_PX, "t": top_px, "b": BOTTOM_PX},
        xaxis=time_axis,
        shapes=shapes,
        annotations=titles,
        showlegend=True,
        plot_bgcolor="#f8f9fb",
        **axes,
    )
    return figure | {"lanes": [lane.panel.recording for lane in lanes]}


def _curve(trace: StoredTrace, stretch: Stretch, scope: Scope, divisor: float, unit: str, dotted: bool) -> Part:
    conductor = "" if trace.group == "wavelet" else trace.name[1:]
    colour = ROLE_COLOURS.get(conductor[:1], style.INK)
    return {
        "type": "scatter",
        "mode": "lines+markers" if dotted and stretch.exact else "lines",
        "name": ROLE_KEYS.get(conductor, "Coefficient" if trace.group == "wavelet" else style.plain(trace.name)),
        "x0": stretch.start_us / scope.unit_us,
        "dx": stretch.step_us / scope.unit_us,
        "y": style.packed(stretch.values / divisor),
        "line": {"color": colour, "width": 1.25},
        "marker": {"color": colour, "size": 4},
        "hovertemplate": f"%{{x:.3~f}} {scope.unit}<br>%{{y:.5~r}} {style.plain(unit)}",
    }


def _maxima(lane: Lane, scope: Scope, view_us: Range, divisor: float) -> Iterator[Part]:
    scale = lane.traces[0]
    if scale.group != "wavelet":
        return
    seen = [m for m in lane.panel.maxima if m.trace == scale.name and view_us[0] <= m.time_us <= view_us[1]]
    seen = sorted(seen, key=lambda maximum: -abs(maximum.value))[:MOST_MAXIMA_A_LANE]
    yield {
        "type": "scatter",
        "mode": "markers",
        "name": "Modulus maximum",
        # A null keeps the key in the legend, and so the lanes in their places, while no maximum is in view.
        "x": [round(maximum.time_us / scope.unit_us, 6) for maximum in seen] or [None],
        "y": [float(f"{maximum.value / divisor:.5g}") for maximum in seen] or [None],
        "marker": {"symbol": "circle-open", "size": 7, "color": style.TONES["second"], "line": {"width": 1.5}},
        "hovertemplate": f"%{{x:.3~f}} {scope.unit}",
    }


def _marks(lane: Lane, scope: Scope, across: str) -> list[Part]:
    marks = []
    for window in lane.panel.windows:
        colour = style.ACCENT if window.kind == "fault" else style.STRONG_RULE
        ends = (window.start_us / scope.unit_us, window.end_us / scope.unit_us)
        name = "Window set by user" if window.set_by_user else WINDOW_KEYS[window.kind]
        marks.append(style.band("x", ends, style.TONES["second"] if window.set_by_user else colour, across, name=name))
    for pick in lane.panel.picks:
        name = "Front set by user" if pick.set_by_user else PICK_KEYS.get(pick.order, "Later front")
        colour = style.TONES["second"] if pick.set_by_user else style.ACCENT
        dash = "solid" if pick.order == 1 else "4px,3px"
        marks.append(style.rule("x", pick.time_us / scope.unit_us, colour, dash, across, name=name))
    return marks


def _title(lane: Lane, unit: str, top: float, plot_px: int, levelled: bool) -> Part:
    quantity = f"{'Δ ' if levelled else ''}{lane.quantity} ({unit or 'as recorded'})"
    source = style.clipped(lane.source, plot_px - style.text_px(quantity) - 20)
    text = f"<b>{style.plain(source)}</b> · {style.plain(quantity)}"
    return style.note(text, 0, top, xref="paper", yref="paper", xanchor="left", yanchor="bottom", yshift=1)


def _extremes(stretches: Sequence[Stretch]) -> Range:
    values = np.concatenate([stretch.values for stretch in stretches])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)


def _lane_axis(domain: Range, span: float, lane_px: int) -> Part:
    ticks: Part = {"exponentformat": "SI", "tickfont": {"size": 11, "color": style.MUTED}}
    if span > 0:
        # Left to itself, Plotly often gives a lane a lone zero, and so no scale.
        widest = span / (2 if lane_px == LOW_LANE_PX else 3)
        decade = 10.0 ** math.floor(math.log10(widest))
        ticks["dtick"] = float(f"{max(step for step in TICK_STEPS if step * decade <= 1.005 * widest) * decade:.2g}")
    return style.axis(domain=domain, anchor="x", fixedrange=True, autorange=True) | ticks


def _key_once(parts: Sequence[Part]) -> list[str]:
    """Gives each name one entry in the legend, which hides or shows it in every lane. Returns the names."""
    names: list[str] = []
    for part in parts:
        part |= {"legendgroup": part["name"], "showlegend": part["name"] not in names}
        if part["showlegend"]:
            names.append(part["name"])
    return names
