"""Rows pasted from a spreadsheet, as entries of the line form. The form then judges the values at their fields."""

from collections.abc import Mapping
from dataclasses import dataclass

from lines.editing.entries import Row
from lines.number_format import figure
from lines.tables.columns import (
    Column,
    Table,
    cells_by_name,
    in_order,
    length_unit,
    read_table,
    split_unit,
    unknown_unit,
    words,
)
from lines.units import KM_PER_UNIT, SHOWN_DIGITS
from locator.documents import InputError
from locator.recordings import number_or_none

MOST_ROWS = 200
KINDS = {
    "overhead": ("overhead", "ohl", "oh", "ohtl", "aerial", "вл"),
    "cable": ("cable", "ugc", "ug", "underground", "submarine", "xlpe", "кл"),
}
CONSTANTS = ("r1", "x1", "l1", "c1", "b1", "g1", "r0", "x0", "l0", "c0", "b0")
SECTION_HEADINGS = {
    "length": ("length", "len"),
    "kind": ("kind", "type"),
    "travel": ("travel time", "travel"),
    "velocity": ("velocity", "speed"),
    **{name: (name,) for name in CONSTANTS},
    "name": ("name", "section"),
}
SECTION_ORDER = ("name", "kind", "length", "velocity", "r1", "x1", "c1", "r0", "x0", "c0")
STATION_HEADINGS = {
    "at_km": ("distance", "chainage", "position", "at"),
    "delay_us": ("delay",),
    "name": ("name", "station"),
}
STATION_ORDER = ("name", "at_km", "delay_us")

# The form's choices that each spelling of a unit stands for.
VELOCITY_UNITS = {"": "km_per_ms", "km per ms": "km_per_ms", "m per us": "km_per_ms"} | dict.fromkeys(
    ("c", "of c", "share of c", "pu", "factor"), "share_of_c"
)
BASES = {"km": "per_km", "mi": "per_mile", "mile": "per_mile", "": "whole"}
MEASURES: dict[str, dict[str, Row]] = {
    "r": {"ohm": {}},
    "x": {"ohm": {"series": "rx"}},
    "l": {"mh": {"series": "rl"}},
    "c": {"nf": {"shunt": "nf"}, "uf": {"shunt": "uf"}},
    "b": {"us": {"shunt": "b"}},
    "g": {"us": {}},
}
# The form's one field for both X and L, and for both C and B.
FIELD_LETTERS = {"l": "x", "b": "c"}


@dataclass(frozen=True)
class Pasted:
    rows: list[Row]
    ignored: list[str]


def pasted_sections(text: str, unit: str) -> Pasted:
    """`unit` is the form's unit of length."""
    table = _limited(read_table(text, SECTION_HEADINGS, "length"))
    named = kind_of_section(table.rows[0][1][0]) is None or kind_of_section("".join(table.rows[0][1][1:2])) is not None
    columns = table.columns or in_order(SECTION_ORDER if named else SECTION_ORDER[1:])
    # A velocity and a travel time say the same thing, and the form takes one.
    columns = {name: each for name, each in columns.items() if name != "travel" or "velocity" not in columns}
    choices = _unit_choices(columns)
    rows = []
    for number, cells in table.rows:
        row = {_field(name): cell for name, cell in cells_by_name(columns, cells).items()}
        if (kind := kind_of_section(row.get("kind", "overhead"))) is None:
            raise InputError(
                f"Row {number}: {row['kind']!r} is not a kind of section. Write overhead or cable. "
                "Without headings, the columns are name, kind, length, velocity, R1, X1, C1, R0, X0 and C0."
            )
        rows.append(row | choices | {"kind": kind} | _in_unit(row, "length", columns, unit))
    return Pasted(rows, list(table.ignored))


def pasted_stations(text: str, unit: str) -> Pasted:
    table = _limited(read_table(text, STATION_HEADINGS, "at_km"))
    columns = table.columns or in_order(STATION_ORDER)
    if "delay_us" in columns and columns["delay_us"].unit not in ("", "us"):
        raise unknown_unit(columns["delay_us"], "µs")
    rows = [cells_by_name(columns, cells) for _, cells in table.rows]
    placed = [row | {"place": "distance"} | _in_unit(row, "at_km", columns, unit) for row in rows]
    return Pasted(placed, list(table.ignored))


def _limited(table: Table) -> Table:
    if len(table.rows) > MOST_ROWS:
        raise InputError(f"These are {len(table.rows)} rows, and a line takes at most {MOST_ROWS}.")
    return table


def kind_of_section(cell: str) -> str | None:
    return next((kind for kind, spellings in KINDS.items() if set(spellings) & set(words(cell).split())), None)


def _field(name: str) -> str:
    if name in CONSTANTS:
        return FIELD_LETTERS.get(name[0], name[0]) + name[1]
    return "velocity" if name == "travel" else name


def _in_unit(row: Row, name: str, columns: Mapping[str, Column], unit: str) -> Row:
    """A length whose cell names a unit, or whose heading names another than the form's, converted."""
    number, own = split_unit(row.get(name, ""))
    stated, length = own or length_unit(columns[name], unit), number_or_none(number)
    if length is None or (stated == unit and not own):
        return {}
    return {name: figure(length * KM_PER_UNIT[stated] / KM_PER_UNIT[unit], SHOWN_DIGITS)}


def _unit_choices(columns: Mapping[str, Column]) -> Row:
    choices: Row = {}
    for name, column in columns.items():
        for choice, value in _choices_of(name, column).items():
            if choices.setdefault(choice, value) != value:
                raise InputError(
                    f"The column {column.heading!r} is in other terms than those before it. "
                    "Give all per km, per mile, whole or per unit, with either X or L, and either C or B."
                )
    return {"velocity_unit": "km_per_ms", "basis": "per_km", "series": "rx", "shunt": "nf"} | choices


def _choices_of(name: str, column: Column) -> Row:
    if name == "travel":
        if column.unit not in ("", "us"):
            raise unknown_unit(column, "µs")
        return {"velocity_unit": "travel_us"}
    if name == "velocity":
        if column.unit not in VELOCITY_UNITS:
            raise unknown_unit(column, "km/ms or c")
        return {"velocity_unit": VELOCITY_UNITS[column.unit]}
    if name not in CONSTANTS:
        return {}
    measures = MEASURES[name[0]]
    usual = next(iter(measures.values()))
    if column.unit in ("", "pu"):
        return usual | ({"basis": "per_unit"} if column.unit else {})
    measure, _, per = column.unit.partition(" per ")
    if measure not in measures or per not in BASES:
        raise unknown_unit(column, "Ω, mH, nF, µF or µS, alone or per km or mile, or pu")
    return measures[measure] | {"basis": BASES[per]}
