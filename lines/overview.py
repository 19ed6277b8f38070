"""A line's figures, as its pages show them."""

from dataclasses import dataclass

from lines import units
from lines.editing.entries import Entries, Row, entries_of
from lines.editing.forms import SYSTEMS
from lines.number_format import figure
from lines.places import legs
from locator.documents import Branch, Line, Section
from locator.network import STATED_VELOCITY_PERCENT, Route


@dataclass(frozen=True)
class SectionRow:
    """`typed` has the entry of each field that was given in another unit than the document's."""

    name: str
    section: Section
    from_km: float
    velocity_km_per_ms: float
    travel_us: float
    typed: dict[str, str]
    branch: str = ""

    @property
    def constants(self) -> list[tuple[str, float | None, str]]:
        """Each one's heading, stored value and entry."""
        headings = units.captions(units.Units())
        return [
            (headings[name], getattr(self.section, units.PER_KM_FIELDS[name]), self.typed.get(name, ""))
            for name in ("r1", "x1", "c1", "g1", "r0", "x0", "c0")
        ]


@dataclass(frozen=True)
class Overview:
    line: Line
    travel_us: float
    sections: list[SectionRow]

    @classmethod
    def of(cls, line: Line, typed: Entries | None = None) -> "Overview":
        entries = entries_of(line, typed) if typed else None
        rows = _rows(line, len(line.sections), entries, "sections")
        for index, branch in enumerate(line.branches):
            rows += _rows(line.via(branch.name), len(branch.sections), entries, f"sections.{index}", branch.name)
        return cls(line, Route.of(line).travel_us, rows)

    @property
    def legs(self) -> list[tuple[str | None, float, Line | Branch]]:
        return legs(self.line)

    @property
    def branches_km(self) -> float:
        return sum(branch.length_km for branch in self.line.branches)

    @property
    def rating(self) -> str:
        numbers = ((self.line.voltage_kv, "kV"), (self.line.frequency_hz, "Hz"))
        return " · ".join([SYSTEMS[self.line.system], *(f"{figure(value)} {unit}" for value, unit in numbers if value)])

    @property
    def construction(self) -> str:
        kinds = {row.section.kind for row in self.sections}
        kind = "Mixed" if len(kinds) > 1 else kinds.pop().capitalize()
        sections = kind if len(self.sections) == 1 else f"{kind}, {len(self.sections)} sections"
        return f"{sections}, {2 + len(self.line.branches)} ends" if self.line.branches else sections

    @property
    def velocity_percent(self) -> float:
        stated = self.line.tolerance.velocity_percent
        return STATED_VELOCITY_PERCENT if stated is None else stated

    @property
    def has_constants(self) -> bool:
        return any(value is not None for row in self.sections for _, value, _ in row.constants)

    @property
    def has_equipment(self) -> bool:
        line = self.line
        return any((line.shunt_reactors, line.series_capacitors, line.taps, line.parallel_circuits))


def _rows(way: Line, count: int, entries: Entries | None, part: str, branch: str = "") -> list[SectionRow]:
    """The last `count` sections of a way from the first end."""
    route = Route.of(way)
    return [
        SectionRow(
            way.section_name(index),
            way.sections[index],
            float(route.joints_km[index]),
            float(route.velocities_km_per_ms[index]),
            float(route.joints_us[index + 1] - route.joints_us[index]),
            _in_other_units(entries, entries[part][own]) if entries else {},
            branch,
        )
        for own, index in enumerate(range(len(way.sections) - count, len(way.sections)))
    ]


def _in_other_units(entries: Entries, row: Row) -> dict[str, str]:
    chosen = units.Units.of(row)
    stored_as = units.captions(units.Units())
    typed = {}
    for name, caption in units.captions(chosen).items():
        if name in row and caption != stored_as[name]:
            quantity, _, unit = caption.removesuffix(")").rpartition(" (")
            typed[name] = f"{quantity} {row[name]} {unit}"
    if (unit := entries["line"][0]["length_unit"]) != "km":
        typed["length"] = f"{row['length']} {unit}"
    if "velocity" in row and chosen.velocity_unit != "km_per_ms":
        typed["velocity"] = f"{row['velocity']} {'c' if chosen.velocity_unit == 'share_of_c' else 'µs'}"
    return typed
