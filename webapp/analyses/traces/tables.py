"""Rows of numbers inside an original. Stored files rest on what this module does, so it may only ever gain cases."""

import io
from contextlib import ExitStack
from functools import lru_cache
from typing import IO, Literal
from zipfile import ZipFile

import numpy as np
from django.core.files.storage import default_storage
from numpy.typing import NDArray

from locator.arrays import Floats
from locator.documents import Document
from webapp.analyses.originals import storage_name

Samples = NDArray[np.float32]
SAMPLE = np.dtype("<f4")
# Rows are read, and values packed and checked, this many at a time.
CHUNK = 8192
CHUNKS_HELD = 128

Cell = Literal["<i2", "<u2", "<i4", "<f4", ",", ";", "\t", " "]


class Table(Document):
    """Some columns of a file: binary rows of `row_bytes` with `columns` in bytes, or else lines of text."""

    model_config = Document.model_config | {"str_strip_whitespace": False}

    sha256: str
    members: tuple[int, ...]  # the way in through zips, by each member's place in its directory
    cell: Cell  # the binary type, or the text's delimiter
    row_bytes: int
    edges: tuple[int, ...]  # the first byte of each chunk, and the end of the last
    columns: tuple[int, ...]

    def numbers(self, rows: bytes) -> Floats:
        """A row of the answer for each column."""
        if self.row_bytes:
            shape, strides = len(rows) // self.row_bytes, self.row_bytes
            with np.errstate(invalid="ignore"):
                return np.array([np.ndarray(shape, self.cell, rows, at, strides) for at in self.columns], np.float64)
        delimiter = None if self.cell == " " else self.cell
        lines = rows.decode("latin-1").split("\n")
        return np.loadtxt(lines, delimiter=delimiter, comments=None, usecols=self.columns, ndmin=2, unpack=True)


class Recipe(Document):
    """A signal as a constant plus a gain on each of a table's columns."""

    table: int  # its place in the index
    gains: tuple[float, ...]
    constant: float

    def apply(self, columns: Floats) -> Samples:
        # Only operations that IEEE 754 fixes to the bit, in a fixed order. A matrix product has neither.
        with np.errstate(all="ignore"):
            values = np.full(columns.shape[1], self.constant)
            for gain, column in zip(self.gains, columns, strict=True):
                if gain:
                    values += gain * column
            values[np.isnan(values)] = 0
            return values.astype(SAMPLE)


class StoredTables:
    """Reads chunks of tables from the storage. A recording's traces share a table, so the last chunks are held."""

    def __init__(self, tables: tuple[Table, ...], files: ExitStack) -> None:
        self._tables, self._files = tables, files
        self._streams: dict[int, IO[bytes]] = {}
        self.chunk = lru_cache(CHUNKS_HELD)(self._chunk)
        files.callback(self.chunk.cache_clear)

    def _chunk(self, number: int, chunk: int) -> Floats:
        table = self._tables[number]
        if number not in self._streams:
            self._streams[number] = self._open(table)
        start, stop = table.edges[chunk : chunk + 2]
        self._streams[number].seek(start)
        return table.numbers(self._streams[number].read(stop - start))

    def _open(self, table: Table) -> IO[bytes]:
        stream: IO[bytes] = self._files.enter_context(default_storage.open(storage_name(table.sha256)))
        for depth, member in enumerate(table.members):
            # A zip is read from its end backward, which a packed member does badly.
            archive = self._files.enter_context(ZipFile(io.BytesIO(stream.read()) if depth else stream))
            stream = self._files.enter_context(archive.open(archive.infolist()[member]))
        return stream
