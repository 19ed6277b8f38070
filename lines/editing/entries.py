"""A line document as the texts of the form's fields."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import accumulate

from lines import units
from lines.editing.forms import NOUNS, PLACED_FORMS, station_places
from lines.number_format import figure
from locator.documents import Document, Line, Section, Station
from locator.recordings import parse_number

Row = dict[str, str]
# Rows by list. "line" and "tolerance" have one row each.
Entries = dict[str, list[Row]]
# Two numbers this close differ only by a conversion between units and back.
SAME_NUMBER = 1e-8


def first_entries(station_names: Sequence[str] = (), frequency_hz: str = "") -> Entries:
    """A new line: one section, and a station at each end."""
    names = [*station_names, *(name for name in ("A", "B") if name not in station_names)][: max(2, len(station_names))]
    places = ["start", *["distance"] * (len(names) - 2), "end"]
    stations = [{"name": name, "place": place} for name, place in zip(names, places, strict=True)]
    return {"line": [{"frequency_hz": frequency_hz}], "sections": [{"kind": "overhead"}], "stations": stations}


def entries_of(line: Line, typed: Entries) -> Entries:
    """The document in the units of `typed`, and in its very texts wherever they still give the document's values."""
    unit = _row(typed, "line", 0).get("length_unit", "km")
    scale = units.Scale(unit, line.frequency_hz, line.voltage_kv)
    rating = {"name": line.name, "system": line.system, "length_unit": unit}
    tolerance = _texts(line.tolerance.dump())
    if line.tolerance.clock_us is None:
        tolerance["unsynchronised"] = "on"
    entries: Entries = {
        "line": [_texts(rating | {"frequency_hz": line.frequency_hz, "voltage_kv": line.voltage_kv})],
        "tolerance": [tolerance],
        "sections": [_section(each, _row(typed, "sections", index), scale) for index, each in enumerate(line.sections)],
    }
    for part, form in PLACED_FORMS.items():
        entries[part] = [_placed(each, form.distances, scale) for each in getattr(line, part)]
    for row, station in zip(entries["stations"], line.stations, strict=True):
        row["place"] = _place(station, line)
        if row["place"] != "distance":
            del row["at_km"]
    return {
        part: [_as_typed(row, _row(typed, part, index)) for index, row in enumerate(rows)]
        for part, rows in entries.items()
    }


def as_posted(entries: Entries) -> dict[str, str]:
    """The entries under their fields' names in the page."""
    posted: dict[str, str] = {}
    for part, rows in entries.items():
        for index, row in enumerate(rows):
            prefix = f"{part}-{index}-" if part in NOUNS else "" if part == "line" else f"{part}-"
            posted |= {prefix + name: text for name, text in row.items()}
    return posted


def same_text(name: str, first: str, second: str) -> bool:
    """Whether two entries of field `name` say the same, however their numbers are spelt."""
    if name != "name":
        with suppress(ValueError):
            return math.isclose(parse_number(first), parse_number(second), rel_tol=SAME_NUMBER)
    return first == second


def _row(entries: Entries, part: str, index: int) -> Row:
    rows = entries.get(part, [])
    return rows[index] if index < len(rows) else {}


def _texts(values: Mapping[str, object]) -> Row:
    stated = {name: value for name, value in values.items() if value not in (None, "")}
    return {name: figure(value, None) if isinstance(value, float) else str(value) for name, value in stated.items()}


def _as_typed(row: Row, typed: Row) -> Row:
    return {name: typed[name] if same_text(name, text, typed.get(name, "")) else text for name, text in row.items()}


def _section(section: Section, typed: Row, scale: units.Scale) -> Row:
    base = {"base_mva": parse_number(typed["base_mva"])} if "base_mva" in typed else {}
    chosen = units.Units.of({**typed, **base})
    try:
        numbers = units.expressed(section, chosen, scale)
    except units.UnitError:
        # The line has since lost the frequency or voltage that those units need.
        chosen = units.Units(chosen.velocity_unit)
        numbers = units.expressed(section, chosen, scale)
    choices = {name: getattr(chosen, name) for name in units.UNIT_CHOICES}
    return _texts({"name": section.name, "kind": section.kind, **choices, **base, **numbers})


def _placed(part: Document, distances: Sequence[str], scale: units.Scale) -> Row:
    return _texts(part.dump() | {name: scale.typed(getattr(part, name)) for name in distances})


def _place(station: Station, line: Line) -> str:
    joints_km = accumulate((section.length_km for section in line.sections), initial=0.0)
    for place, km in zip(station_places(len(line.sections)), joints_km, strict=False):
        if math.isclose(station.at_km, km, rel_tol=SAME_NUMBER):
            return place
    return "distance"
