"""The files of db6215c: a mark, the length of a JSON index, the index, then each level as little-endian float32."""

import json
from typing import IO

import numpy as np

from webapp.analyses.traces.index import HEAD, StoredTrace, read_head
from webapp.analyses.traces.series import take
from webapp.analyses.traces.tables import SAMPLE, Samples

MARK = b"FLTRACES"
BRANCHING = 16


class PlainSeries:
    def __init__(self, file: IO[bytes], starts: list[int]) -> None:
        self._file, self._starts = file, starts
        self.spans = [BRANCHING**level for level in range(len(starts))]

    def read(self, level: int, first: int, stop: int) -> Samples:
        entry_bytes = SAMPLE.itemsize * (2 if level else 1)
        content = take(self._file, self._starts[level] + first * entry_bytes, (stop - first) * entry_bytes)
        return np.frombuffer(content, SAMPLE).reshape((-1, 2) if level else -1)


def read(file: IO[bytes]) -> dict[StoredTrace, PlainSeries]:
    end, found = read_head(file)[1], {}
    for entry in json.loads(take(file, HEAD.size, end - HEAD.size))["traces"]:
        starts = [end + offset for offset in entry.pop("offsets")]
        found[StoredTrace.model_validate(entry)] = PlainSeries(file, starts)
    return found
