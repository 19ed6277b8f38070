"""Any stretch of a stored trace, in a bounded number of values."""

import math
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from typing import IO, Protocol
from zipfile import BadZipFile

import numpy as np
from django.core.files.storage import default_storage

from webapp.analyses.traces import version_1
from webapp.analyses.traces.index import Place, StoredTrace, read_head, read_index
from webapp.analyses.traces.series import Series, extremes, take
from webapp.analyses.traces.tables import Samples, StoredTables

DAMAGE = (ValueError, TypeError, LookupError, EOFError, RuntimeError, zlib.error, BadZipFile)


class Levels(Protocol):
    spans: list[int]

    def read(self, level: int, first: int, stop: int) -> Samples: ...


@dataclass(frozen=True)
class Stretch:
    """Evenly spaced values: the samples themselves if `exact`, else each bucket's least and greatest in turn."""

    start_us: float
    step_us: float
    values: Samples
    exact: bool


class Reader:
    def __init__(self, levels: Mapping[StoredTrace, Levels]) -> None:
        self.traces = tuple(levels)
        self._levels = levels

    def stretch(self, trace: StoredTrace, from_us: float, to_us: float, points: int) -> Stretch:
        """A trace between two times, and a sample beyond each, in about `points` values at most."""
        first = int(np.clip(np.floor((from_us - trace.start_us) / trace.step_us), 0, trace.samples))
        stop = int(np.clip(np.ceil((to_us - trace.start_us) / trace.step_us) + 1, first, trace.samples))
        if stop - first <= points:
            samples = self._read(trace, 0, first, stop)
            return Stretch(trace.start_us + first * trace.step_us, trace.step_us, samples, exact=True)

        bucket = math.ceil((stop - first) / (points // 2))
        level, span = max(each for each in enumerate(self._levels[trace].spans) if each[1] <= bucket)
        first, stop = first // span, math.ceil(stop / span)
        entries = self._read(trace, level, first, stop)
        least, greatest = entries.T if level else (entries, entries)
        merged = math.ceil(bucket / span)
        starts = np.arange(0, len(least), merged)
        pairs = np.column_stack(extremes(least, greatest, merged))
        # A falling signal meets its greatest value first. In that order the drawn line has no false teeth.
        falling = least[starts] > least[np.minimum(starts + merged, len(least) - 1)]
        pairs[falling] = pairs[falling, ::-1]
        step_us = merged * span * trace.step_us / 2
        start_us = trace.start_us + (first * span - 0.5) * trace.step_us + step_us / 2
        return Stretch(start_us, step_us, pairs.ravel(), exact=False)

    def _read(self, trace: StoredTrace, level: int, first: int, stop: int) -> Samples:
        with _damage_as_oserror():
            return self._levels[trace].read(level, first, stop)


@contextmanager
def opened(name: str) -> Iterator[Reader]:
    """A reader of the file that `save` named. It raises `OSError` if that, or an original, is missing or damaged."""
    with ExitStack() as files:
        with _damage_as_oserror():
            reader = Reader(_levels_in(name, files))
        yield reader


def is_sound(name: str) -> bool:
    """Whether a file is whole, with the parts of earlier ones that it uses. The originals are not looked at."""
    try:
        with ExitStack() as files, _damage_as_oserror():
            parts = _Parts(name, files)
            if read_head(parts.own)[0] != version_1.MARK:
                return all(map(parts.is_sound, read_index(parts.own).places))
            # These have no checksum, and can only be told to be cut short.
            for trace, series in version_1.read(parts.own).items():
                stop = math.ceil(trace.samples / series.spans[-1])
                series.read(len(series.spans) - 1, max(stop - 1, 0), stop)
            return True
    except OSError:
        return False


class _Parts:
    """A file of traces, and the earlier ones that it refers to."""

    def __init__(self, name: str, files: ExitStack) -> None:
        self._open = cache(lambda file: files.enter_context(default_storage.open(file or name)))
        self.own: IO[bytes] = self._open("")

    def find(self, place: Place) -> tuple[IO[bytes], int]:
        file = self._open(place.file)
        return file, read_head(file)[1] + place.start

    def is_sound(self, place: Place) -> bool:
        return zlib.crc32(take(*self.find(place), place.size)) == place.crc32


def _levels_in(name: str, files: ExitStack) -> Mapping[StoredTrace, Levels]:
    parts = _Parts(name, files)
    if read_head(parts.own)[0] == version_1.MARK:
        return version_1.read(parts.own)
    index = read_index(parts.own)
    tables = StoredTables(index.tables, files)

    def series(trace: StoredTrace, place: Place) -> Series:
        recipe = place.recipe
        forecast = (lambda chunk: recipe.apply(tables.chunk(recipe.table, chunk))) if recipe else None
        return Series(*parts.find(place), trace.samples, forecast, place.step)

    return {trace: series(trace, place) for trace, place in zip(index.traces, index.places, strict=True)}


@contextmanager
def _damage_as_oserror() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise OSError(f"the traces, or the originals that they rest on, are damaged ({error})") from error
