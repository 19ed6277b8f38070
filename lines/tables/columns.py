"""What a table's headings say: which quantity each column holds, and in which unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from locator.documents import InputError
from locator.recordings import table_rows

# A title or a few remarks may stand above the headings.
MOST_ROWS_ABOVE = 20
LENGTH_UNITS = {
    "km": ("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers", "км"),
    "mi": ("mi", "mile", "miles"),
    "m": ("m", "metre", "metres", "meter", "meters", "м"),
    "ft": ("ft", "foot", "feet"),
}
UNIT_OF_SPELLING = {spelling: unit for unit, spellings in LENGTH_UNITS.items() for spelling in spellings}
OTHER_LENGTH_UNITS = ("yd", "yard", "yards", "chain", "chains", "kft", "nmi", "nm", "cm", "mm", "percent", "pu")


@dataclass(frozen=True)
class Column:
    """`unit` is the heading's words after the quantity's name, such as "ohm per km"."""

    index: int
    heading: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """`rows` are numbered from 1, not counting blank ones. Without headings, `columns` is empty and `width` is 0."""

    columns: Mapping[str, Column]
    rows: Sequence[tuple[int, Sequence[str]]]
    ignored: Sequence[str] = ()
    width: int = 0


def read_table(text: str, names: Mapping[str, Sequence[str]], needed: str) -> Table:
    """Find the row of headings, which is the first without numbers that names the quantity `needed`."""
    rows = list(enumerate(table_rows(text), start=1))
    if not rows:
        raise InputError("The table is empty.")
    several_columns = any(sum(map(bool, cells)) > 1 for _, cells in rows)
    for position, (_, cells) in enumerate(rows[:MOST_ROWS_ABOVE]):
        title = several_columns and sum(map(bool, cells)) == 1
        if not title and _only_words(cells) and needed in _columns(cells, names):
            body = [(number, row) for number, row in rows[position + 1 :] if row != cells and not _is_total(row)]
            return _under(cells, body, names)
    return Table({}, rows)


def cells_by_name(columns: Mapping[str, Column], cells: Sequence[str]) -> dict[str, str]:
    return {name: cells[each.index] for name, each in columns.items() if each.index < len(cells) and cells[each.index]}


def in_order(names: Sequence[str]) -> dict[str, Column]:
    return {name: Column(index) for index, name in enumerate(names)}


def length_unit(column: Column, otherwise: str) -> str:
    """The unit of length that a heading names."""
    # In "Distance from M", M is a station.
    for word in reversed(re.sub(r"\bfrom \w+", "", words(column.heading)).split()):
        if word in OTHER_LENGTH_UNITS:
            raise unknown_unit(column, "km, mi, m or ft")
        if word in UNIT_OF_SPELLING:
            return UNIT_OF_SPELLING[word]
    return otherwise


def split_unit(cell: str) -> tuple[str, str | None]:
    """ "500 m" as its number and its unit of length."""
    number = cell.casefold().rstrip("".join(UNIT_OF_SPELLING))
    unit = UNIT_OF_SPELLING.get(cell.casefold().removeprefix(number))
    return (number if unit else cell), unit


def unknown_unit(column: Column, known: str) -> InputError:
    return InputError(f"The unit of the column {column.heading!r} is not known. Use {known}.")


def words(heading: str) -> str:
    """A heading in one spelling: "R₁ [Ω/km]" and "r1_ohm_per_km" both give "r1 ohm per km"."""
    text = unicodedata.normalize("NFKC", heading).casefold()
    for symbol, word in (("ω", " ohm "), ("μ", "u"), ("/", " per "), ("%", " percent "), ("p.u", "pu")):
        text = text.replace(symbol, word)
    return " ".join(re.findall(r"[^\W_]+", text)).replace("ohms", "ohm").replace("per unit", "pu")


def _under(headings: list[str], body: list[tuple[int, list[str]]], names: Mapping[str, Sequence[str]]) -> Table:
    if body and _is_units(body[0][1]):
        headings = [" ".join(pair).strip() for pair in zip_longest(headings, body.pop(0)[1], fillvalue="")]
    if not body:
        raise InputError("The table has headings, but no rows under them.")
    columns = _columns(headings, names)
    used = {column.index for column in columns.values()}
    ignored = [heading for index, heading in enumerate(headings) if heading and index not in used]
    return Table(columns, body, ignored, len(headings))


def _only_words(cells: Sequence[str]) -> bool:
    return not any(re.match(r"[-+.,]*\d", cell) for cell in cells)


def _is_units(cells: Sequence[str]) -> bool:
    return _only_words(cells) and any(words(cell) in (*UNIT_OF_SPELLING, *OTHER_LENGTH_UNITS) for cell in cells)


def _is_total(cells: Sequence[str]) -> bool:
    return words(cells[0]) in ("total", "sum")


def _columns(headings: Sequence[str], names: Mapping[str, Sequence[str]]) -> dict[str, Column]:
    """Each quantity takes the column with its earliest listed name. A heading serves one quantity only."""
    spelt = [words(heading) for heading in headings]
    found: dict[str, Column] = {}
    for quantity, spellings in names.items():
        taken = {column.index for column in found.values()}
        matches = (
            Column(index, headings[index], heading.partition(spelling)[2].strip())
            for spelling in spellings
            for index, heading in enumerate(spelt)
            if index not in taken and f" {spelling} " in f" {heading} "
        )
        if column := next(matches, None):
            found[quantity] = column
    return found
