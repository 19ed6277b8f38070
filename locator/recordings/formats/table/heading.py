"""What the rows above or beside a table's samples say: names, units and the rate."""

import re
from collections.abc import Iterator

from locator.recordings.formats.columns import stated_rate_hz, stated_velocity_km_per_ms
from locator.recordings.formats.table.cells import Layout, Rows, cell
from locator.recordings.formats.text import number_or_none
from locator.recordings.formats.units import (
    electrical_unit,
    is_in_cycles,
    is_other_unit,
    metres_per,
    seconds_per,
    split_unit,
)

NAME_KEY = re.compile(r"source|trace ?name|signal ?name|channel ?name", re.IGNORECASE)
UNIT_KEY = re.compile(r"vertical units?|vunit|y_unit_label|units?", re.IGNORECASE)
TIME_UNIT_KEY = re.compile(r"horizontal units?|hunit", re.IGNORECASE)
SETTING_KEY = re.compile(r"(horizontal|vertical) ", re.IGNORECASE)
DATE_OR_TIME = re.compile(r"\d+[/:-]\d+[/:-][\d.]+")
NOTE_ROWS = 40


def labels_of(rows: Rows, layout: Layout) -> list[tuple[str, str]]:
    """A name and a unit for each column of numbers."""
    above = [_uncommented(row, layout) for row in rows[: layout.first_row]]
    names: list[str] = []
    units: list[str] = []
    for row in reversed(above[-3:]):
        cells = [cell(row, column) for column in layout.numbers]
        if SETTING_KEY.match(row[0]) or not any(text.strip("-–—") for text in cells):
            continue
        if not units and _are_units(cells):
            units = cells
        elif _are_names(cells) and not any(
            stated_rate_hz(*note) or stated_velocity_km_per_ms(*note)
            for note in _notes([row[: max(2, layout.numbers[-1] + 1)]])
        ):
            names = cells
            break
    notes = [[text for text in row if text] for row in _beside(rows, layout)]
    count = len(layout.numbers)
    names = names or _noted(notes, NAME_KEY, count)
    noted_units = _noted(notes, UNIT_KEY, count)
    noted_units[0] = noted_units[0] or _noted(notes, TIME_UNIT_KEY, 1)[0]
    labels = []
    for at, (name, unit) in enumerate(map(split_unit, names)):
        stated = units[at].strip("()[]") if units and _is_unit(units[at]) else ""
        labels.append((name or f"Column {at + 1}", unit or stated or noted_units[at]))
    return labels


def rate_of(rows: Rows, layout: Layout) -> float | None:
    return next((rate_hz for note in _notes(_beside(rows, layout)) if (rate_hz := stated_rate_hz(*note))), None)


def velocity_of(rows: Rows, layout: Layout) -> float | None:
    """In km/ms, as a reflectometer was set."""
    return next(filter(None, (stated_velocity_km_per_ms(*note) for note in _notes(_beside(rows, layout)))), None)


def _beside(rows: Rows, layout: Layout) -> Rows:
    """The rows above the samples, and the cells to their left where some oscilloscopes put their settings."""
    left = [row[: layout.numbers[0]] for row in rows[layout.first_row : layout.first_row + NOTE_ROWS]]
    return rows[: layout.first_row] + left


def _notes(rows: Rows) -> Iterator[tuple[str, str]]:
    """Each cell with the next in its row and the one below it, and each cell that reads "key: value"."""
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        for column, text in enumerate(row):
            # The value's unit may stand in a cell of its own.
            yield text, f"{cell(row, column + 1)} {cell(row, column + 2)}"
            yield text, cell(row, column + 1)
            if column >= 2 and text.lower() == "increment":
                yield text, cell(below, column)
        for text in (*row, " ".join(row)):
            if stated := re.fullmatch(r"([^:=]{1,60})[:=](.{1,40})", text):
                yield stated[1], stated[2]


def _noted(notes: Rows, key: re.Pattern[str], count: int) -> list[str]:
    """The values of a keyed row, by column. Where they are too few, the first column is the time's, and has none."""
    values = next((row[1:] for row in notes if len(row) > 1 and key.fullmatch(row[0])), [])[:count]
    return values if len(values) == count else ["", *values, *[""] * count][:count]


def _uncommented(row: list[str], layout: Layout) -> list[str]:
    if row[0] in ("#", "%", "//") and len(row) > layout.numbers[-1] + 1:
        return row[1:]
    return [row[0].lstrip("#%/ ") or row[0], *row[1:]]


def _is_unit(text: str) -> bool:
    is_scale = is_in_cycles(text) or metres_per(text) or text.strip("()[]").lower() in ("pu", "p.u.")
    return bool(electrical_unit(text) or seconds_per(text) or is_other_unit(text) or is_scale)


def _are_units(cells: list[str]) -> bool:
    """Names of phases such as A, B, C or R, S, T hold one that looks like a unit, but never more."""
    stated = [text for text in cells if text]
    others = [
        text for text in stated if not _is_unit(text) and text.lower() not in ("sequence", "counter", "value", "-")
    ]
    return any(map(_is_unit, stated)) and 4 * len(others) < len(stated)


def _are_names(cells: list[str]) -> bool:
    """A small whole number may name an oscilloscope's channel, but any other number is a setting's value."""
    settings = [text for text in cells if number_or_none(text.rpartition(":")[2]) is not None]
    settings = [text for text in settings if not re.fullmatch(r"(.*:)?\d{1,2}", text)]
    settings += filter(DATE_OR_TIME.fullmatch, cells)
    return not settings and 2 * sum(map(bool, cells)) > len(cells) - (len(cells) > 2 or not cells[0])
