"""The stored lines as a CSV file or a workbook."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from lines.models import Line
from lines.network.layout import COLUMNS, LISTS, NOT_SYNCHRONISED, TOLERANCES, part_of
from lines.number_format import figure
from lines.tables.formulas import defused

Cell = str | float | None
WIDEST_NAME = 28


def namesakes(lines: Iterable[Line]) -> dict[str, list[Line]]:
    """By their name whatever its case, the oldest first. The `namesake` column counts in this order."""
    found = defaultdict(list)
    for line in sorted(lines, key=lambda line: line.pk):
        found[line.name.casefold()].append(line)
    return dict(sorted(found.items()))


def as_csv(lines: Iterable[Line]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_as_text, row) for row in _table(lines))
    # The byte-order mark tells Excel that the names are in UTF-8.
    return text.getvalue().encode("utf-8-sig")


def as_workbook(lines: Iterable[Line]) -> bytes:
    import openpyxl  # slow to import, and seldom needed
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Lines")
    sheet.freeze_panes = "B2"

    def cell(value: Cell) -> Any:
        if not isinstance(value, str):
            return value
        # XML cannot hold these two, and a cell of this type is never run as a formula.
        text = WriteOnlyCell(sheet, re.sub("[\ufffe\uffff]", "\ufffd", value))
        text.data_type, text.number_format = "s", "@"
        return text

    for number, row in enumerate(_table(lines)):
        for index, heading in enumerate(() if number else map(str, row), 1):
            width = WIDEST_NAME if heading in ("line", "name") else max(len(heading) + 2, 12)
            sheet.column_dimensions[get_column_letter(index)].width = width
        sheet.append([cell(value) for value in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def _table(lines: Iterable[Line]) -> Iterator[list[Cell]]:
    groups = namesakes(lines).values()
    columns = [name for name in COLUMNS if name != "namesake" or any(len(group) > 1 for group in groups)]
    yield list(columns)
    for group in groups:
        for number, line in enumerate(group, 1):
            key = {"line": line.name, "namesake": number if len(group) > 1 else None}
            for values in _rows(line.document):
                row = values | key
                yield [("no", "yes")[each] if isinstance(each, bool) else each for each in map(row.get, columns)]


def _rows(line: dict[str, Any]) -> Iterator[dict[str, Any]]:
    stated = line.get("tolerance", {})
    tolerances = {column: stated.get(name) for column, name in TOLERANCES.items()}
    if stated.get("clock_us", 0) is None:
        tolerances["tolerance_clock_us"] = NOT_SYNCHRONISED
    yield line | tolerances | {"part": "line", "name": None}
    yield from _parts(line, None)


def _parts(leg: dict[str, Any], branch: str | None) -> Iterator[dict[str, Any]]:
    # The towers come after the rest, which would be lost among them, and a branch's rows come last.
    for listed in sorted(LISTS, key=lambda name: (name == "branches", name == "towers")):
        for item in leg.get(listed, ()):
            yield item | {"part": part_of(listed), "branch": branch}
            if listed == "branches":
                yield from _parts(item, item["name"])


def _as_text(value: Cell) -> str:
    return "" if value is None else defused(value) if isinstance(value, str) else figure(value, None)
