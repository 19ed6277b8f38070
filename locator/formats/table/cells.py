"""Finds the samples among a table's cells, and turns them into numbers."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.errors import InputError
from locator.formats.dates import NS_PER_S, parse_clock
from locator.formats.text import number_or_none
from locator.recording import Clock

Rows = list[list[str]]

TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d:\d\d")
DATE = re.compile(r"\d{1,4}[/.-]\d{1,2}[/.-]\d{1,4}")
# A number that is one thing with a decimal point, and a thousand times that with a decimal comma.
TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
DAY_NS = 86_400 * NS_PER_S
NO_SAMPLES = "It is not a table of samples: no column holds numbers. Give one row a sample, and one column a channel."


@dataclass(frozen=True)
class Layout:
    first_row: int  # of samples
    numbers: tuple[int, ...]  # the columns that hold them
    clock: int | None  # a column of times of day, with or without dates


def cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def find_layout(rows: Rows) -> Layout:
    """Judged from the table's first rows, of which the later ones are surely samples."""
    later = rows[len(rows) // 2 :][-100:]
    kinds = Counter((column, _kind(text)) for row in later for column, text in enumerate(row) if text)
    numbers = sorted(at for (at, kind), count in kinds.items() if kind == "number" and 2 * count >= len(later))
    clock = min((at for (at, kind), count in kinds.items() if kind == "time" and 2 * count > len(later)), default=None)
    if not numbers:
        raise InputError(NO_SAMPLES)
    # Text just left of the numbers, where samples have none, is a heading's label.
    beside = numbers[0] - 1
    labelled = beside >= 0 and sum(bool(cell(row, beside)) for row in later) < len(later) / 2

    def is_sample(row: list[str]) -> bool:
        if clock is not None:
            return _kind(cell(row, clock)) == "time"
        found = [_kind(cell(row, column)) for column in numbers]
        whole = len(row) > numbers[-1] and found.count("text") < max(1, len(found) / 2)
        return found[0] == "number" and whole and not (labelled and cell(row, beside))

    first_row = next(
        (at for at, row in enumerate(rows) if is_sample(row) and all(map(is_sample, rows[at : at + 2]))), None
    )
    if first_row is None:
        raise InputError(NO_SAMPLES)
    return Layout(first_row, tuple(numbers), clock)


def _kind(text: str) -> str:
    if number_or_none(text) is not None:
        return "number"
    if TIME_OF_DAY.search(text[:40]):
        return "time"
    return "blank" if text.lower().lstrip("+-") in ("", "nan", "na", "n/a", "#n/a", "inf", "null") else "text"


def sample_rows(rows: Rows, layout: Layout) -> Rows:
    """Without the notes, repeated headings and totals that stand among or below the samples."""
    if layout.clock is not None:
        return [row for row in rows[layout.first_row :] if _kind(cell(row, layout.clock)) == "time"]
    return [
        row
        for row in rows[layout.first_row :]
        if _kind(cell(row, layout.numbers[0])) != "text"
        and any(_kind(cell(row, at)) == "number" for at in layout.numbers)
    ]


def numbers_of(rows: Rows, columns: tuple[int, ...]) -> Floats:
    """A mark that could be decimal or could group thousands is read as the table's other numbers use it."""
    sure = Counter(
        re.findall("[.,]", text)[-1]
        for row in rows[:1000]
        for text in (cell(row, column) for column in columns)
        if re.fullmatch(r"[^:]{0,30}[.,]\d+([eE].*)?", text) and not TWO_WAYS.fullmatch(text)
    )
    decimal = sure.most_common(1)[0][0] if sure else None
    return np.array([[_number(cell(row, column), decimal) for column in columns] for row in rows]).reshape(
        -1, len(columns)
    )


def _number(text: str, decimal: str | None) -> float:
    if decimal and (match := TWO_WAYS.fullmatch(text)) and match[1] != decimal:
        text = text.replace(match[1], "")
    number = number_or_none(text)
    return np.nan if number is None else number


def times_of(rows: Rows, column: int) -> tuple[Floats, Clock]:
    """Seconds from the first row, and that row's clock if it has a date, there or in the column before."""
    first = rows[0][column]
    date = cell(rows[0], column - 1) if column and DATE.fullmatch(cell(rows[0], column - 1)) else ""
    clock = parse_clock(first if DATE.match(first) else f"{date} {first}")
    stamps_ns = [parse_clock("1970-01-01 " + DATE.sub("", row[column], 1).lstrip("T, ")).start_ns for row in rows]
    times_ns = np.array([np.nan if stamp is None else stamp for stamp in stamps_ns])
    return (times_ns - times_ns[0] + DAY_NS / 2) % DAY_NS / NS_PER_S - DAY_NS / 2 / NS_PER_S, clock
