"""A line document as the texts of the form's fields."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import accumulate

from lines import units
from lines.editing.forms import NOUNS, PLACED_FORMS, BranchForm, kind_of, station_places
from lines.editing.part_form import PartForm
from lines.number_format import figure
from locator.documents import Branch, Document, Line, Section, Station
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
        "branches": [_placed(each, BranchForm, scale) for each in line.branches],
    }
    for part, form in PLACED_FORMS.items():
        entries[part] = [_placed(each, form, scale) for each in getattr(line, part)]
    entries |= _leg(line, "", typed, scale)
    for index, branch in enumerate(line.branches):
        entries |= _leg(branch, f".{index}", typed, scale)
    return {
        part: [_as_typed(row, _row(typed, part, index)) for index, row in enumerate(rows)]
        for part, rows in entries.items()
    }


def as_posted(entries: Entries) -> dict[str, str]:
    """The entries under their fields' names in the page."""
    posted: dict[str, str] = {}
    for part, rows in entries.items():
        for index, row in enumerate(rows):
            prefix = f"{part}-{index}-" if kind_of(part) in NOUNS else "" if part == "line" else f"{part}-"
            posted |= {prefix + name: text for name, text in row.items()}
    return posted


def same_text(name: str, first: str, second: str) -> bool:
    """Whether two entries of field `name` say the same, however their numbers are spelt."""
    if name not in ("name", "time_zone"):
        with suppress(ValueError):
            return math.isclose(parse_number(first), parse_number(second), rel_tol=SAME_NUMBER)
    return first == second


def _row(entries: Entries, part: str, index: int) -> Row:
    rows = entries.get(part, [])
    return rows[index] if index < len(rows) else {}


def _texts(values: Mapping[str, object]) -> Row:
    stated = {name: "on" if value is True else value for name, value in values.items() if value not in (None, "")}
    stated = {name: value for name, value in stated.items() if value is not False}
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


def _leg(leg: Line | Branch, suffix: str, typed: Entries, scale: units.Scale) -> Entries:
    """The sections and stations of the main route or of a branch."""
    sections = [_section(each, _row(typed, f"sections{suffix}", k), scale) for k, each in enumerate(leg.sections)]
    stations = [_placed(each, PLACED_FORMS["stations"], scale) | {"place": _place(each, leg)} for each in leg.stations]
    for row in stations:
        if row["place"] != "distance":
            del row["at_km"]
    return {f"sections{suffix}": sections, f"stations{suffix}": stations}


def _placed(part: Document, form: type[PartForm], scale: units.Scale) -> Row:
    values = part.model_dump(mode="json", exclude_unset=True, include=set(form.base_fields))
    values |= {name: scale.typed(values[name]) for name in form.distances}
    return _texts(values | {name: scale.km(values.get(name)) for name in form.per_length})


def _place(station: Station, line: Line | Branch) -> str:
    joints_km = accumulate((section.length_km for section in line.sections), initial=0.0)
    for place, km in zip(station_places(len(line.sections)), joints_km, strict=False):
        if math.isclose(station.at_km, km, rel_tol=SAME_NUMBER):
            return place
    return "distance"
