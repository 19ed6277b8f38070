"""A file's cells as rows of values in the document's units, each with its number in the spreadsheet."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from lines.network.layout import (
    END_COLUMNS,
    KEY_COLUMNS,
    LINE_COLUMNS,
    LIST_OF_PART,
    LISTS,
    NOT_SYNCHRONISED,
    NUMBERS,
    SPELLINGS,
    Column,
    columns_of,
    lists_of,
    values_of,
)
from lines.tables.columns import MOST_ROWS_ABOVE, words
from lines.tables.formulas import as_typed
from lines.tables.pasting import kind_of_section
from lines.uploads import WORKBOOK_SIGNATURES, is_encoding_guessed
from locator.documents import Branch, InputError
from locator.recordings import decode, parse_number, sheets_of, table_rows

MOST_ROWS = 250_000
# Enough to show each kind of mistake. A wrong file is then refused without reading the rest.
MOST_PROBLEMS = 100
ALLOWED = {
    part: {*KEY_COLUMNS, *LINE_COLUMNS, *values_of(LISTS[listed]), *(END_COLUMNS if part == "section" else ())}
    for part, listed in LIST_OF_PART.items()
} | {"line": {"line", "namesake", "part", *LINE_COLUMNS}}


@dataclass(frozen=True)
class Row:
    number: int
    part: str
    values: dict[str, Any]


@dataclass(frozen=True, order=True)
class Problem:
    row: int
    line: str
    message: str


@dataclass
class Sheet:
    """`lines` holds the rows of each line, by its name in lower case and its number among its namesakes."""

    headings: dict[str, str]
    remarks: list[str]
    lines: dict[tuple[str, int | None], list[Row]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def read_sheet(content: bytes) -> Sheet:
    is_workbook = content.startswith(WORKBOOK_SIGNATURES)
    tables = sheets_of(content, keep_blank=True) if is_workbook else {"": _text_rows(decode(content))}
    name, start = _table_of_lines(tables)
    headings, *body = tables[name][start:]
    if len(body) > MOST_ROWS and (count := sum(map(any, body))) > MOST_ROWS:
        raise InputError(f"It has {count:,} rows, and the limit is {MOST_ROWS:,}. Import some lines at a time.")
    columns = columns_of(headings)
    sheet = Sheet({column.name: column.heading for column in columns.values()}, [])
    if others := [heading for index, heading in enumerate(headings) if heading and index not in columns]:
        sheet.remarks.append(f"These columns are not used: {', '.join(others[:30])}.")
    if others := [other for other, rows in tables.items() if other != name and any(map(any, rows))]:
        sheet.remarks.append(f"Only the sheet {name} is read, and not {', '.join(others[:30])}.")
    if not is_workbook and is_encoding_guessed(content):
        sheet.remarks.append("The file's encoding had to be guessed. If a name reads wrongly, save it as “CSV UTF-8”.")
    for number, cells in enumerate(body, start + 2):
        if any(cells) and cells != headings and len(sheet.problems) < MOST_PROBLEMS:
            _add(sheet, number, cells, len(headings), columns, str if is_workbook else as_typed)
    if not (sheet.lines or sheet.problems):
        raise InputError("The table has headings, but no rows under them.")
    return sheet


def _text_rows(text: str) -> list[list[str]]:
    """The headings tell the delimiter. The rows can't, since each repeats a line's name, which may hold any mark."""
    text = re.sub(r'\A\ufeff?("?sep=."?(\r\n|\r|\n))?', "", text)
    for delimiter in ",;\t|":
        if any(map(_is_headings, table_rows(f"sep={delimiter}\n{text[:50_000]}")[:MOST_ROWS_ABOVE])):
            return table_rows(f"sep={delimiter}\n{text}", keep_blank=True)
    return []


def _is_headings(cells: Sequence[str]) -> bool:
    known = {SPELLINGS.get(words(cell[:100])) for cell in cells}
    return "line" in known and sum(map(bool, cells)) > 1


def _table_of_lines(tables: dict[str, list[list[str]]]) -> tuple[str, int]:
    """The sheet's name, and the index of its headings."""
    for name, rows in tables.items():
        for index, cells in enumerate(rows[:MOST_ROWS_ABOVE]):
            if _is_headings(cells):
                return name, index
    raise InputError("No row of headings has a column “line”. Export the network to get a table to fill in.")


def _add(
    sheet: Sheet, number: int, cells: Sequence[str], width: int, columns: dict[int, Column], typed: Callable[[str], str]
) -> None:
    given = {columns[index]: typed(cell) for index, cell in enumerate(cells) if cell and index in columns}
    line = " ".join(next((text for column, text in given.items() if column.name == "line"), "").split())
    try:
        if any(cells[width:]):
            raise InputError("It has more cells than there are headings. Put quotes around a cell that holds a comma.")
        if not given:
            return
        if not line:
            raise InputError("It names no line. Give the line's name in every row.")
        row = _row(number, given)
    except InputError as error:
        sheet.problems.append(Problem(number, line, str(error)))
    else:
        row.values["line"] = line
        sheet.lines.setdefault((line.casefold(), row.values.get("namesake")), []).append(row)


def _row(number: int, given: dict[Column, str]) -> Row:
    values = {column.name: _value(column, text) for column, text in given.items()}
    part = words(values.get("part", "section"))
    if part not in ALLOWED:
        raise InputError(f"{values['part'][:40]!r} is not a part. Write one of: {', '.join(ALLOWED)}.")
    if stray := [column.heading for column in given if column.name not in ALLOWED[part]]:
        raise InputError(f"A {part} has no {stray[0]!r}. Empty that cell, or correct the row's part.")
    if part == "branch" and "branch" in values and values.setdefault("name", values["branch"]) == values["branch"]:
        del values["branch"]
    if "branch" in values and LIST_OF_PART[part] not in lists_of(Branch):
        raise InputError(f"A {part} belongs to the main route. Empty the cell under 'branch'.")
    for column in given:
        if column.is_for_whole_section:
            if values.get("length_km", 0) <= 0:
                raise InputError(f"{column.heading!r} is for the whole section. Give the section's length too.")
            values[column.name] = _rounded(values[column.name] / values["length_km"])
    return Row(number, part, values)


def _value(column: Column, text: str) -> Any:
    if column.name == "kind":
        return kind_of_section(text) or text
    if column.name == "voltage_transformer":
        return text.casefold()
    if column.name not in NUMBERS:
        return " ".join(text.split())
    if column.name == "tolerance_clock_us" and text.casefold() == NOT_SYNCHRONISED:
        return None
    try:
        number = parse_number(text)
    except InputError as error:
        raise InputError(f"{column.heading}: {error}") from error
    if column.name == "namesake":
        if number < 1 or not number.is_integer():
            raise InputError(f"{column.heading}: count the lines of one name 1, 2, 3, from the oldest.")
        return int(number)
    return number if column.factor == 1 else _rounded(number * column.factor)


def _rounded(number: float) -> float:
    """Without the digits that a conversion's arithmetic adds."""
    return float(f"{number:.12g}")
