"""Tables of samples from oscilloscopes, simulators and spreadsheets: delimited text or Excel workbooks."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from locator.errors import InputError
from locator.formats import limits
from locator.formats.columns import Column, recording_of
from locator.formats.names import suffix
from locator.formats.numbers import narrow, read_rows
from locator.formats.table.cells import NO_SAMPLES, Layout, Rows, find_layout, numbers_of, sample_rows, times_of
from locator.formats.table.heading import labels_of, rate_of
from locator.formats.table.sheet import sheets_of
from locator.formats.text import decode, delimiter_of, lines_of, table_rows
from locator.recording import Clock, Numbers, Recording

WORKBOOKS = ("xlsx", "xlsm")
SUFFIXES = ("csv", "tsv", "txt", "tab", "prn", "asc", "adf", "lvm", "out", *WORKBOOKS)
# The layout is judged from this much of a table, and a longer one is read at numpy's speed if it is plain.
HEAD_BYTES = 2**18
HEAD_ROWS = 1000


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    return ()


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    if suffix(name) in WORKBOOKS:
        return _read_workbook(files[name])
    data = narrow(files[name])
    if len(data) > HEAD_BYTES and (recording := _read_plain(data)):
        return recording
    limits.check_count(len(data) // 8, limits.MOST_CELLS, "cells, with text among the numbers,")
    return _read_cells("table", table_rows(decode(data)))


def _read_workbook(data: bytes) -> Recording:
    recordings, refusal = {}, InputError(NO_SAMPLES)
    for title, rows in sheets_of(data).items():
        try:
            recordings[title] = _read_cells("Excel workbook", rows)
        except InputError as error:
            refusal = error
    if not recordings:
        raise refusal
    title = max(recordings, key=lambda title: recordings[title].samples)
    if len(recordings) == 1:
        return recordings[title]
    warning = f"Several sheets hold numbers, and only “{title}” was read. Save each recording as a file of its own."
    return replace(recordings[title], warnings=(warning,))


def _read_cells(format_name: str, rows: Rows) -> Recording:
    layout = find_layout(rows[:HEAD_ROWS])
    limits.check_count(len(rows) * len(layout.numbers), limits.MOST_CELLS, "cells")
    samples = sample_rows(rows, layout)
    columns = _columns(rows, layout, numbers_of(samples, layout.numbers))
    clock = Clock()
    if layout.clock is not None:
        times_s, clock = times_of(samples, layout.clock)
        # A column of elapsed time, where there is one too, is the finer.
        columns.append(Column("time", "s", times_s))
    return replace(recording_of(format_name, columns, rate_of(rows, layout)), clock=clock)


def _read_plain(data: bytes) -> Recording | None:
    """A long table with nothing but numbers below its heading. None if it needs reading cell by cell."""
    head = data[: data.rfind(b"\n", 0, HEAD_BYTES) + 1]
    rows = table_rows(decode(head))
    layout = find_layout(rows[:HEAD_ROWS])
    delimiter = delimiter_of(lines_of(decode(head)))
    has_both_marks = delimiter != "," and data.find(b",", len(head)) > 0 and data.find(b".", len(head)) > 0
    if layout.clock is not None or has_both_marks or data.find(b'"', len(head)) > 0:
        return None
    rest = read_rows(data, delimiter, layout.numbers[-1] + 1, start=len(head))[:, layout.numbers]
    values = np.concatenate((numbers_of(sample_rows(rows, layout), layout.numbers), rest))
    return recording_of("table", _columns(rows, layout, values), rate_of(rows, layout))


def _columns(rows: Rows, layout: Layout, values: Numbers) -> list[Column]:
    return [Column(name, unit, values[:, at]) for at, (name, unit) in enumerate(labels_of(rows, layout))]
