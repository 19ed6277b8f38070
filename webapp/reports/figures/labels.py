"""Room for labels inside a plot, which Plotly would let overlap."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from webapp.reports.figures.style import INK, LINE_PX, VEIL, Part, Range, note, plain, text_px

GAP_PX = 5
DOT_PX = 4
# Left, bottom, right, top, in pixels from the plot's lower left corner.
Box = tuple[float, float, float, float]
Pair = tuple[float, float]


@dataclass
class Labels:
    """Puts each label in the first free place that is offered. One that finds none is left to the hover text."""

    x_range: Range
    y_range: Range
    width_px: float
    height_px: float
    notes: list[Part] = field(default_factory=list)
    taken: list[Box] = field(default_factory=list)
    curves: list[Box] = field(default_factory=list)  # a label covers these only if it has no other place
    uprights_px: list[float] = field(default_factory=list)

    def keep_clear(self, x: float, y: float) -> None:
        left, bottom = self._pixels(x, y)
        self.taken.append((left - DOT_PX, bottom - DOT_PX, left + DOT_PX, bottom + DOT_PX))

    def keep_upright_clear(self, x: float) -> None:
        left, _ = self._pixels(x, 0)
        self.uprights_px.append(left)
        self.taken.append((left - 0.5, 0, left + 0.5, self.height_px))

    def keep_curve_clear(self, x: float, y: float) -> None:
        left, bottom = self._pixels(x, y)
        self.curves.append((left - 1, bottom - 1, left + 1, bottom + 1))

    def beside(self, text: str, x: float, y: float, colour: str = INK) -> None:
        across, up = text_px(text) / 2 + GAP_PX, LINE_PX - 1
        shifts = [(across + 2, 0), (-across - 2, 0), (0, up), (0, -up)]
        shifts += [(side * across, level * up) for level in (1, -1) for side in (1, -1)]
        self._place(text, colour, (x, y), shifts)

    def on_upright(self, text: str, x: float, colour: str) -> None:
        """Beside a vertical line, as high as there is room. Between close lines it is turned to run along its own."""
        top, half_px = (x, self.y_range[1]), text_px(text) / 2 + GAP_PX
        drops = [row * LINE_PX for row in range(int(self.height_px / LINE_PX))]
        own_px, _ = self._pixels(*top)
        # A label that nearly reaches the next line could be taken for that one's.
        sides = [s for s in (1, -1) if not any(0 < s * (px - own_px) < 3 * half_px for px in self.uprights_px)]
        level = [(side * half_px, -drop - 0.6 * LINE_PX) for drop in drops for side in sides]
        turned = [(side * (LINE_PX / 2 + 2), -drop - half_px) for drop in drops for side in (1, -1)]
        if not self._place(text, colour, top, level):
            self._place(text, colour, top, turned, angle=-90)

    def on_level(self, text: str, y: float, colour: str) -> None:
        """Above or below a horizontal line, as far left as there is room."""
        starts = range(round(text_px(text) / 2 + GAP_PX), round(self.width_px), 2 * LINE_PX)
        shifts = [(start, side * (LINE_PX / 2 + 2)) for start in starts for side in (1, -1)]
        self._place(text, colour, (self.x_range[0], y), shifts)

    def _place(self, text: str, colour: str, at: Pair, shifts: Sequence[Pair], angle: int = 0) -> bool:
        x_px, y_px = self._pixels(*at)
        halves = text_px(text) / 2, LINE_PX / 2 - 1
        across, up = reversed(halves) if angle else halves
        for obstacles, (right, rise) in product((self.taken + self.curves, self.taken), shifts):
            box = (x_px + right - across, y_px + rise - up, x_px + right + across, y_px + rise + up)
            inside = min(box) >= 0 and box[2] <= self.width_px and box[3] <= self.height_px
            if text and inside and not any(_overlap(box, other) for other in obstacles):
                self.taken.append(box)
                shifted = {"xshift": round(right), "yshift": round(rise), "xanchor": "center", "yanchor": "middle"}
                self.notes.append(note(plain(text), *at, colour, bgcolor=VEIL, textangle=angle) | shifted)
                return True
        return False

    def _pixels(self, x: float, y: float) -> Pair:
        (left, right), (bottom, top) = self.x_range, self.y_range
        return (x - left) / (right - left) * self.width_px, (y - bottom) / (top - bottom) * self.height_px


def spread(rising_px: Sequence[float], most_px: float) -> list[float]:
    """Places for a column of labels, each near its own and a line from the next."""
    places = list(rising_px)
    for index in range(1, len(places)):
        places[index] = max(places[index], places[index - 1] + LINE_PX)
    for index in reversed(range(len(places))):
        most_px = places[index] = min(places[index], most_px)
        most_px -= LINE_PX
    return places


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
