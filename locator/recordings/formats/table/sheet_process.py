"""A program that turns the workbook on its input into a JSON object of each sheet's cells as CSV.

calamine lays a sheet out densely before its size can be asked for, and a failed allocation ends its process. So it runs
here, apart, where one stray cell at XFD1048576 or a damaged file costs only this process.
"""

import csv
import io
import json
import sys
from contextlib import suppress
from datetime import date, time

from python_calamine import CalamineWorkbook, PasswordError

TOO_MANY_CELLS, HAS_PASSWORD = 3, 4
DELIMITER_LINE = "sep=;\n"
# calamine holds 32 bytes a cell, twice over while it reads, and its strings and lists come on top.
BYTES_A_CELL, BASE_BYTES = 150, 2**29


def _text(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    return value.isoformat() if isinstance(value, date | time) else str(value).strip()


def main(most_cells: int) -> int:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # macOS has no such limit, and a lower one may be in force
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (BASE_BYTES + BYTES_A_CELL * most_cells,) * 2)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        return HAS_PASSWORD
    tables = {}
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        most_cells -= (last_row + 1) * (last_column + 1)
        if most_cells < 0:
            return TOO_MANY_CELLS
        table = io.StringIO()
        rows = (map(_text, row) if row.count("") < len(row) else () for row in sheet.to_python(skip_empty_area=False))
        csv.writer(table, delimiter=";", lineterminator="\n").writerows(rows)
        tables[name] = DELIMITER_LINE + table.getvalue()
    sys.stdout.write(json.dumps(tables))
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
