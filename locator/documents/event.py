"""The event document: a line, the evidence of one event on it, and the settings of its analysis."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from locator.documents.base import ANY_CASE, Document
from locator.documents.line import END_SLACK_KM, Kilometre, Line, Name, NotNegative

# VN is 3·U0, IN is the line's own residual current 3·I0, and IP is that of a parallel circuit.
Role = Literal[
    "VA", "VB", "VC", "IA", "IB", "IC", "V+", "V-", "I+", "I-", "WA", "WB", "WC", "VAB", "VBC", "VCA", "VN", "IN", "IP"
]
EventKind = Literal["fault", "cable_test", "pulse_echo", "energisation"]
Wavelet = Literal["spline", "haar", "db2", "db4", "sym4"]
# Root mean square and degrees.
Polar = tuple[Annotated[float, Field(ge=0, le=1e9)], Annotated[float, Field(ge=-720, le=720)]]
Microseconds = Annotated[float, Field(ge=-1e15, le=1e15)]


class RecordingEntry(Document):
    """One recorder's file, and what the file does not say or says wrongly."""

    station: Name
    file: str = Field(min_length=1, max_length=1000)
    member: str | None = Field(None, max_length=1000, description="Which recording, where an archive holds several.")
    channels: dict[Role, str | tuple[str, ...] | None] = Field(
        default_factory=dict,
        description="Channel names by role. A list is summed, a leading '-' reverses, and null leaves a role out.",
    )
    delay_us: float | None = Field(None, ge=-1e4, le=1e4, description="Replaces the station's delay.")
    clock_us: NotNegative | None = Field(None, description="Replaces the line's tolerance. Null: not synchronised.")
    rate_hz: float | None = Field(None, gt=0, le=1e11, description="For a file that lacks its sample rate.")
    start: str | None = Field(None, max_length=50, description="ISO time of the first sample, where the file lacks it.")
    units: dict[str, str] = Field(default_factory=dict, description="Units by channel name, where the file lacks them.")
    picks_us: tuple[Microseconds, ...] = Field(
        (), max_length=2, description="The first and second front as the user set them, from the first sample."
    )
    window_ms: tuple[NotNegative, NotNegative] | None = Field(
        None, description="The fault's phasor window as the user set it, from the first sample."
    )


class Arrivals(Document):
    """A locator's time stamps at one station: the first front, then the second, on the common clock."""

    station: Name
    times_us: tuple[Microseconds, ...] = Field(min_length=1, max_length=20)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if any(later <= earlier for earlier, later in zip(self.times_us, self.times_us[1:], strict=False)):
            raise ValueError("the times must rise: give the first front, then the second")
        return self


class Phasors(Document):
    """Phasors at one station in primary volts and amperes, during the fault or before it."""

    station: Name
    state: Literal["fault", "prefault"] = "fault"
    VA: Polar | None = None
    VB: Polar | None = None
    VC: Polar | None = None
    IA: Polar | None = None
    IB: Polar | None = None
    IC: Polar | None = None


class Settings(Document):
    """Choices for one analysis. A null is worked out from the records."""

    wavelet: Wavelet = "spline"
    pick_threshold: float | None = Field(None, ge=3, le=1000, description="A front's least height, in noise sigmas.")
    gate_samples: int | None = Field(None, ge=1, le=10_000, description="n of the derivative gate.")
    gate_threshold_per_s: float | None = Field(None, gt=0, le=1e18, description="In A/s, or V/s without currents.")
    gate_window_samples: int | None = Field(None, ge=10, le=10_000_000, description="Each side of the gate.")
    left_out: tuple[Name, ...] = Field((), max_length=200, description="Stations whose evidence is not used.")


class Event(Document):
    version: Literal[1] = 1
    line: Line
    kind: Annotated[EventKind, ANY_CASE] = "fault"
    severed: bool = False
    recordings: tuple[RecordingEntry, ...] = Field((), max_length=200)
    arrivals: tuple[Arrivals, ...] = Field((), max_length=200)
    phasors: tuple[Phasors, ...] = Field((), max_length=400)
    settings: Settings = Settings()
    found_km: Kilometre | None = Field(None, description="Where a crew found the fault, counted as a result counts it.")
    found_branch: Name | None = Field(None, description="The branch that the crew found it on.")
    found_within_km: float = Field(0.3, ge=0, le=1000, description="The finding's 95 % bound.")

    @model_validator(mode="after")
    def _check_evidence(self) -> Self:
        named = [entry.station for entry in self.recordings]
        named += [entry.station for entry in self.arrivals] + [entry.station for entry in self.phasors]
        if not named:
            raise ValueError("there is no evidence; give recordings, arrivals or phasors")
        known = [station.name for station in self.line.all_stations]
        for name in (*named, *self.settings.left_out):
            if name not in known:
                raise ValueError(f"the line has no station {name!r}; use one of {', '.join(known)}")
        return self

    @model_validator(mode="after")
    def _check_finding(self) -> Self:
        branches = [branch.name for branch in self.line.branches]
        if self.found_branch is not None and self.found_branch not in branches:
            remedy = f"use one of {', '.join(branches)}" if branches else "leave it out"
            raise ValueError(f"found_branch: the line has no branch {self.found_branch!r}; {remedy}")
        if self.found_km is None:
            return self
        low_km = self.line.branch(self.found_branch).from_km if self.found_branch else 0.0
        high_km = self.line.via(self.found_branch).length_km
        if not low_km - END_SLACK_KM <= self.found_km <= high_km + END_SLACK_KM:
            raise ValueError(
                f"found_km: {self.found_km:g} km is not between {low_km:g} and {high_km:g} km; "
                "count it from the line's first end"
            )
        return self
