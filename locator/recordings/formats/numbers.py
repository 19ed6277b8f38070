"""Rows of numbers in text, read at numpy's speed where they are clean and patiently where they are not."""

import io
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from locator.recordings.formats.encoding import decode, wide_encoding
from locator.recordings.formats.limits import MOST_COLUMNS, MOST_SAMPLES, check_count
from locator.recordings.recording import Numbers

PADDING = b"\x1a\x00 \t\r\n"
# A flaw sends only its own block down the slow path.
BLOCK_BYTES = 2**20
SNIFFED_ROWS = 50
# numpy warns of a block that holds none of these, and it counts more bytes as spaces than `strip` does.
FILLED = re.compile(rb"[!-~]")


def narrow(data: bytes) -> bytes:
    """Text with one byte a digit and a line feed ending each row."""
    if wide_encoding(data):
        data = decode(data).encode()
    return data if b"\n" in data[:BLOCK_BYTES].rstrip(PADDING) else data.replace(b"\r", b"\n")


def read_rows(data: bytes, delimiter: str | None, width: int | None = None, start: int = 0) -> Numbers:
    """The rows from byte `start` on, as integers if all are. A cell that is empty, absent or no number is NaN.

    The delimiter None stands for runs of spaces. With any but a comma, a comma is a decimal mark.
    """
    width = width or usual_width(data[start : start + BLOCK_BYTES], delimiter)
    check_count(width, MOST_COLUMNS, "columns")
    if len(data) > MOST_SAMPLES:
        check_count(data.count(b"\n", start), MOST_SAMPLES, "rows")
    blocks = [_read_block(block, delimiter, width) for block in _blocks(data, start)]
    return np.concatenate(blocks) if blocks else np.empty((0, width))


def usual_width(data: bytes, delimiter: str | None) -> int:
    """The commonest number of cells in the first rows."""
    rows = [row for line in data.split(b"\n", SNIFFED_ROWS)[:SNIFFED_ROWS] if (row := line.strip(b"\x1a\x00 \r"))]
    widths = Counter(len(row.split(delimiter.encode() if delimiter else None)) for row in rows)
    return max(1, widths.most_common(1)[0][0]) if widths else 1


def _blocks(data: bytes, start: int) -> Iterator[bytes]:
    while start < len(data):
        end = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data)
        if (block := data[start:end].rstrip(PADDING)).strip():
            yield block
        start = end


def _read_block(block: bytes, delimiter: str | None, width: int) -> Numbers:
    if delimiter != ",":
        block = block.replace(b",", b".")
    rows = _load(block, delimiter, width)
    if rows is None:
        block = _tidy(block, delimiter)
        rows = _load(block, delimiter, width)
    return _load_cell_by_cell(block, delimiter, width) if rows is None else rows


def _load(block: bytes, delimiter: str | None, width: int) -> Numbers | None:
    if not FILLED.search(block):
        return None
    kinds: tuple[type[np.generic], ...] = (np.float64,) if b"." in block else (np.int32, np.float64)
    for kind in kinds:
        try:
            return np.loadtxt(
                io.BytesIO(block), kind, comments=None, delimiter=delimiter, usecols=range(width), ndmin=2
            )
        except (ValueError, OverflowError):
            continue
    return None


def _tidy(block: bytes, delimiter: str | None) -> bytes:
    """Without padding, quotes, blank rows and Fortran's exponents, and with "nan" in each empty cell."""
    block = block.translate(bytes.maketrans(b"Dd\r", b"ee\n"), b'\x1a\x00"' + (b" " if delimiter else b""))
    # Fortran drops the E to make room for an exponent's third digit.
    block = re.sub(rb"(\.\d+)([+-]\d{3})\b", rb"\1e\2", block)
    mark = (delimiter or " ").encode()
    block = b"\n".join(row for row in block.split(b"\n") if row.strip(mark + b" \t"))
    if not delimiter:
        return block
    block = (b"\n" + block + b"\n").replace(mark * 2, mark + b"nan" + mark).replace(mark * 2, mark + b"nan" + mark)
    return block.replace(b"\n" + mark, b"\nnan" + mark).replace(mark + b"\n", mark + b"nan\n").strip(b"\n")


def _load_cell_by_cell(block: bytes, delimiter: str | None, width: int) -> Numbers:
    mark = delimiter.encode() if delimiter else None
    # A row with under half its cells is a note or a scrap, and padding it out would let a small file fill the memory.
    rows = [cells for line in block.split(b"\n") if 2 * len(cells := line.split(mark)[:width]) >= width]
    table = np.full((len(rows), width), np.nan)
    for row, cells in zip(table, rows, strict=True):
        row[: len(cells)] = [_number(cell) for cell in cells]
    kept: Numbers = table[~np.isnan(table).all(axis=1)]
    return kept


def _number(cell: bytes) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
