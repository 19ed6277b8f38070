"""Finds the samples among a table's cells, and turns them into numbers."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.dates import NS_PER_S, parse_clock
from locator.recordings.formats.text import number_or_none
from locator.recordings.formats.units import electrical_unit, seconds_per

Rows = list[list[str]]

TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d:\d\d")
DRESSED = re.compile(r"(?:\((?P<bracketed>[\d., ]+)\)|(?P<number>.*?\d)(?P<minus>-)?)\s*(?P<unit>[^\W\d]{1,3})?")
FRACTION = re.compile(r"([.,])\d+([eE].*|\D*)$")
# A number that is one thing with a decimal point, and a thousand times that with a decimal comma.
TWO_WAYS = re.compile(r"^[(+-]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
SPREADSHEET_ERROR = re.compile(r"#[^\s#]{1,12}[!?]|#N/[AVD]|#{3,}|Err:\d+|nan|null", re.IGNORECASE)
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
    limits.check_count(max(map(len, rows), default=0), limits.MOST_COLUMNS, "columns")
    later = rows[len(rows) // 2 :][-100:]
    kinds = Counter((column, _kind(text)) for row in later for column, text in enumerate(row) if text)
    numbers = sorted(at for (at, kind), count in kinds.items() if kind == "number" and 4 * count >= len(later))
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
    while first_row and _has_spoilt_cell(rows[first_row - 1], numbers, clock):
        first_row -= 1
    return Layout(first_row, tuple(numbers), clock)


def _has_spoilt_cell(row: list[str], numbers: list[int], clock: int | None) -> bool:
    """Whether a row just above the samples is one of them. A heading may hold numbers too: channels, or a setting."""
    texts = [cell(row, column) for column in numbers]
    values = [text for text in texts if _kind(text) == "number"]
    if clock is not None or not values or len(row) <= numbers[-1] or any(row[: numbers[0]]):
        return False
    if all(text in values or SPREADSHEET_ERROR.fullmatch(text) for text in texts):
        return True
    if len(values) < len(texts) - 1 or all(re.fullmatch(r"\d{1,2}", text) for text in values):
        return False
    odd = next(text for text in texts if text not in values)
    is_no_label = _kind(odd) == "blank" or re.search(r"\d[.,]\d+$", odd[-30:])
    return bool(is_no_label) or (len(set(values)) > 2 and not re.search(r"[^\W\d]{4}", odd))


def _kind(text: str) -> str:
    if _reading(text):
        return "number"
    if TIME_OF_DAY.search(text[:40]):
        return "time"
    return "blank" if text.lower().lstrip("+-") in ("", "nan", "na", "n/a", "#n/a", "inf", "null") else "text"


def sample_rows(rows: Rows, layout: Layout) -> Rows:
    """Without the repeated headings among the samples, and the notes and totals below them."""
    if layout.clock is not None:
        return [row for row in rows[layout.first_row :] if _kind(cell(row, layout.clock)) == "time"]
    last = max(at for at in range(layout.first_row, len(rows)) if _kind(cell(rows[at], layout.numbers[0])) == "number")
    return [row for row in rows[layout.first_row : last + 1] if not _is_note(row, layout)]


def _is_note(row: list[str], layout: Layout) -> bool:
    if len(layout.numbers) == 1 or _kind(cell(row, layout.numbers[0])) != "text":
        return False
    return not any(_kind(cell(row, column)) == "number" for column in layout.numbers)


def _reading(text: str, decimal: str | None = None) -> tuple[float, str] | None:
    """A cell's number and its unit, if it has one. Spreadsheets may write a negative as (5) or 5-."""
    if decimal and (grouped := TWO_WAYS.search(text)) and grouped[1] != decimal and decimal not in text:
        text = text.replace(grouped[1], "")
    if (number := number_or_none(text)) is not None:
        return number, ""
    match = DRESSED.fullmatch(text[:60])
    if not match or (number := number_or_none(match["bracketed"] or match["number"])) is None:
        return None
    unit = match["unit"] or ""
    if unit and not _scale(unit):
        return None
    return -number if match["bracketed"] or match["minus"] else number, unit


def _scale(unit: str) -> float | None:
    electrical = electrical_unit(unit)
    return electrical.factor if electrical else seconds_per(unit)


def decimal_mark(rows: Rows, columns: tuple[int, ...]) -> str | None:
    """The mark in those of the table's numbers that can be read only one way."""
    texts = (cell(row, column)[:60] for row in rows[:1000] for column in columns)
    marks = Counter(match[1] for text in texts if not TWO_WAYS.search(text) and (match := FRACTION.search(text)))
    return marks.most_common(1)[0][0] if marks else None


def numbers_of(rows: Rows, column: int, decimal: str | None) -> tuple[Floats, str]:
    """A column's values, in the first unit that its cells state."""
    readings = [_reading(cell(row, column), decimal) or (np.nan, "") for row in rows]
    scales = {unit: _scale(unit) or 1.0 for unit in dict.fromkeys(unit for _, unit in readings if unit)}
    first = next(iter(scales), "")
    return np.array([number * (scales[unit] / scales[first]) if unit else number for number, unit in readings]), first


def times_of(rows: Rows, column: int) -> tuple[Floats, str]:
    """Seconds from the earliest row, and that row's date and time. The date may stand in the column before."""
    stamps_ns = [parse_clock("1970-01-01 " + _time_of_day(row[column])).start_ns for row in rows]
    times_ns = np.array([np.nan if stamp is None else stamp for stamp in stamps_ns])
    earliest = int(np.argmax(np.isfinite(times_ns)))
    times_s = ((times_ns - times_ns[earliest] + DAY_NS / 2) % DAY_NS - DAY_NS / 2) / NS_PER_S
    if np.sum(np.diff(times_s) < 0) > len(rows) / 10:
        earliest = int(np.nanargmin(times_s))
    first = rows[earliest][column]
    dated = first if _time_of_day(first) != first or not column else f"{rows[earliest][column - 1]} {first}"
    return times_s - times_s[earliest], dated


def _time_of_day(text: str) -> str:
    match = TIME_OF_DAY.search(text[:40])
    return text[match.start() :] if match else ""
