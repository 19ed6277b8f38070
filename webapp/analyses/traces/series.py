"""One signal's bytes: a directory, then a packed block for each chunk of each level.

Level 0 is the samples. A block there holds how their bits differ from those of a forecast, which is nothing at all
where the originals give them exactly. Each further level has (least, greatest) pairs over a longer span, so that any
stretch is drawn from a bounded number of values and no spike is lost on the way. The directory has each block's end and
the hash of its values, which every read checks.
"""

import hashlib
import math
import zlib
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from webapp.analyses.traces.tables import CHUNK, SAMPLE, Samples

Forecast = Callable[[int], Samples]  # of a chunk, by its number

ENTRY = np.dtype([("end", "<u8"), ("hash", "V16")])
WHOLE = np.dtype("<i4")
# Pairs over 16 samples would take half as much room as a zipped original.
FIRST_SPAN, BRANCHING = 64, 16
# A level this short is read whole in no time, so it needs no coarser one.
SHORTEST_LEVEL = 256


def spans(samples: int) -> list[int]:
    """How many samples an entry of each level covers."""
    if samples <= 2 * CHUNK:
        return [1]
    found = [1, FIRST_SPAN]
    while samples > SHORTEST_LEVEL * found[-1]:
        found.append(found[-1] * BRANCHING)
    return found


def extremes(least: Samples, greatest: Samples, merged: int) -> tuple[Samples, Samples]:
    starts = np.arange(0, len(least), merged)
    return np.fmin.reduceat(least, starts), np.fmax.reduceat(greatest, starts)


def encode(values: Samples, forecast: Forecast | None, step: float | None) -> bytes:
    """With a `step`, all the values are whole multiples of it."""
    blocks, hashes = [], []
    for level, entries in enumerate(_levels(values)):
        for number, start in enumerate(range(0, len(entries), CHUNK)):
            chunk = entries[start : start + CHUNK]
            wholes = (chunk / step).astype(WHOLE) if step else chunk.view(WHOLE)
            if forecast and not level:
                blocks.append(_packed(wholes - forecast(number)[: len(chunk)].view(WHOLE)))
            else:
                blocks.append(_packed(np.diff(wholes, axis=0, prepend=np.zeros_like(wholes[:1]))))
            hashes.append(_hash(chunk))
    directory = np.array(list(zip(np.cumsum(list(map(len, blocks))), hashes, strict=True)), ENTRY)
    return b"".join([directory.tobytes(), *blocks])


class Series:
    """Reads what `encode` made, from where it lies in a file."""

    def __init__(self, file: IO[bytes], start: int, samples: int, forecast: Forecast | None, step: float | None):
        self._file, self._forecast, self._step = file, forecast, step
        self.spans = spans(samples)
        self._lengths = [math.ceil(samples / span) for span in self.spans]
        self._first_blocks = np.cumsum([0, *(math.ceil(length / CHUNK) for length in self._lengths)])
        self._directory = np.frombuffer(take(file, start, self._first_blocks[-1] * ENTRY.itemsize), ENTRY)
        self._blocks_start = start + self._directory.nbytes

    def read(self, level: int, first: int, stop: int) -> Samples:
        """Samples, or above level 0 a row of two for each entry."""
        if stop <= first:
            return np.empty(0, SAMPLE)
        chunks = [self._chunk(level, number) for number in range(first // CHUNK, math.ceil(stop / CHUNK))]
        return np.concatenate(chunks)[first % CHUNK :][: stop - first]

    def _chunk(self, level: int, number: int) -> Samples:
        block = self._first_blocks[level] + number
        start, end = int(self._directory["end"][block - 1]) if block else 0, int(self._directory["end"][block])
        length = min(CHUNK, self._lengths[level] - number * CHUNK)
        wholes = _unpacked(
            take(self._file, self._blocks_start + start, end - start), (length, 2) if level else (length,)
        )
        if self._forecast and not level:
            wholes += self._forecast(number)[:length].view(WHOLE)
        else:
            wholes = wholes.cumsum(axis=0, dtype=WHOLE)
        values: Samples = (wholes * self._step).astype(SAMPLE) if self._step else wholes.view(SAMPLE)
        if _hash(values) != self._directory["hash"][block].tobytes():
            raise OSError("the traces, or the originals that they rest on, are damaged")
        return values


def take(file: IO[bytes], start: int, size: int) -> bytes:
    file.seek(start)
    # A damaged size must not be taken for an order to allocate.
    content = file.read(size) if 0 <= size < 2**31 else b""
    if len(content) != size:
        raise OSError("the file of traces is cut short")
    return content


def _levels(values: Samples) -> Iterator[Samples]:
    yield values
    least = greatest = values
    for span in spans(len(values))[1:]:
        least, greatest = extremes(least, greatest, FIRST_SPAN if span == FIRST_SPAN else BRANCHING)
        yield np.column_stack([least, greatest])


def _hash(values: Samples) -> bytes:
    return hashlib.sha256(values.tobytes()).digest()[:16]


def _packed(wholes: NDArray[np.int32]) -> bytes:
    """With the sign in the lowest bit and bytes of one rank together, small numbers are mostly runs of zeros."""
    if not wholes.any():
        return b""
    folded = ((wholes << 1) ^ (wholes >> 31)).astype(WHOLE)
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    ranks = folded.reshape(-1, 1).view(np.uint8).T
    return b"".join(packer.compress(rank.tobytes()) + packer.flush(zlib.Z_BLOCK) for rank in ranks) + packer.flush()


def _unpacked(block: bytes, shape: tuple[int, ...]) -> NDArray[np.int32]:
    if not block:
        return np.zeros(shape, WHOLE)
    folded = np.frombuffer(zlib.decompress(block), np.uint8).reshape(4, -1).T.copy().view("<u4").reshape(shape)
    wholes: NDArray[np.int32] = (folded >> 1).astype(WHOLE) ^ -(folded & 1).astype(WHOLE)
    return wholes
