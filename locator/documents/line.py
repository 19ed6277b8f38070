"""The line document. Distances are route kilometres from the line's first end."""

import hashlib
import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from locator.documents.base import ANY_CASE, Document
from locator.documents.learned import Learned, Waves
from locator.documents.zones import checked_zone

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
    time_zone: Annotated[str, Field(max_length=60), AfterValidator(checked_zone)] | None = Field(
        None, description="Like Europe/Madrid or UTC-3. Times are shown in it, and read in it where a file has no zone."
    )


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
    """Another circuit on the same towers or right of way. `r0m` and `x0m` are the zero-sequence mutual impedance."""

    name: OptionalName = ""
    from_km: Kilometre
    to_km: Kilometre
    same_buses: bool = Field(False, description="The other circuit is a twin between the same two buses.")
    r0m_ohm_per_km: NotNegative | None = None
    x0m_ohm_per_km: NotNegative | None = None


class Branch(Document):
    """A leg that leaves the main route at `from_km`. Its stations and towers count from that tee."""

    name: Name
    from_km: Kilometre
    sections: tuple[Section, ...] = Field(min_length=1, max_length=200)
    stations: tuple[Station, ...] = Field((), max_length=200)
    towers: tuple[Tower, ...] = Field((), max_length=20_000)

    @property
    def length_km(self) -> float:
        return round(sum(section.length_km for section in self.sections), 9)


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
    branches: tuple[Branch, ...] = Field((), max_length=8)
    learned: Learned | None = Field(None, description="What `calibrate` made of the line's earlier events.")

    @property
    def length_km(self) -> float:
        """Of the main route."""
        return round(sum(section.length_km for section in self.sections), 9)

    @property
    def all_stations(self) -> tuple[Station, ...]:
        """Those of the main route, then those of each branch, whose `at_km` counts from its tee."""
        return (*self.stations, *(station for branch in self.branches for station in branch.stations))

    @property
    def sections_key(self) -> str:
        """Changes with the data of any section, but not with their names or the end that the line is counted from."""
        sections = (*self.sections, *(section for branch in self.branches for section in branch.sections))
        texts = sorted(section.model_dump_json(exclude={"name"}) for section in sections)
        return hashlib.sha256("".join(texts).encode()).hexdigest()[:12]

    @property
    def learned_waves(self) -> Waves:
        """What still applies: the stations' delays outlast an edit of the sections."""
        if self.learned is None or self.learned.waves is None:
            return Waves()
        waves = self.learned.waves
        return waves if self.learned.sections == self.sections_key else Waves(delays_us=waves.delays_us)

    def station(self, name: str) -> Station:
        return next(station for station in self.all_stations if station.name == name)

    def branch(self, name: str) -> Branch:
        return next(branch for branch in self.branches if branch.name == name)

    def branch_of(self, station: str) -> Branch | None:
        """The branch that a station stands on, or None on the main route."""
        return next((branch for branch in self.branches if any(s.name == station for s in branch.stations)), None)

    def section_name(self, index: int) -> str:
        """A section's own name, or its number where it has none."""
        return self.sections[index].name or f"S{index + 1}"

    def via(self, branch: str | None) -> "Line":
        """The plain line from the first end through the tee to a branch's end, or for None the main route.

        Its kilometres are those of a result on that leg. The legs that it leaves aside become taps.
        """
        if not self.branches:
            return self
        aside = [Tap(name=each.name, at_km=each.from_km) for each in self.branches if each.name != branch]
        if branch is None:
            return self._as_leg({"branches": (), "taps": (*self.taps, *aside)})
        leg = self.branch(branch)
        tee_km = leg.from_km

        def up_to_tee(things: Sequence[Placed]) -> tuple[Placed, ...]:
            return tuple(thing for thing in things if thing.at_km <= tee_km)

        def past_tee(things: Sequence[Placed]) -> tuple[Placed, ...]:
            return tuple(thing.model_copy(update={"at_km": round(tee_km + thing.at_km, 9)}) for thing in things)

        shared, start_km = [], 0.0
        for index, section in enumerate(self.sections):
            if (kept_km := round(min(section.length_km, tee_km - start_km), 9)) > 0:
                shared.append(section.model_copy(update={"name": self.section_name(index), "length_km": kept_km}))
            start_km += section.length_km
        own = [s.model_copy(update={"name": s.name or f"{leg.name} S{k + 1}"}) for k, s in enumerate(leg.sections)]
        beside = [
            each.model_copy(update={"from_km": low_km, "to_km": min(high_km, tee_km), "same_buses": False})
            for each in self.parallel_circuits
            for low_km, high_km in [sorted((each.from_km, each.to_km))]
            if low_km < tee_km
        ]
        changes = {
            "sections": (*shared, *own),
            "stations": (*up_to_tee(self.stations), *past_tee(leg.stations)),
            "towers": (*up_to_tee(self.towers), *past_tee(leg.towers)),
            "shunt_reactors": up_to_tee(self.shunt_reactors),
            "series_capacitors": up_to_tee(self.series_capacitors),
            "taps": up_to_tee([*self.taps, *aside, Tap(name="Main route", at_km=tee_km)]),
            "parallel_circuits": tuple(beside),
            "branches": (),
        }
        return self._as_leg(changes)

    def _as_leg(self, changes: dict[str, Any]) -> "Line":
        """A leg has other sections than the whole line, and keeps what that has learned of its waves."""
        leg = self.model_copy(update=changes)
        learned = self.learned and Learned(sections=leg.sections_key, waves=self.learned_waves)
        return leg.model_copy(update={"learned": learned}) if learned else leg

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        for what, things in (("stations", self.all_stations), ("branches", self.branches)):
            names = [thing.name for thing in things]
            if repeated := sorted({name for name in names if names.count(name) > 1}):
                raise ValueError(f"two {what} are named {repeated[0]!r}; give each its own name")
        places = _stations_and_towers(self)
        places += [("a shunt reactor", reactor.at_km) for reactor in self.shunt_reactors]
        places += [("a series capacitor", capacitor.at_km) for capacitor in self.series_capacitors]
        places += [("a tap", tap.at_km) for tap in self.taps]
        places += [("a parallel circuit", max(each.from_km, each.to_km)) for each in self.parallel_circuits]
        _check_within(places, self.length_km, "the sections")
        for index, branch in enumerate(self.branches):
            if not 0 < branch.from_km < self.length_km:
                raise ValueError(
                    f"branches[{index}].from_km: branch {branch.name!r} leaves at {branch.from_km:g} km, but the main "
                    f"route runs from 0 to {self.length_km:g} km; give a place between its ends"
                )
            _check_within(_stations_and_towers(branch), branch.length_km, f"the sections of branch {branch.name!r}")
        if self.shunt_reactors and self.voltage_kv is None:
            raise ValueError("a shunt reactor's rating needs the line's voltage; give voltage_kv")
        return self

    @model_validator(mode="after")
    def _check_mutual_impedances(self) -> Self:
        joints_km = list(accumulate((section.length_km for section in self.sections), initial=0.0))
        for index, circuit in enumerate(self.parallel_circuits):
            low_km, high_km = sorted((circuit.from_km, circuit.to_km))
            for section, (start_km, end_km) in zip(self.sections, pairwise(joints_km), strict=True):
                if min(end_km, high_km) - max(start_km, low_km) <= END_SLACK_KM:
                    continue
                for field, mutual, own in (
                    ("x0m_ohm_per_km", circuit.x0m_ohm_per_km, section.x0_ohm_per_km),
                    ("r0m_ohm_per_km", circuit.r0m_ohm_per_km, section.r0_ohm_per_km),
                ):
                    if mutual and own is not None and mutual >= own:
                        raise ValueError(
                            f"parallel_circuits[{index}].{field}: the mutual {mutual:g} Ω/km must be smaller than the "
                            f"line's own zero-sequence {own:g} Ω/km; check that both are per kilometre"
                        )
        return self


Placed = TypeVar("Placed", Station, Tower, ShuntReactor, SeriesCapacitor, Tap)


def _stations_and_towers(leg: Line | Branch) -> list[tuple[str, float]]:
    places = [(f"station {station.name!r}", station.at_km) for station in leg.stations]
    return places + [(f"tower {tower.name!r}", tower.at_km) for tower in leg.towers]


def _check_within(places: Sequence[tuple[str, float]], length_km: float, sections: str) -> None:
    for what, at_km in places:
        if at_km > length_km + END_SLACK_KM:
            raise ValueError(
                f"{what} is at {at_km:g} km, but {sections} add up to {length_km:g} km; correct one of them"
            )
