"""Everything that `locate` returns: the result, and what its figures need.

Times are microseconds on the report's clock, which all stations share. Its zero is the fault's instant where that is
known, else the first sign of the event.
"""

from dataclasses import dataclass
from typing import Any, Literal

from locator.arrays import Floats
from locator.documents.base import Document
from locator.documents.exhibits import Exhibit
from locator.documents.result import Result


class Pick(Document):
    """A front. `order` is 1 for the first and 2 for the echo that a method used."""

    order: int
    time_us: float
    set_by_user: bool = False


class Window(Document):
    """A stretch from which phasors were taken."""

    kind: Literal["prefault", "fault"]
    start_us: float
    end_us: float
    set_by_user: bool = False


class Maximum(Document):
    """A modulus maximum of the wavelet trace that is named `trace`."""

    trace: str
    time_us: float
    value: float


class Panel(Document):
    """One recording on the report's clock. A time less `start_us` is what `picks_us` and `window_ms` count."""

    recording: int  # index in the event's recordings
    station: str
    start_us: float
    rate_hz: float
    samples: int
    view_us: tuple[float, float]  # the stretch to open on
    clock_trusted: bool  # False where the record was put on the clock by its waveforms
    picks: tuple[Pick, ...] = ()
    windows: tuple[Window, ...] = ()
    maxima: tuple[Maximum, ...] = ()


class StationWaves(Document):
    """What the lattice diagram draws along a station: its fronts, and its trace scaled to a peak of 1."""

    station: str
    fronts_us: tuple[float, ...]
    time_us: tuple[float, ...] = ()
    values: tuple[float, ...] = ()


class MethodWork(Document):
    name: str
    title: str
    exhibits: tuple[Exhibit, ...] = ()


class Workings(Document):
    """The part of an analysis that explains it, as a document to store beside the result."""

    version: Literal[1] = 1
    panels: tuple[Panel, ...] = ()
    waves: tuple[StationWaves, ...] = ()
    methods: tuple[MethodWork, ...] = ()  # one for each row of the result's methods

    def dump(self) -> dict[str, Any]:
        """With every default, so that an exhibit keeps its kind and a later release reads the same values."""
        return self.model_dump(mode="json")


@dataclass(frozen=True)
class Trace:
    """A signal at full resolution. `name` is a role, or for wavelet coefficients their scale, such as "0.8 µs"."""

    recording: int
    group: Literal["voltage", "current", "wave", "wavelet"]
    name: str
    unit: str
    start_us: float
    rate_hz: float
    values: Floats


@dataclass(frozen=True)
class Analysis:
    result: Result
    workings: Workings
    traces: tuple[Trace, ...] = ()
