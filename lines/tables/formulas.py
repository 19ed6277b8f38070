"""Keeps users' text from running as a formula when a spreadsheet opens a CSV file."""

import re

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first. Some split at semicolons
# or tabs, whatever the quotes say. Text that has its own apostrophe there gets another, so that it reads back the same.
CELL_START = r"(^|[;\t\r\n])"
FORMULA = r"(?=[\s\"']*[=+\-@＝＋－＠])"


def defused(text: str) -> str:
    return re.sub(CELL_START + FORMULA, r"\1'", text)


def as_typed(text: str) -> str:
    """Undoes `defused`."""
    return re.sub(CELL_START + "'" + FORMULA, r"\1", text)
