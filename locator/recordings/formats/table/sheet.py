"""The cells of an Excel or OpenDocument workbook, as text."""

import json
import re
import subprocess
import sys

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.archive import Archive
from locator.recordings.formats.table.cells import Rows
from locator.recordings.formats.text import table_rows

ZIP_MARK, OLD_EXCEL_MARK = b"PK", b"\xd0\xcf\x11\xe0"
# Many times what a sound workbook takes on a busy machine.
LEAST_SECONDS, SECONDS_A_MB = 20.0, 10.0
DAMAGED = "It is not a workbook, or is damaged. Save it again, as .xlsx or .csv."
REMEDY = "Export a smaller part of it, and delete any stray cell far from the table."


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_MARK, OLD_EXCEL_MARK))


def sheets_of(data: bytes, *, keep_blank: bool = False) -> dict[str, Rows]:
    """The rows by the sheet's name. With `keep_blank`, they count as in a spreadsheet."""
    return {name: table_rows(table.decode(), keep_blank=keep_blank) for name, table in sheet_tables(data).items()}


def sheet_tables(data: bytes) -> dict[str, bytes]:
    """Each sheet as the bytes of a CSV file, by its name."""
    from locator.recordings.formats.table import sheet_process  # it loads calamine, which is seldom needed

    if not is_workbook(data):
        raise InputError(DAMAGED)
    if data.startswith(ZIP_MARK):
        # A workbook is a zip with the same limits, and its cells are counted far faster than they are parsed.
        limits.check_count(sum(part.count(b"<c ") for part in Archive(data).values()), limits.MOST_CELLS, "cells")
    command = [sys.executable, "-P", sheet_process.__file__, str(limits.MOST_CELLS)]
    most_s = LEAST_SECONDS + SECONDS_A_MB * len(data) / 2**20
    try:
        run = subprocess.run(command, input=data, capture_output=True, timeout=most_s, check=False)
    except subprocess.TimeoutExpired as error:
        raise InputError(DAMAGED) from error
    if run.returncode == sheet_process.HAS_PASSWORD:
        raise InputError("The workbook has a password. Save it without one.")
    if run.returncode == sheet_process.TOO_MANY_CELLS or re.search(rb"(?i)memory|cell limit", run.stderr):
        raise InputError(f"Its sheets span more than the limit of {limits.MOST_CELLS:,} cells. {REMEDY}")
    if run.returncode:
        raise InputError(DAMAGED)
    return {name: table.encode(errors="replace") for name, table in json.loads(run.stdout).items()}
