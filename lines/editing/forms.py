"""The fields of a line, and how each part's entries become a part of the document."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from django import forms

from lines import units
from lines.editing.part_form import PartForm, choice, name_field, number
from lines.number_format import figure, kilometres
from lines.plausibility import unit_of
from locator import documents
from locator.documents import Document
from locator.network import STATED_VELOCITY_PERCENT, USUAL_VELOCITY_KM_PER_MS, USUAL_VELOCITY_PERCENT

SYSTEMS = {"ac3": "Three-phase AC", "dc": "DC", "ac1": "Dead cable under test"}
USUAL_TOLERANCE = documents.Tolerance()
# Stands in for the rest of a line while one part is judged.
ANY_ROUTE: dict[str, Any] = {"sections": [{"kind": "cable", "length_km": 1}], "stations": [{"name": "A", "at_km": 0}]}


class LineForm(PartForm):
    name = name_field("Line name")
    system = choice("System", SYSTEMS.items())
    frequency_hz = number("Frequency (Hz)", "As recorded")
    voltage_kv = number("Voltage (kV)")
    length_unit = choice("Lengths in", [("km", "Kilometres"), ("mi", "Miles")])

    def rating(self) -> dict[str, Any]:
        """The line's own valid fields."""
        values = {name: value for name, value in self.given.items() if name != "length_unit"}
        if self.finished and "name" not in values:
            self.refuse("name", "Give the line a name.")
        self.build(documents.Line, values | ANY_ROUTE)
        return {name: value for name, value in values.items() if name not in self.errors}


class ToleranceForm(PartForm):
    length_percent = number("Length (%)", figure(USUAL_TOLERANCE.length_percent))
    velocity_percent = number("Velocity (%)", figure(STATED_VELOCITY_PERCENT))
    impedance_percent = number("Impedance (%)", figure(USUAL_TOLERANCE.impedance_percent))
    zero_sequence_percent = number("Zero sequence (%)", figure(USUAL_TOLERANCE.zero_sequence_percent))
    ratio_percent = number("CT and VT ratio (%)", figure(USUAL_TOLERANCE.ratio_percent))
    angle_deg = number("CT and VT angle (°)", figure(USUAL_TOLERANCE.angle_deg))
    clock_us = number("Recorders' clocks (µs)", figure(USUAL_TOLERANCE.clock_us or 0))
    unsynchronised = forms.BooleanField(label="The recorders' clocks are not synchronised", required=False)

    def tolerance(self) -> documents.Tolerance:
        values = dict(self.given)
        if values.pop("unsynchronised", False):
            values["clock_us"] = None
        return self.build(documents.Tolerance, values) or USUAL_TOLERANCE


