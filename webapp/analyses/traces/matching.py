"""Finds the columns of an original whose weighted sum is a signal, by least squares on a spread of rows.

A wrong or a missed match only costs room: what is stored is how the signal differs from what the match gives.
"""

import io
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import get_args
from zipfile import BadZipFile, ZipFile

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats
from webapp.analyses.traces.tables import CHUNK, Cell, Table

BINARY_CELLS, TEXT_CELLS = get_args(Cell)[:4], get_args(Cell)[4:]
ROWS_TRIED = 384
MOST_COLUMNS = 300
MOST_ROW_BYTES = 10_000
MOST_HEADING_LINES = 200
# Two or three CTs may be summed. The rest is room for columns that the search takes first and drops again.
MOST_TERMS = 8
# Well above float64's rounding, and below float32's.
EXACT = 1e-10
# A packed member is unpacked from its start at each zoom, which beyond this size is too slow to wait for.
LARGEST_MEMBER_BYTES = 64 * 2**20
DEEPEST_ZIP = 2


@dataclass(frozen=True)
class Match:
    """A table with the bytes that it lies in, and the constant and the gains of each signal that it gives."""

    table: Table
    content: bytes
    sums: dict[str, tuple[float, tuple[float, ...]]]


@dataclass(frozen=True)
class _Layout:
    cell: Cell
    row_bytes: int
    starts: NDArray[np.intp] | range  # of each row, and the end of the last
    columns: tuple[int, ...]


def matches(signals: Mapping[str, Floats], originals: Mapping[str, bytes]) -> Iterator[Match]:
    left = dict(signals)
    for sha256, original in sorted(originals.items(), key=lambda each: -len(each[1])):
        for members, content in _contents(original, ()) if left else ():
            for layout in _layouts(content):
                edges = (*map(int, layout.starts[:-1][::CHUNK]), int(layout.starts[-1]))
                shape = {"cell": layout.cell, "row_bytes": layout.row_bytes, "edges": edges, "columns": layout.columns}
                table = Table.model_validate({"sha256": sha256, "members": members, **shape})
                if left and (match := _match(table, layout, content, left)):
                    left = {key: values for key, values in left.items() if key not in match.sums}
                    yield match


