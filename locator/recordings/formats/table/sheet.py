"""The cells of an Excel workbook, as text."""

import io
import warnings
from collections.abc import Iterable
from datetime import datetime, time

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.archive import Archive
from locator.recordings.formats.table.cells import Rows


def sheets_of(data: bytes, *, keep_blank: bool = False) -> dict[str, Rows]:
    """The rows by the sheet's name. With `keep_blank`, they count as in a spreadsheet."""
    import openpyxl  # slow to import, and seldom needed

    # A workbook is a zip with the same limits, and its cells are counted far faster than they are parsed.
    limits.check_count(sum(part.count(b"<c ") for part in Archive(data).values()), limits.MOST_CELLS, "cells")
    # It warns of styles and extensions that it skips. `catch_warnings` is not safe in a server's threads.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets: dict[str, Rows] = {}
        cells = 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                cells += len(row) + 1
                limits.check_count(cells, limits.MOST_CELLS, "cells or more")
                if any(texts := _texts(row)) or keep_blank:
                    sheets[sheet.title].append(texts)
        return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged workbook
        raise InputError("It is not an Excel workbook, or is damaged. Save it again, as .xlsx or .csv.") from error


def _texts(row: Iterable[object]) -> list[str]:
    return [
        value.isoformat() if isinstance(value, datetime | time) else "" if value is None else str(value).strip()
        for value in row
    ]
