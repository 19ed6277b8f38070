"""The store of an analysis's signals at full resolution.

One file holds them all: a mark, the length of a JSON index, the index, then little-endian float32 blocks. A trace's
first block is its samples. Each further block is a level of (least, greatest) pairs over `BRANCHING` entries of the
one before, so that any stretch is drawn from a bounded number of bytes and no spike is lost on the way.
"""

import math
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Literal
from uuid import UUID

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from numpy.typing import NDArray

from locator.arrays import Floats
from locator.documents import Document, Trace

Samples = NDArray[np.float32]

MARK = b"FLTRACES"
HEAD = struct.Struct("<8sQ")
SAMPLE = np.dtype("<f4")
HALVINGS = 4
BRANCHING = 2**HALVINGS
# A level this short is read whole in no time, so it needs no coarser one.
SHORTEST_LEVEL = 256


class StoredTrace(Document):
    """`offsets` gives each level's first byte, counted from the end of the index."""

    recording: int
    group: Literal["voltage", "current", "wave", "wavelet"]
    name: str
    unit: str
    start_us: float
    rate_hz: float
    samples: int
    offsets: tuple[int, ...]

    @property
    def step_us(self) -> float:
        return 1e6 / self.rate_hz


class Index(Document):
    version: Literal[1] = 1
    traces: tuple[StoredTrace, ...] = ()


@dataclass(frozen=True)
class Stretch:
    """Evenly spaced values: the samples themselves if `exact`, else each bucket's least and greatest in turn."""

    start_us: float
    step_us: float
    values: Samples
    exact: bool


@dataclass(frozen=True)
class Reader:
    file: IO[bytes]
    traces: tuple[StoredTrace, ...]
    first_byte: int

    def stretch(self, trace: StoredTrace, from_us: float, to_us: float, points: int) -> Stretch:
        """A trace between two times, and a sample beyond each, in about `points` values at most."""
        first = int(np.clip(np.floor((from_us - trace.start_us) / trace.step_us), 0, trace.samples))
        stop = int(np.clip(np.ceil((to_us - trace.start_us) / trace.step_us) + 1, first, trace.samples))
        if stop - first <= points:
            samples = self._read(trace.offsets[0], first, stop)
            return Stretch(trace.start_us + first * trace.step_us, trace.step_us, samples, exact=True)

        bucket = math.ceil((stop - first) / (points // 2))
        level = max(level for level in range(len(trace.offsets)) if BRANCHING**level <= bucket)
        span = BRANCHING**level
        first, stop = first // span, math.ceil(stop / span)
        if level == 0:
            least = greatest = self._read(trace.offsets[0], first, stop)
        else:
            least, greatest = self._read(trace.offsets[level], 2 * first, 2 * stop).reshape(-1, 2).T
        merged = math.ceil(bucket / span)
        starts = np.arange(0, len(least), merged)
        pairs = np.column_stack([np.fmin.reduceat(least, starts), np.fmax.reduceat(greatest, starts)])
        # A falling signal meets its greatest value first. In that order the drawn line has no false teeth.
        falling = least[starts] > least[np.minimum(starts + merged, len(least) - 1)]
        pairs[falling] = pairs[falling, ::-1]
        step_us = merged * span * trace.step_us / 2
        start_us = trace.start_us + (first * span - 0.5) * trace.step_us + step_us / 2
        return Stretch(start_us, step_us, pairs.ravel(), exact=False)

    def _read(self, offset: int, first: int, stop: int) -> Samples:
        self.file.seek(self.first_byte + offset + first * SAMPLE.itemsize)
        return np.frombuffer(_take(self.file, (stop - first) * SAMPLE.itemsize), SAMPLE)


def save(analysis_id: UUID, traces: Sequence[Trace]) -> str:
    """Store the traces and give their name in the default storage, or "" if there are none.

    Each call writes a file of its own, so a worker that was given up on cannot spoil its successor's.
    """
    if not traces:
        return ""
    return default_storage.save(f"traces/{analysis_id}.bin", ContentFile(_encoded(traces)))


@contextmanager
def opened(name: str) -> Iterator[Reader]:
    """A reader of the file that `save` named. Raises `OSError` if that is missing or of another kind."""
    with default_storage.open(name, "rb") as file:
        mark, index_bytes = HEAD.unpack(_take(file, HEAD.size))
        if mark != MARK:
            raise OSError(f"{name} is not a file of traces")
        yield Reader(file, Index.model_validate_json(_take(file, index_bytes)).traces, HEAD.size + index_bytes)


def _encoded(traces: Sequence[Trace]) -> bytes:
    entries, blocks, offset = [], [], 0
    for trace in traces:
        offsets = []
        for block in _levels(trace.values):
            offsets.append(offset)
            blocks.append(block.data)
            offset += block.nbytes
        entries.append(
            StoredTrace(
                recording=trace.recording,
                group=trace.group,
                name=trace.name,
                unit=trace.unit,
                start_us=trace.start_us,
                rate_hz=trace.rate_hz,
                samples=len(trace.values),
                offsets=tuple(offsets),
            )
        )
    index = Index(traces=tuple(entries)).model_dump_json().encode()
    return b"".join([HEAD.pack(MARK, len(index)), index, *blocks])


def _take(file: IO[bytes], size: int) -> bytes:
    content = file.read(size)
    if len(content) < size:
        raise OSError("the file of traces is cut short")
    return content


def _levels(values: Floats) -> Iterator[Samples]:
    least = greatest = np.ascontiguousarray(values, SAMPLE)
    yield least
    while len(least) > SHORTEST_LEVEL:
        # Halving is several times as fast in numpy as reducing along a short axis.
        for _ in range(HALVINGS):
            least, greatest = _halved(least, np.fmin), _halved(greatest, np.fmax)
        yield np.column_stack([least, greatest]).ravel()


def _halved(values: Samples, keep: np.ufunc) -> Samples:
    halved = values[::2].copy()
    paired = halved[: len(values) // 2]
    keep(paired, values[1::2], out=paired)
    return halved