class SectionForm(PartForm):
    sources = {field: name for name, field in units.PER_KM_FIELDS.items()} | {
        "length_km": "length",
        "velocity_km_per_ms": "velocity",
    }
    distances = ("length",)

    name = name_field(placeholder="Optional")
    kind = choice("Kind", [("overhead", "Overhead"), ("cable", "Cable")])
    length = number("Length")
    velocity = number("Velocity", "Usual")
    velocity_unit = choice(
        "Given as", [("km_per_ms", "km/ms"), ("share_of_c", "Share of c"), ("travel_us", "Travel, µs")]
    )
    basis = choice(
        "Values are",
        [("per_km", "Per km"), ("per_mile", "Per mile"), ("whole", "For the whole section"), ("per_unit", "Per unit")],
    )
    series = choice("Impedance as", [("rx", "R and X"), ("rl", "R and L"), ("polar", "Magnitude and angle")])
    shunt = choice("Charging as", [("nf", "C in nF"), ("uf", "C in µF"), ("b", "Susceptance B")])
    base_mva = number("Base (MVA)", figure(units.USUAL_BASE_MVA))
    r1 = number("R1")
    x1 = number("X1")
    c1 = number("C1")
    g1 = number("G1")
    r0 = number("R0")
    x0 = number("X0")
    c0 = number("C0")

    def section(self) -> documents.Section | None:
        if self.given.get("base_mva", 1) <= 0:
            self.refuse("base_mva", "Must be more than 0.")
            del self.given["base_mva"]
        chosen = units.Units.of(self.given)
        for name, caption in units.captions(chosen).items():
            self[name].label = caption
        self["velocity"].label = "Travel time" if chosen.velocity_unit == "travel_us" else "Velocity"

        values = {field: self.given[name] for name, field in _OUTLINE.items() if name in self.given}
        if (outline := self.build(documents.Section, {"kind": "overhead"} | values)) is None:
            return None
        values = outline.dump() | self._velocity(chosen, outline.length_km) | self._constants(chosen, outline.length_km)
        section = self.build(documents.Section, values) or outline
        self._note_results(section, chosen)
        return section

    def _velocity(self, chosen: units.Units, length_km: float) -> dict[str, float]:
        if "velocity" not in self.given:
            return {}
        try:
            typed = self.given["velocity"]
            return {"velocity_km_per_ms": units.velocity_km_per_ms(typed, chosen.velocity_unit, length_km)}
        except units.UnitError as error:
            self.refuse(error.field, str(error))
            return {}

    def _constants(self, chosen: units.Units, length_km: float) -> dict[str, float]:
        typed = {name: self.given[name] for name in units.PER_KM_FIELDS if name in self.given}
        try:
            return units.per_km(typed, chosen, self.scale, length_km)
        except units.UnitError as error:
            self.refuse(error.field, str(error))
            return {}

    def _note_results(self, section: documents.Section, chosen: units.Units) -> None:
        """Show each converted number beside what was typed, and the section's travel time."""
        stored_as = units.captions(units.Units())
        for name, field in units.PER_KM_FIELDS.items():
            if (value := getattr(section, field)) is not None and self[name].label != stored_as[name]:
                self.notes[name] = f"{name.upper()} = {figure(value, 4)} {unit_of(field)}"
        velocity = section.velocity_km_per_ms or USUAL_VELOCITY_KM_PER_MS[section.kind]
        speed, travel = f"{figure(velocity)} km/ms", f"{figure(1e3 * section.length_km / velocity, 5)} µs"
        if section.velocity_km_per_ms is None:
            speed += f" ± {USUAL_VELOCITY_PERCENT[section.kind]:g} %"
        elif chosen.velocity_unit == "km_per_ms":
            speed = f"{velocity / documents.LIGHT_KM_PER_MS:.4f} c"
        self.notes["velocity"] = f"{speed} · {travel}"


_OUTLINE = {"name": "name", "kind": "kind", "length": "length_km"}


class PlacedForm(PartForm):
    """Something that stands along the line. Its fields have the document's names."""

    part: ClassVar[type[Document]]
    whose = "the line's"

    def placed(self, joints_km: Sequence[float] | None) -> Document | None:
        """`joints_km` includes both ends, and is None while a section's length is wanting."""
        return self._within(self.given, joints_km)

    def _within(self, values: Mapping[str, Any], joints_km: Sequence[float] | None) -> Document | None:
        if joints_km:
            for name in values.keys() & self.distances:
                if values[name] > joints_km[-1] + documents.END_SLACK_KM:
                    self.refuse(name, f"This lies beyond {self.whose} end, at {kilometres(joints_km[-1])}.")
        part = self.build(self.part, values)
        return None if self.errors.keys() & self.distances else part


class StationForm(PlacedForm):
    part = documents.Station
    distances = ("at_km",)

    name = name_field()
    place = forms.CharField(label="Place", required=False, widget=forms.Select)
    at_km = number("Distance")
    delay_us = number("Delay (µs)", "0")
    voltage_transformer = choice("VT", [("", "Not stated"), ("inductive", "Inductive"), ("capacitive", "CVT")])
    time_zone = forms.CharField(
        label="Time zone",
        required=False,
        max_length=60,
        widget=forms.TextInput({"list": "time-zones", "placeholder": "As recorded"}),
    )

    def offer_places(self, section_count: int, *, on_branch: bool) -> None:
        self.places = station_places(section_count) | ({"start": "At the tee"} if on_branch else {})
        self.whose = "the branch's" if on_branch else self.whose
        # The page's script adds the other joints. Listing them all here would take the square of their number.
        offered = ("start", self["place"].value(), "end", "distance")
        self.fields["place"].widget.choices = [each for each in self.places.items() if each[0] in offered]

    def placed(self, joints_km: Sequence[float] | None) -> Document | None:
        values = dict(self.given)
        place = values.pop("place", "distance")
        if place not in self.places:
            self.refuse("place", "That joint is gone. Choose the place again.")
            return None
        if place == "distance":
            return self._within(values, joints_km)
        # The distance is hidden while the station follows an end or a joint, so it has no say.
        self.errors.pop("at_km", None)
        self.notes.pop("at_km", None)
        values["at_km"] = joints_km[list(self.places).index(place)] if joints_km else 0
        if joints_km:
            self.notes["place"] = kilometres(values["at_km"])
        return self.build(self.part, values)

    def source(self, document_field: str) -> str:
        follows = document_field == "at_km" and self.given.get("place", "distance") != "distance"
        return "place" if follows else document_field