def _contents(content: bytes, members: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], bytes]]:
    if not content.startswith(b"PK\x03\x04"):
        yield members, content
    elif len(members) < DEEPEST_ZIP:
        with suppress(BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            archive = ZipFile(io.BytesIO(content))
            for number, member in enumerate(archive.infolist()):
                # Only the methods that stop at the declared size, as in the readers.
                if member.file_size <= LARGEST_MEMBER_BYTES and member.compress_type in (0, 8):
                    yield from _contents(archive.open(member).read(member.file_size), (*members, number))


def _layouts(content: bytes) -> Iterator[_Layout]:
    # A .cff holds its rows after the line that announces them.
    section = re.search(rb"(?i)--- *file type: *DAT[^\n]*\n", content[: 2**20])
    first = section.end() if section else 0
    if row_bytes := _numbered_row_bytes(content, first):
        starts = range(first, len(content) + 1, row_bytes)
        for cell in BINARY_CELLS:
            size = np.dtype(cell).itemsize
            yield _Layout(cell, row_bytes, starts, tuple(range(8, row_bytes - size + 1, size))[:MOST_COLUMNS])
    elif b"\0" not in content[first : first + 1024]:
        yield from _text_layouts(content, first)


def _numbered_row_bytes(content: bytes, first: int) -> int | None:
    """The length of COMTRADE's binary rows, each of which starts with its number."""

    def number(at: int) -> int:
        return int.from_bytes(content[first + at : first + at + 4], "little")

    lengths = range(10, min(MOST_ROW_BYTES, (len(content) - first) // 8), 2)
    return next((size for size in lengths if all(number(n * size) == number(0) + n for n in range(1, 8))), None)


def _text_layouts(content: bytes, first: int) -> Iterator[_Layout]:
    ends = np.flatnonzero(np.frombuffer(content, np.uint8, offset=first) == ord("\n")) + first + 1
    last = len(content.rstrip(b"\x1a\0 \r\n"))
    starts = np.concatenate([[first], ends[ends < last], [last]])

    def numeric_columns(row: int, cell: Cell) -> tuple[int, ...]:
        cells = content[starts[row] : starts[row + 1]].split(None if cell == " " else cell.encode(), MOST_COLUMNS)
        return tuple(at for at, text in enumerate(cells) if re.fullmatch(rb"\s*[-+]?[\d.]+([eE][-+]?\d+)?\s*", text))

    rows = len(starts) - 1
    cell = max(TEXT_CELLS, key=lambda cell: len(numeric_columns(rows // 2, cell)))
    if columns := numeric_columns(rows // 2, cell):
        headings = range(min(MOST_HEADING_LINES, rows))
        heading = next((row for row in headings if numeric_columns(row, cell) == columns), 0)
        yield _Layout(cell, 0, starts[heading:], columns)


def _match(table: Table, layout: _Layout, content: bytes, signals: Mapping[str, Floats]) -> Match | None:
    sums = {}
    for samples in {len(values) for values in signals.values() if len(values) < len(layout.starts)}:
        rows = np.unique(np.linspace(0, samples - 1, ROWS_TRIED).astype(int))
        with suppress(ValueError):  # not numbers throughout
            columns = table.numbers(b"".join(content[layout.starts[row] : layout.starts[row + 1]] for row in rows))
            for key, values in signals.items():
                if len(values) == samples and (found := _exact_sum(columns, values[rows])):
                    sums[key] = found
    used = sorted({at for _, gains in sums.values() for at in gains})
    if not used:
        return None
    table = table.model_copy(update={"columns": tuple(table.columns[at] for at in used)})
    aligned = {key: (constant, tuple(gains.get(at, 0.0) for at in used)) for key, (constant, gains) in sums.items()}
    return Match(table, content, aligned)


def _exact_sum(columns: Floats, values: Floats) -> tuple[float, dict[int, float]] | None:
    """A row that was lost and filled in fits no sum, so each of three interleaved sets of rows gets a try."""
    for part in range(3):
        with np.errstate(all="ignore"):
            if found := _pursuit(np.nan_to_num(columns[:, part::3], posinf=0, neginf=0), values[part::3]):
                return found
    return None


def _pursuit(columns: Floats, values: Floats) -> tuple[float, dict[int, float]] | None:
    """Orthogonal least squares: take the column that explains most of what is left, until nothing is."""
    size = float(np.abs(values).max(initial=0))
    if len(values) < 2 * MOST_TERMS or not 0 < size < np.inf:
        return None
    centred = columns - columns.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1)
    spare, left = centred / np.where(lengths > 0, lengths, 1)[:, None], values - values.mean()
    chosen: list[int] = []
    while np.abs(left).max() > EXACT * size:
        norms = np.linalg.norm(spare, axis=1)
        if len(chosen) == MOST_TERMS or not (norms > EXACT).any():
            return None
        chosen.append(int(np.argmax(np.where(norms > EXACT, np.abs(spare @ left) / norms, -1))))
        direction = spare[chosen[-1]] / norms[chosen[-1]]
        left, spare = left - (left @ direction) * direction, spare - np.outer(spare @ direction, direction)
    if not chosen:
        return None
    weights = np.linalg.lstsq((centred[chosen] / lengths[chosen, None]).T, values - values.mean())[0]
    gains = {at: float(weight / lengths[at]) for at, weight in zip(chosen, weights, strict=True)}
    gains = {at: gain for at, gain in gains.items() if abs(gain) * lengths[at] > 100 * EXACT * size}
    constant = float(np.mean(values - sum(gain * columns[at] for at, gain in gains.items())))
    # A count of nil must give nil, and not the fit's rounding.
    return (constant if abs(constant) > EXACT * size else 0.0), gains
