"""An SVG drawing in terms of the line: a place along it, and an offset across it."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, SubElement, tostring

from locator.documents import END_SLACK_KM

# Keeps the symbols at the line's ends inside the drawing.
MARGIN_PX = 10.0

# Outlines around (0, 0), drawn for a line that runs to the right.
SYMBOLS = {
    "station": "M-5-5h10v10h-10z",
    "joint": "M0-7v14",
    "tower": "M0-4v8",
    "fault": "M0-5l-6-11h12z",
    "candidate": "M0-5l-6-11h12z",
    "found": "M0-5l-5-6 5-6 5 6z",
    "past": "M-4-11a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "reactor": "M0 0v8a2 2 0 1 1 0 4a2 2 0 1 1 0 4v3m-4 0h8",
    "capacitor": "M-2.5-8v16M2.5-8v16",
    "tee": "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "tap": "M0 0v17m-4-5l4 5 4-5",
}


@dataclass(frozen=True)
class Canvas:
    """The stretch between `ends_km`, drawn `extent_px` long to the right, or downward if `upright`, at `axis_px`.

    A level drawing states its places in per cent, so it stretches to any greater width while its type keeps its size.
    """

    ends_km: tuple[float, float]
    extent_px: float
    axis_px: float
    upright: bool = False
    root: Element = field(default_factory=lambda: Element("svg"))

    def along_px(self, km: float) -> float:
        from_km, to_km = self.ends_km
        return MARGIN_PX + min(max((km - from_km) / (to_km - from_km), 0), 1) * (self.extent_px - 2 * MARGIN_PX)

    def shows(self, km: float) -> bool:
        return self.ends_km[0] - END_SLACK_KM <= km <= self.ends_km[1] + END_SLACK_KM

    def stroke(self, style: str, start: tuple[float, float], end: tuple[float, float], title: str = "") -> None:
        (x1, y1), (x2, y2) = self._point(*start), self._point(*end)
        _entitle(SubElement(self.root, "line", {"class": style}, x1=x1, y1=y1, x2=x2, y2=y2), title)

    def symbol(self, name: str, along_px: float, across_px: float = 0, title: str = "", url: str = "") -> None:
        parent = SubElement(self.root, "a", {"href": url, "aria-label": title}) if url else self.root
        x, y = self._point(along_px, across_px)
        outline = SubElement(SubElement(parent, "svg", x=x, y=y), "path", {"class": name}, d=SYMBOLS[name])
        if self.upright:
            outline.set("transform", "rotate(-90)")
        _entitle(outline, title)

    def text(self, style: str, words: str, along_px: float, across_px: float, anchor: str = "middle") -> Element:
        x, y = self._point(along_px, across_px)
        element = SubElement(self.root, "text", {"class": style, "text-anchor": anchor}, x=x, y=y, dy="0.35em")
        element.text = words
        return element

    def markup(self, height_px: float) -> str:
        self.root.attrib |= {"width": "100%", "height": f"{height_px:.0f}"}
        return tostring(self.root, encoding="unicode")

    def _point(self, along_px: float, across_px: float) -> tuple[str, str]:
        across = f"{self.axis_px + across_px:.1f}"
        return (across, f"{along_px:.1f}") if self.upright else (f"{100 * along_px / self.extent_px:.3f}%", across)


def _entitle(element: Element, title: str) -> None:
    if title:
        SubElement(element, "title").text = title
