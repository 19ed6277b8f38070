"""Tables and charts as plain data, so that a method can show its work without knowing how it is drawn."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from locator.documents.base import Document

# `first` and `second` tell two stations or sides apart; the letters are the phase colours.
Tone = Literal["accent", "first", "second", "muted", "alert", "A", "B", "C"]
MOST_POINTS = 2000


class Series(Document):
    """Points in order. A null breaks a line. `labels`, where given, name each point."""

    name: str
    x: tuple[float | None, ...] = Field(max_length=MOST_POINTS)
    y: tuple[float | None, ...] = Field(max_length=MOST_POINTS)
    style: Literal["line", "dashed", "dots", "crosses"] = "line"
    tone: Tone = "accent"
    labels: tuple[str, ...] = ()


class Guide(Document):
    """A line across a chart at `at`, or a band from `at` to `to`."""

    axis: Literal["x", "y"]
    at: float
    to: float | None = None
    label: str = ""
    tone: Tone = "muted"


class Chart(Document):
    """Axis titles carry their unit: "Distance from North (km)"."""

    kind: Literal["chart"] = "chart"
    title: str
    caption: str = ""
    x_title: str
    y_title: str
    series: tuple[Series, ...]
    guides: tuple[Guide, ...] = ()
    y_range: tuple[float, float] | None = None


class Table(Document):
    """Cells are formatted text. `chosen` numbers the rows that decided the answer, `rejected` those dropped."""

    kind: Literal["table"] = "table"
    title: str
    caption: str = ""
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    chosen: tuple[int, ...] = ()
    rejected: tuple[int, ...] = ()


class Arrow(Document):
    name: str
    rms: float
    unit: Literal["V", "A"]
    angle_deg: float
    tone: Tone


class PhasorDiagram(Document):
    kind: Literal["phasors"] = "phasors"
    title: str
    caption: str = ""
    arrows: tuple[Arrow, ...]


Exhibit = Annotated[Chart | Table | PhasorDiagram, Field(discriminator="kind")]


def points(values: ArrayLike) -> tuple[float | None, ...]:
    """Numbers for a series: seven digits each, and a gap where one is not finite."""
    return tuple(float(f"{value:.7g}") if np.isfinite(value) else None for value in np.asarray(values, float).ravel())