def station_places(section_count: int) -> dict[str, str]:
    """Where a station can stand: the ends and joints in order, and then anywhere."""
    joints = {f"joint-{number}": f"Joint {number}–{number + 1}" for number in range(1, section_count)}
    return {"start": "First end", **joints, "end": "Far end", "distance": "At a distance"}


class ShuntReactorForm(PlacedForm):
    part = documents.ShuntReactor
    distances = ("at_km",)

    at_km = number("Distance")
    mvar = number("Rating (Mvar)")
    neutral_ohm = number("Neutral reactor (Ω)", "0")


class SeriesCapacitorForm(PlacedForm):
    part = documents.SeriesCapacitor
    distances = ("at_km",)

    at_km = number("Distance")
    x_ohm = number("Reactance (Ω)", "Not known")


class TapForm(PlacedForm):
    part = documents.Tap
    distances = ("at_km",)

    name = name_field()
    at_km = number("Distance")


class ParallelCircuitForm(PlacedForm):
    part = documents.ParallelCircuit
    distances = ("from_km", "to_km")
    per_length = ("r0m_ohm_per_km", "x0m_ohm_per_km")

    name = name_field()
    from_km = number("From")
    to_km = number("To")
    r0m_ohm_per_km = number("Mutual R0", "Not known")
    x0m_ohm_per_km = number("Mutual X0", "Not known")
    same_buses = forms.BooleanField(label="A twin between the same two buses", required=False)

    def fits(self, circuit: Document | None, sections: Sequence[documents.Section]) -> bool:
        """Whether the mutual impedance is below that of the sections beside it. If not, its field says so."""
        try:
            documents.Line.parse(ANY_ROUTE | {"sections": sections, "parallel_circuits": [circuit] if circuit else []})
        except documents.InputError as error:
            for name in self.per_length:
                if reason := str(error).partition(f".{name}: the ")[2].partition(";")[0]:
                    self.refuse(name, f"The {reason}. Check the unit.")
            return False
        return True


class BranchForm(PartForm):
    """A branch's name and tee. Its sections and stations are `lists` of their own."""

    distances = ("from_km",)
    lists: Sequence[object] = ()

    name = name_field("Branch name")
    from_km = number("Tee, from the first end")

    @property
    def key(self) -> str:
        return str(self.prefix).partition("-")[2]

    def branch(
        self, route_km: Sequence[float] | None, sections: Sequence[documents.Section], stations: Sequence[Document]
    ) -> documents.Branch | None:
        """`route_km` are the main route's joints and ends, and None while a length is wanting."""
        if route_km and "from_km" in self.given and not 0 < self.given["from_km"] < route_km[-1]:
            self.refuse("from_km", f"The tee must lie between the main route's ends, 0 and {kilometres(route_km[-1])}.")
        lists = {"sections": sections or ANY_ROUTE["sections"]} | ({"stations": stations} if stations else {})
        branch = self.build(documents.Branch, self.given | lists)
        return branch if sections and not self.errors else None


PLACED_FORMS: dict[str, type[PlacedForm]] = {
    "stations": StationForm,
    "shunt_reactors": ShuntReactorForm,
    "series_capacitors": SeriesCapacitorForm,
    "taps": TapForm,
    "parallel_circuits": ParallelCircuitForm,
}
# What one row of each list is called.
NOUNS = {
    "sections": "section",
    "stations": "station",
    "shunt_reactors": "shunt reactor",
    "series_capacitors": "series capacitor",
    "taps": "tap",
    "parallel_circuits": "parallel circuit",
    "branches": "branch",
}
BRANCH_LISTS = ("sections", "stations")


def kind_of(part: str) -> str:
    """A branch's list "sections.2" holds "sections"."""
    return part.partition(".")[0]
