"""Text as engineers have it: any encoding, decimal commas, and tables with any delimiter."""

import csv
import io
import math
import re
import unicodedata
from collections import Counter

from locator.documents.errors import InputError
from locator.recordings.formats.encoding import decode

__all__ = ["decode", "delimiter_of", "lines_of", "number_or_none", "parse_number", "table_rows"]

# In order of trust: a comma may be a decimal mark, and a tab never is.
DELIMITERS = "\t;|,"
SNIFFED_LINES = 600
STATED_DELIMITER = re.compile(r'"?sep=([\t;|,])"?')
DECIMAL = re.compile(r"-?\d+\.?\d*", re.ASCII)
PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
GROUPED_NUMBER = re.compile(r"[+-]?\d{1,3}(?P<mark>[ ,.'’])\d{3}((?P=mark)\d{3})*(?P<fraction>(?!(?P=mark))[.,]\d*)?")


def number_or_none(text: str) -> float | None:
    """The finite number in a cell, or None. One comma alone is a decimal mark, so "1,234" is 1.234."""
    if len(text) < 20 and DECIMAL.fullmatch(text):
        return float(text)
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    plain = re.sub(r"(?<=[\d.])[dD](?=[+-]\d)", "e", text.replace(",", "."))
    if not PLAIN_NUMBER.fullmatch(plain) and (grouped := GROUPED_NUMBER.fullmatch(text)):
        plain = text.replace(grouped["mark"], "").replace(",", ".")
    if not PLAIN_NUMBER.fullmatch(plain):
        return None
    number = float(plain)
    return number if math.isfinite(number) else None


def parse_number(text: str) -> float:
    """A typed number, with a decimal point or comma and any grouping of thousands."""
    number = number_or_none(text)
    if number is None:
        raise InputError(f"{text.strip()[:40]!r} is not a number. Write it like 12.5 or 12,5.")
    return number


def lines_of(text: str) -> list[str]:
    """The lines that are not blank, stripped. Unlike `splitlines`, only CR and LF end a line."""
    return [stripped for line in text.replace("\r", "\n").split("\n") if (stripped := line.strip())]


def delimiter_of(lines: list[str]) -> str | None:
    """What separates the cells, judged below any heading. None stands for runs of spaces."""
    if stated := STATED_DELIMITER.fullmatch(lines[0] if lines else ""):
        return stated[1]
    unquoted = [re.sub(r'"[^"]*"', "_", line[:10_000]) for line in lines[:SNIFFED_LINES]]
    for sample in (unquoted[len(unquoted) // 2 :], unquoted):
        for delimiter in DELIMITERS:
            if 2 * sum(delimiter in line for line in sample) > len(sample):
                is_decimal = delimiter == "," and _commas_are_decimal(unquoted)
                return None if is_decimal else delimiter
    return None


def _commas_are_decimal(lines: list[str]) -> bool:
    """Whether the lines read like "0,1 2,5", or are one such number each under a heading of one cell."""
    if len(lines) > 2 and "," not in lines[0] and all(map(_is_comma_number, lines[1:])):
        return True
    spaced = Counter(len(cells := line.split()) > 1 and all(map(_is_comma_number, cells)) for line in lines)
    return spaced[True] > spaced[False]


def _is_comma_number(cell: str) -> bool:
    return re.fullmatch(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?", cell) is not None


def table_rows(text: str, *, keep_blank: bool = False) -> list[list[str]]:
    """The stripped cells of a pasted or CSV table. With `keep_blank`, rows count as in a spreadsheet."""
    text = text.lstrip("\ufeff").replace("\x00", "")
    lines = lines_of(text[: 2**20])
    delimiter = delimiter_of(lines)
    if lines and STATED_DELIMITER.fullmatch(lines[0]):
        text = re.sub(r"\A(\r\n|\r|\n)", "", text.partition(lines[0])[2])
    if delimiter is None and "\t" in text:
        delimiter = "\t"
    try:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter or " ", skipinitialspace=True)
        rows = [[cell.strip() for cell in row if cell or delimiter] for row in reader]
    except (csv.Error, ValueError) as error:
        raise InputError("The table cannot be split into cells. Look for a quotation mark left open.") from error
    return [row if delimiter else _with_units_joined(row) for row in rows if keep_blank or any(row)]


def _with_units_joined(words: list[str]) -> list[str]:
    """Where spaces separate the cells, "Time (s)" is still one."""
    cells: list[str] = []
    for word in words:
        if cells and word[:1] in "([" and cells[-1][-1:] not in ")]":
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
