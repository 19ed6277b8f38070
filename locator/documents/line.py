"""The line document. Distances are route kilometres from the line's first end."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from locator.documents.base import ANY_CASE, Document

LIGHT_KM_PER_MS = 299.792458
# Stated velocities are often rounded up to 300 km/ms, and a deliberately loose one may lie a little higher.
FASTEST_STATED_KM_PER_MS = 330.0
# A station typed at the rounded length of the line still stands at its end.
END_SLACK_KM = 0.005


def _on_one_line(text: object) -> object:
    """Line breaks, no-break spaces and control characters come in with pasted text, and databases refuse some."""
    return re.sub(r"[\s\x00-\x1f\x7f]+", " ", text) if isinstance(text, str) else text


Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_on_one_line)]
OptionalName = Annotated[str, Field(max_length=200), BeforeValidator(_on_one_line)]
Kilometre = Annotated[float, Field(ge=0, le=20_000)]
Positive = Annotated[float, Field(gt=0, le=1e6)]
NotNegative = Annotated[float, Field(ge=0, le=1e6)]
Percent = Annotated[float, Field(ge=0, le=100)]
SectionKind = Literal["overhead", "cable"]
System = Literal["ac3", "dc", "ac1"]


class Section(Document):
    """A stretch of uniform line. Digit 1 marks positive-sequence data and 0 zero-sequence data."""

    name: OptionalName = ""
    kind: Annotated[SectionKind, ANY_CASE]
    length_km: float = Field(ge=0.001, le=10_000)
    velocity_km_per_ms: float | None = Field(None, ge=10, le=FASTEST_STATED_KM_PER_MS)
    r1_ohm_per_km: NotNegative | None = None
    x1_ohm_per_km: Positive | None = None
    c1_nf_per_km: NotNegative | None = None
    g1_us_per_km: NotNegative | None = None
    r0_ohm_per_km: NotNegative | None = None
    x0_ohm_per_km: Positive | None = None
    c0_nf_per_km: NotNegative | None = None


class Station(Document):
    """A place with a recorder. `delay_us` is the time from the line to the recorder's input."""

    name: Name
    at_km: Kilometre
    delay_us: float = Field(0.0, ge=-1e4, le=1e4)
    voltage_transformer: Literal["inductive", "capacitive"] | None = None


class Tolerance(Document):
    """95 % bounds on the given data. A null `clock_us` means that the clocks are not synchronised."""

    length_percent: Percent = 0.3
    velocity_percent: Percent | None = None
    impedance_percent: Percent = 3.0
    zero_sequence_percent: Percent = 15.0
    clock_us: NotNegative | None = 1.0
    ratio_percent: Percent = 1.0
    angle_deg: float = Field(1.0, ge=0, le=90)


class Tower(Document):
    """A tower or a cable joint that a crew can find."""

    name: Name
    at_km: Kilometre
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)


class ShuntReactor(Document):
    """A reactor on the line's side of the current transformers, rated at the line's `voltage_kv`."""

    at_km: Kilometre
    mvar: Positive
    neutral_ohm: NotNegative = 0.0


class SeriesCapacitor(Document):
    at_km: Kilometre
    x_ohm: Positive | None = None


class Tap(Document):
    """A branch, load or infeed that no recorder measures."""

    name: OptionalName = ""
    at_km: Kilometre


class ParallelCircuit(Document):
    """Another circuit on the same towers or right of way."""

    name: OptionalName = ""
    from_km: Kilometre
    to_km: Kilometre


class Line(Document):
    """A line: its sections in order from the first end, and what stands along it."""

    version: Literal[1] = 1
    name: Name = "Line"
    system: Annotated[System, ANY_CASE] = "ac3"
    frequency_hz: float | None = Field(None, ge=0, le=1000)
    voltage_kv: Positive | None = None
    sections: tuple[Section, ...] = Field(min_length=1, max_length=200)
    stations: tuple[Station, ...] = Field(min_length=1, max_length=200)
    tolerance: Tolerance = Tolerance()
    towers: tuple[Tower, ...] = Field((), max_length=20_000)
    shunt_reactors: tuple[ShuntReactor, ...] = Field((), max_length=50)
    series_capacitors: tuple[SeriesCapacitor, ...] = Field((), max_length=50)
    taps: tuple[Tap, ...] = Field((), max_length=200)
    parallel_circuits: tuple[ParallelCircuit, ...] = Field((), max_length=50)

    @property
    def length_km(self) -> float:
        return round(sum(section.length_km for section in self.sections), 9)

    def station(self, name: str) -> Station:
        return next(station for station in self.stations if station.name == name)

    def section_name(self, index: int) -> str:
        """A section's own name, or its number where it has none."""
        return self.sections[index].name or f"S{index + 1}"

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        names = [station.name for station in self.stations]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"two stations are named {repeated[0]!r}; give each its own name")
        places = [(f"station {station.name!r}", station.at_km) for station in self.stations]
        places += [(f"tower {tower.name!r}", tower.at_km) for tower in self.towers]
        places += [("a shunt reactor", reactor.at_km) for reactor in self.shunt_reactors]
        places += [("a series capacitor", capacitor.at_km) for capacitor in self.series_capacitors]
        places += [("a tap", tap.at_km) for tap in self.taps]
        places += [("a parallel circuit", max(each.from_km, each.to_km)) for each in self.parallel_circuits]
        length_km = self.length_km
        for what, at_km in places:
            if at_km > length_km + END_SLACK_KM:
                raise ValueError(
                    f"{what} is at {at_km:g} km, but the sections add up to {length_km:g} km; correct one of them"
                )
        if self.shunt_reactors and self.voltage_kv is None:
            raise ValueError("a shunt reactor's rating needs the line's voltage; give voltage_kv")
        return self
