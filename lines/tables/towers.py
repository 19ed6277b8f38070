"""A line's towers and joints, from and to CSV."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

from lines.number_format import figure, kilometres
from lines.tables.columns import Column, Table, cells_by_name, in_order, length_unit, read_table, split_unit, words
from lines.tables.formulas import as_typed, defused
from lines.units import Scale
from locator.documents import END_SLACK_KM, Branch, InputError, Line, Tower
from locator.recordings import number_or_none

MOST_TOWERS = 20_000
LONGEST_NAME = 200
HEADINGS = {
    "latitude": ("latitude", "lat", "широта"),
    "longitude": ("longitude", "long", "lon", "lng", "долгота"),
    "distance": ("distance", "dist", "chainage", "kp", "at", "position", "расстояние", "km", "mile", "miles"),
    "name": ("name", "tower", "structure", "pole", "joint", "id", "number", "no", "опора"),
}
SPAN_WORDS = {"span", "next", "previous", "ahead", "back", "between"}
ORDER = ("name", "distance", "latitude", "longitude")
# Each coordinate's bound, and the letters of its positive and negative halves.
COORDINATES = {"latitude": (90, "N", "S"), "longitude": (180, "E", "W")}


def read_towers(text: str, unit: str, length_km: float) -> tuple[Tower, ...]:
    """The towers in order of distance. `unit` holds unless the distance's heading names its own."""
    table = read_table(text, HEADINGS, "distance")
    columns, rows = _layout(table)
    if len(rows) > MOST_TOWERS:
        raise InputError(f"The table has {len(rows)} rows, and a line takes at most {MOST_TOWERS} towers.")
    if SPAN_WORDS.intersection(words(heading := columns["distance"].heading).split()):
        raise InputError(f"The column {heading!r} holds spans. Give each tower's distance from the line's first end.")
    scale = Scale(length_unit(columns["distance"], unit))
    towers = []
    for number, cells in rows:
        try:
            if any(cells[table.width or len(ORDER) :]):
                raise InputError("it has more cells than columns. With decimal commas, separate cells by semicolons.")
            towers.append(_tower(cells_by_name(columns, cells), scale, length_km))
        except InputError as error:
            named = f" ({cells[0][:40]})" if cells[0] else ""
            raise InputError(f"Row {number}{named}: {error}") from error
    return tuple(sorted(towers, key=lambda tower: tower.at_km))


def towers_csv(line: Line | Branch) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["name", "distance_km", "latitude", "longitude"])
    for tower in line.towers:
        numbers = (tower.at_km, tower.latitude, tower.longitude)
        name = defused(tower.name)
        writer.writerow([name, *("" if number is None else figure(number, None) for number in numbers)])
    return text.getvalue()


def _layout(table: Table) -> tuple[Mapping[str, Column], Sequence[tuple[int, Sequence[str]]]]:
    if not table.columns:
        first = table.rows[0][1]
        # Headings in a language that is not known here: a row of words alone, over columns in the usual order.
        headed = len(table.rows) > 1 and not any(character.isdigit() for cell in first[1:] for character in cell)
        if not headed:
            return in_order(ORDER), table.rows
        return in_order(ORDER) | {"distance": Column(1, "".join(first[1:2]))}, table.rows[1:]
    if "name" in table.columns:
        return table.columns, table.rows
    if any(column.index == 0 for column in table.columns.values()):
        raise InputError("No column holds the towers' names. Head one of them 'name'.")
    return {**table.columns, "name": Column(0)}, table.rows


def _tower(cells: Mapping[str, str], scale: Scale, length_km: float) -> Tower:
    name = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", as_typed(cells.get("name", ""))).split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"shorten its name to {LONGEST_NAME} characters." if name else "it has no name. Give it one.")
    at_km = _distance_km(cells.get("distance", ""), scale)
    if at_km is None:
        stated = f"{cells['distance'][:40]!r} is not a number" if "distance" in cells else "it has no distance"
        raise InputError(f"{stated}. The columns are name, distance, latitude and longitude.")
    if not 0 <= at_km <= length_km + END_SLACK_KM:
        raise InputError(
            f"{kilometres(at_km)} is not on the line, which runs from 0 to {kilometres(length_km)}. "
            "Check the unit of distance, and the line's length."
        )
    position = {axis: _degrees(cells[axis], axis) for axis in COORDINATES if axis in cells}
    if len(position) == 1:
        raise InputError("give both its latitude and its longitude, or neither.")
    return Tower(name=name, at_km=at_km, **position)


def _distance_km(cell: str, scale: Scale) -> float | None:
    """A number in the table's unit, or with a unit of its own."""
    amount, unit = split_unit(cell)
    return (Scale(unit) if unit else scale).km(number_or_none(amount))


def _degrees(cell: str, axis: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a letter for the hemisphere."""
    bound, positive, negative = COORDINATES[axis]
    degrees = number_or_none(cell)
    if degrees is None:
        text = cell.upper().replace("−", "-")
        parts = [
            number_or_none(part)
            for part in re.split(r"[°º'′’\"″”:\s]+", text.strip(f"{positive}{negative}+- "))
            if part
        ]
        numbers = [part for part in parts if part is not None and part >= 0]
        if 0 < len(numbers) == len(parts) <= 3 and all(part < 60 for part in numbers[1:]):
            sign = -1 if negative in text or "-" in text else 1
            degrees = round(sign * sum(part / 60**place for place, part in enumerate(numbers)), 8)
    if degrees is None or abs(degrees) > bound:
        raise InputError(f"{cell[:40]!r} is not a {axis}. Give degrees from -{bound} to {bound} (WGS 84).")
    return degrees
