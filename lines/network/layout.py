"""The table's parts and columns. They come from the line document, so a new field is a new column."""

from dataclasses import dataclass
from typing import get_args

from lines.tables.columns import UNIT_OF_SPELLING, unknown_unit, words
from lines.tables.columns import Column as Heading
from lines.units import KM_PER_UNIT
from locator.documents import Document, InputError, Line, Tolerance

Model = type[Document]


def lists_of(model: Model) -> dict[str, Model]:
    """Its lists of parts, by the field's name."""
    arguments = {name: get_args(field.annotation) for name, field in model.model_fields.items()}
    return {name: each[0] for name, each in arguments.items() if each[-1:] == (...,)}


def values_of(model: Model) -> list[str]:
    """Its fields that fit in a cell. What a line has learned is not typed by anyone, and stays in the store."""
    return [name for name in model.model_fields if name not in (*lists_of(model), "version", "tolerance", "learned")]


def part_of(listed: str) -> str:
    """What the `part` column calls one item of a list."""
    return listed.replace("branches", "branch").removesuffix("s").replace("_", " ")


LISTS = lists_of(Line)
LIST_OF_PART = {part_of(name): name for name in LISTS}
TOLERANCES = {f"tolerance_{name}": name for name in Tolerance.model_fields}
LINE_COLUMNS = [*(name for name in values_of(Line) if name != "name"), *TOLERANCES]
# The stations at a section's two ends, so that one row can give a plain line. An export lists stations instead.
END_COLUMNS = ("from_station", "to_station")
KEY_COLUMNS = ("line", "namesake", "part", "branch")
_PART_COLUMNS = dict.fromkeys(("name", "at_km", *(name for model in LISTS.values() for name in values_of(model))))
COLUMNS = [*KEY_COLUMNS, *_PART_COLUMNS, *LINE_COLUMNS]
UNITS = ("km", "ms", "us", "hz", "kv", "ohm", "mvar", "percent", "deg", "latitude", "longitude", "namesake")
NUMBERS = {name for name in COLUMNS if name.rpartition("_")[2] in UNITS}
# A blank cell takes the default, so a clock that is not synchronised needs a word.
NOT_SYNCHRONISED = "none"
OTHER_SPELLINGS = {
    "line name": "line",
    "from": "from_station",
    "to": "to_station",
    "kv": "voltage_kv",
    "hz": "frequency_hz",
    "type": "kind",
    "distance km": "at_km",
    "velocity m per us": "velocity_km_per_ms",
}
SPELLINGS = {words(name): name for name in (*COLUMNS, *END_COLUMNS)} | OTHER_SPELLINGS
# A heading that starts like this and is not known has the wrong unit. Passing it over would drop real data.
QUANTITIES = ("length", "velocity", "voltage", "delay", "r1", "x1", "c1", "g1", "r0", "x0", "c0", "r0m", "x0m")


@dataclass(frozen=True)
class Column:
    """A cell times `factor` is in the document's unit, once a whole section's value is divided by its length."""

    name: str
    heading: str
    factor: float = 1.0
    is_for_whole_section: bool = False


def column_of(heading: str) -> Column | None:
    """None for a column of the user's own."""
    spelt = words(heading)
    if name := SPELLINGS.get(spelt):
        return Column(name, heading)
    start, _, last = spelt.rpartition(" ")
    if last in UNIT_OF_SPELLING and (name := SPELLINGS.get(f"{start} km")):
        km = KM_PER_UNIT[UNIT_OF_SPELLING[last]]
        return Column(name, heading, 1 / km if name.endswith("_per_km") else km)
    if (name := SPELLINGS.get(f"{spelt} per km")) and name in LISTS["sections"].model_fields:
        return Column(name, heading, is_for_whole_section=True)
    if (quantity := spelt.partition(" ")[0]) in QUANTITIES:
        usual = next(name for name in COLUMNS if name.startswith(f"{quantity}_"))
        raise unknown_unit(Heading(0, heading), f"a heading like {usual!r}")
    return None


def columns_of(headings: list[str]) -> dict[int, Column]:
    """By their position."""
    columns: dict[int, Column] = {}
    for index, heading in enumerate(headings):
        if column := column_of(heading):
            if twin := next((each for each in columns.values() if each.name == column.name), None):
                raise InputError(f"The columns {twin.heading!r} and {heading!r} give the same thing. Remove one.")
            columns[index] = column
    return columns
