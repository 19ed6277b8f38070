"""Tables of samples from oscilloscopes, simulators and spreadsheets: delimited text or Excel workbooks."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.columns import Column, recording_of
from locator.recordings.formats.dates import parse_either_order
from locator.recordings.formats.names import suffix
from locator.recordings.formats.numbers import narrow, read_rows
from locator.recordings.formats.table.cells import (
    NO_SAMPLES,
    Layout,
    Rows,
    decimal_mark,
    find_layout,
    numbers_of,
    sample_rows,
    times_of,
)
from locator.recordings.formats.table.heading import labels_of, rate_of, velocity_of
from locator.recordings.formats.table.sheet import is_workbook, sheet_tables
from locator.recordings.formats.text import decode, delimiter_of, lines_of, table_rows
from locator.recordings.recording import Recording

WORKBOOKS = ("xlsx", "xlsm", "xlsb", "xls", "ods")
SUFFIXES = ("csv", "tsv", "txt", "tab", "prn", "asc", "adf", "lvm", "out", *WORKBOOKS)
# The layout is judged from this much of a table, and a longer one is read at numpy's speed if it is plain.
HEAD_BYTES = 2**18
HEAD_ROWS = 1000
MOST_PLAIN_HOLES = 0.01
# So few rows of so many cells cannot be samples: each row is a channel.
MOST_CHANNEL_ROWS, LEAST_SAMPLE_COLUMNS = 16, 48


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    return ()


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    # Many programs write plain text under a workbook's extension.
    data = files[name]
    is_text = suffix(name) not in WORKBOOKS or (suffix(name) == "xls" and not is_workbook(data) and b"\n" in data)
    return _read_text("table", narrow(data)) if is_text else _read_workbook(data)


def _read_text(format_name: str, data: bytes) -> Recording:
    is_long = len(data) > HEAD_BYTES and data.count(b"\n", 0, HEAD_BYTES) > MOST_CHANNEL_ROWS
    if is_long and (recording := _read_plain(format_name, data)):
        return recording
    if format_name == "table":  # a workbook's cells have been counted
        limits.check_count(len(data) // 8, limits.MOST_CELLS, "cells, with text among the numbers,")
    return _read_cells(format_name, table_rows(decode(data)))


def _read_workbook(data: bytes) -> Recording:
    recordings, refusal = {}, InputError(NO_SAMPLES)
    format_name = "OpenDocument workbook" if b"opendocument" in data[:100] else "Excel workbook"
    for title, text in sheet_tables(data).items():
        try:
            recordings[title] = _read_text(format_name, text)
        except InputError as error:
            refusal = error
    if not recordings:
        raise refusal
    title = max(recordings, key=lambda title: recordings[title].samples)
    if len(recordings) == 1:
        return recordings[title]
    warning = f"Several sheets hold numbers, and only “{title}” was read. Save each recording as a file of its own."
    return replace(recordings[title], warnings=(*recordings[title].warnings, warning))


def _read_cells(format_name: str, rows: Rows) -> Recording:
    if 1 < len(rows) <= MOST_CHANNEL_ROWS and min(map(len, rows)) >= LEAST_SAMPLE_COLUMNS:
        rows = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
    layout = find_layout(rows[:HEAD_ROWS])
    limits.check_count(len(rows) * len(layout.numbers), limits.MOST_CELLS, "cells")
    samples = sample_rows(rows, layout)
    columns = _columns(rows, layout, samples)
    if layout.clock is None:
        return recording_of(format_name, columns, rate_of(rows, layout), velocity_of(rows, layout))
    times_s, start = times_of(samples, layout.clock)
    # A column of elapsed time, where there is one too, comes first and is the finer.
    recording = recording_of(format_name, [*columns, Column("time", "s", times_s)], rate_of(rows, layout))
    return replace(recording, clock=parse_either_order(start, month_first=False, in_doubt=True))


def _read_plain(format_name: str, data: bytes) -> Recording | None:
    """A long table with nothing but numbers below its heading. None if it needs reading cell by cell."""
    head = data[: data.rfind(b"\n", 0, HEAD_BYTES) + 1]
    rows = table_rows(decode(head))
    layout = find_layout(rows[:HEAD_ROWS])
    delimiter = delimiter_of(lines_of(decode(head)))
    has_both_marks = delimiter != "," and data.find(b",", len(head)) > 0 and data.find(b".", len(head)) > 0
    if layout.clock is not None or has_both_marks or data.find(b'"', len(head)) > 0:
        return None
    columns = _columns(rows, layout, sample_rows(rows, layout))
    rest = read_rows(data, delimiter, layout.numbers[-1] + 1, start=len(head))[:, layout.numbers]
    # Many holes may be numbers in a form that only the patient reading knows.
    if np.isnan(rest).sum() > MOST_PLAIN_HOLES * rest.size:
        return None
    whole = [replace(each, values=np.concatenate((each.values, rest[:, at]))) for at, each in enumerate(columns)]
    return recording_of(format_name, whole, rate_of(rows, layout), velocity_of(rows, layout))


def _columns(rows: Rows, layout: Layout, samples: Rows) -> list[Column]:
    decimal = decimal_mark(samples, layout.numbers)
    columns = []
    for at, (name, heading_unit) in zip(layout.numbers, labels_of(rows, layout), strict=True):
        values, unit = numbers_of(samples, at, decimal)
        columns.append(Column(name, unit or heading_unit, values))
    return columns
