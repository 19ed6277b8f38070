"""What all figures share: the page's colours and type, axes, and text that stays text.

A figure is the plain dictionary that plotly.js takes. Building `plotly.graph_objects` would cost more than a zoom's
data do, so only the tests use them, to check each figure against Plotly's schema.
"""

import base64
import html
import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locator.documents import Tone

Part = dict[str, Any]
Figure = dict[str, Any]
Range = tuple[float, float]

# These repeat static/css/base.css.
INK, MUTED, RULE, STRONG_RULE, ACCENT, ALERT = "#141c2b", "#5a6578", "#dfe3ea", "#8590a2", "#3f48c4", "#ad2320"
# Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
PHASES = {"A": "#d55e00", "B": "#009e73", "C": "#0072b2"}
FONT = 'Inter, "Segoe UI", system-ui, -apple-system, Roboto, "Noto Sans", "Liberation Sans", sans-serif'
TONES: dict[Tone, str] = {
    "accent": ACCENT,
    "first": INK,
    "second": "#b9770e",
    "muted": STRONG_RULE,
    "alert": ALERT,
    "A": PHASES["A"],
    "B": PHASES["B"],
    "C": PHASES["C"],
}
VEIL = "rgba(255,255,255,0.75)"  # behind a label
FONT_PX = 12
LINE_PX = 16
AXIS_PX = 46
# Generous means for the page's fonts: Latin, other alphabets, and Chinese, Japanese and Korean.
LATIN_PX, ALPHABET_PX, IDEOGRAPH_PX = 6.7, 7.9, 12.2
LEGEND_ROW_PX = 20
LEGEND_KEY_PX = 45
PREFIXES = {-2: "µ", -1: "m", 0: "", 1: "k", 2: "M"}


def figure(data: Sequence[Part], height_px: float, margin: Part, **layout: object) -> Figure:
    shared = {
        "height": round(height_px),
        "margin": margin,
        "font": {"family": FONT, "size": FONT_PX, "color": INK},
        "separators": ".\u202f",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "font": {"family": FONT, "color": INK}, "namelength": -1},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "tracegroupgap": 0, "uirevision": "kept"},
    }
    return {"data": list(data), "layout": shared | layout}


def axis(title: str = "", room_px: float = 2000, **settings: object) -> Part:
    shared = {
        "type": "linear",
        "title": {"text": wrapped(title, room_px), "standoff": 8, "font": {"size": FONT_PX, "color": MUTED}},
        "tickfont": {"color": MUTED},
        "tickangle": 0,
        "ticklabelstandoff": 3,
        "gridcolor": RULE,
        "zeroline": False,
        "exponentformat": "none",
    }
    return shared | settings


def axis_px(level_axis: Part) -> int:
    """The height that a horizontal axis takes, with every line of its title."""
    title: str = level_axis["title"]["text"]
    return AXIS_PX + LINE_PX * title.count("<br>")


def note(text: str, x: float, y: float, colour: str = INK, **settings: object) -> Part:
    """An annotation. `text` must be `plain` already."""
    return {"text": text, "x": x, "y": y, "showarrow": False, "borderpad": 0, "font": {"color": colour}} | settings


def rule(along: str, at: float, colour: str, dash: str = "solid", across: str = "paper", **settings: object) -> Part:
    """A line through `at` on the axis named by `along`."""
    line = {"color": colour, "width": 1.25, "dash": dash}
    return _spanning(along, at, at, across) | {"type": "line", "line": line} | settings


def band(along: str, ends: Range, colour: str, across: str = "paper", **settings: object) -> Part:
    shape = {"type": "rect", "fillcolor": colour, "opacity": 0.13, "line": {"width": 0}, "layer": "below"}
    return _spanning(along, *ends, across) | shape | settings


def plain(text: str) -> str:
    """Text that Plotly shows as it is, though it reads tags and %{templates} everywhere."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def wrapped(text: str, room_px: float) -> str:
    return "<br>".join(map(plain, textwrap.wrap(text, max(_fitting(text, room_px), 8))))


def clipped(text: str, room_px: float) -> str:
    """Text that fits its room. The middle goes first, since names often differ only at their ends."""
    most = max(_fitting(text, room_px), 5)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def text_px(text: str) -> float:
    return sum(map(_character_px, text))


def legend_px(names: Iterable[str], room_px: float) -> int:
    """The height of a legend. Once it wraps, Plotly makes every column as wide as the widest name."""
    widths = [LEGEND_KEY_PX + text_px(name) for name in names]
    if not widths:
        return 0
    if sum(widths) <= room_px:
        return LEGEND_ROW_PX + 10
    rows = math.ceil(len(widths) / max(room_px // max(widths), 1))
    return LEGEND_ROW_PX * max(rows, sum(math.ceil(width / room_px) for width in widths if width > room_px)) + 10


def padded(values: Iterable[float], share: float = 0.06) -> Range:
    """A range that holds the values, with some air at each end."""
    numbers = list(values) or [0.0]
    low, high = min(numbers), max(numbers)
    air = share * (high - low) or share * abs(high) or 1.0
    return low - air, high + air


def prefixed(peak: float, unit: str) -> tuple[float, str]:
    """The divisor and the unit that suit a peak: (1000, "kV") for 310,000 V."""
    if unit not in ("V", "A", "Hz", "V/µs", "A/µs") or not 0 < peak < math.inf:
        return 1.0, unit
    # Engineers say 1200 kV, not 1.2 MV.
    most = max(PREFIXES) if unit == "Hz" else 1
    thousands = min(max(math.floor(math.log10(peak) / 3), min(PREFIXES)), most)
    return 1000.0**thousands, PREFIXES[thousands] + unit


def packed(values: ArrayLike) -> Part:
    """Numbers as a typed array, a third the size of their JSON."""
    return {"dtype": "f4", "bdata": base64.b64encode(np.asarray(values, "<f4").tobytes()).decode()}


def _character_px(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return IDEOGRAPH_PX
    return ALPHABET_PX if character.isalpha() and character >= "\N{GREEK CAPITAL LETTER ALPHA}" else LATIN_PX


def _fitting(text: str, room_px: float) -> int:
    """How many characters like the text's fit a room."""
    return int(room_px * len(text) / text_px(text)) if text else 0


def _spanning(along: str, low: float, high: float, across: str) -> Part:
    other = "y" if along == "x" else "x"
    place = {f"{along}ref": along, f"{along}0": low, f"{along}1": high}
    return place | {f"{other}ref": across, f"{other}0": 0, f"{other}1": 1}
