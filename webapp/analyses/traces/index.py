"""The head of a file of traces: a mark, the length of the index, then the index as packed JSON. The series follow."""

import struct
import zlib
from typing import IO, Literal

from locator.documents import Document
from webapp.analyses.traces.series import take
from webapp.analyses.traces.tables import Recipe, Table

MARK = b"FLTRACE2"
HEAD = struct.Struct("<8sQ")


class StoredTrace(Document):
    recording: int
    group: Literal["voltage", "current", "wave", "wavelet"]
    name: str
    unit: str
    start_us: float
    rate_hz: float
    samples: int

    @property
    def step_us(self) -> float:
        return 1e6 / self.rate_hz


class Place(Document):
    """Where a series lies. An event's analyses go only together, so one may use an earlier one's."""

    values_sha256: str
    file: str  # empty for this one
    start: int  # counted from the end of that file's index
    size: int
    crc32: int
    recipe: Recipe | None
    step: float | None


class Index(Document):
    version: Literal[2] = 2
    traces: tuple[StoredTrace, ...]
    places: tuple[Place, ...]  # one for each trace
    tables: tuple[Table, ...]

    def encoded(self) -> bytes:
        packed = zlib.compress(self.model_dump_json().encode())
        return HEAD.pack(MARK, len(packed)) + packed


def read_head(file: IO[bytes]) -> tuple[bytes, int]:
    """The mark, and the first byte after the index."""
    mark, index_bytes = HEAD.unpack(take(file, 0, HEAD.size))
    return mark, HEAD.size + index_bytes


def read_index(file: IO[bytes]) -> Index:
    mark, end = read_head(file)
    if mark != MARK:
        raise OSError("it is not a file of traces")
    return Index.model_validate_json(zlib.decompress(take(file, HEAD.size, end - HEAD.size)))
