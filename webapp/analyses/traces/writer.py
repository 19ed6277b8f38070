"""Stores an analysis's traces in as few bytes as give them back."""

import hashlib
import math
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import PurePosixPath
from uuid import UUID

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from locator.arrays import Floats
from locator.documents import Trace
from webapp.analyses.traces import series
from webapp.analyses.traces.index import Index, Place, StoredTrace, read_index
from webapp.analyses.traces.matching import Match, matches
from webapp.analyses.traces.reader import is_sound
from webapp.analyses.traces.tables import SAMPLE, Recipe, Samples, Table

FOLDER = "traces"
# Stands for the name of a file for which there was no room.
NOT_STORED = "not-stored"
# Wavelet coefficients are only ever drawn. They are kept to this share of the quietest stretch's swing, which is under
# a pixel at the closest zoom, and to no less and no more than these shares of their peak.
SHARE_OF_QUIET, QUIET_SAMPLES = 1 / 64, 128
COARSEST_SHARE, FINEST_SHARE = 2**-12, 2**-18


def save(
    analysis_id: UUID,
    traces: Sequence[Trace],
    originals: Mapping[str, bytes] | None = None,
    earlier: Iterable[str] = (),
) -> str:
    """Store the traces and give their name in the default storage, or "" if there are none.

    The file rests on the `originals`, given by SHA-256, and on the `earlier` files of the same event. Each call writes
    a file of its own, so a worker that was given up on cannot spoil its successor's.
    """
    if not traces:
        return ""
    steps = [_step(trace.values) if trace.group == "wavelet" else None for trace in traces]
    keys = [hashlib.sha256(_samples(t.values, step).data).hexdigest() for t, step in zip(traces, steps, strict=True)]
    draft = _Draft()
    for name in earlier:
        draft.borrow(name, keys)
    new = {key: (t, step) for key, t, step in zip(keys, traces, steps, strict=True) if key not in draft.places}
    signals = {key: trace.values for key, (trace, _) in new.items() if trace.group != "wavelet"}
    for match in matches(signals, originals or {}):
        with suppress(ValueError):  # a row that is not numbers, among those that were not tried
            draft.add_matched(match, signals)
    for key, (trace, step) in new.items():
        if key not in draft.places:
            draft.add(key, series.encode(_samples(trace.values, step), None, step), None, step)
    index = Index(
        traces=tuple(map(_described, traces)), places=tuple(draft.places[key] for key in keys), tables=(*draft.tables,)
    )
    return default_storage.save(f"{FOLDER}/{analysis_id}.bin", ContentFile(index.encoded() + draft.body))


def analysis_id_in(name: str) -> str:
    return PurePosixPath(name).name[: len(str(UUID(int=0)))]


class _Draft:
    def __init__(self) -> None:
        self.places: dict[str, Place] = {}
        self.tables: list[Table] = []
        self.body = bytearray()

    def borrow(self, name: str, keys: Sequence[str]) -> None:
        for place, table in _offered_by(name, set(keys) - set(self.places)):
            recipe = place.recipe and table and place.recipe.model_copy(update={"table": self._number(table)})
            self.places[place.values_sha256] = place.model_copy(update={"file": place.file or name, "recipe": recipe})

    def add_matched(self, match: Match, signals: Mapping[str, Floats]) -> None:
        @cache
        def columns(chunk: int) -> Floats:
            return match.table.numbers(match.content[match.table.edges[chunk] : match.table.edges[chunk + 1]])

        for key, (constant, gains) in match.sums.items():
            recipe = Recipe(table=self._number(match.table), gains=gains, constant=constant)

            def forecast(chunk: int, recipe: Recipe = recipe) -> Samples:
                return recipe.apply(columns(chunk))

            self.add(key, series.encode(_samples(signals[key], None), forecast, None), recipe, None)

    def add(self, key: str, content: bytes, recipe: Recipe | None, step: float | None) -> None:
        extent = {"start": len(self.body), "size": len(content), "crc32": zlib.crc32(content)}
        self.places[key] = Place(values_sha256=key, file="", recipe=recipe, step=step, **extent)
        self.body += content

    def _number(self, table: Table) -> int:
        if table not in self.tables:
            self.tables.append(table)
        return self.tables.index(table)


def _offered_by(name: str, wanted: set[str]) -> Iterator[tuple[Place, Table | None]]:
    if wanted and is_sound(name):
        with suppress(OSError), default_storage.open(name) as file:  # one of version 1 offers nothing
            index = read_index(file)
            places = (place for place in index.places if place.values_sha256 in wanted)
            yield from ((place, index.tables[place.recipe.table] if place.recipe else None) for place in places)


def _described(trace: Trace) -> StoredTrace:
    stated = {field: getattr(trace, field) for field in StoredTrace.model_fields if field != "samples"}
    return StoredTrace(samples=len(trace.values), **stated)


def _samples(values: Floats, step: float | None) -> Samples:
    # Adding nil takes the sign off a zero, as a whole number of steps has none.
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(np.round(values / step) * step + 0.0 if step else values, SAMPLE)


def _step(coefficients: Floats) -> float | None:
    """A power of two, so that its multiples are exact in float32."""
    peak = float(np.abs(coefficients).max(initial=0))
    if not 1e-20 < peak < 1e30:
        return None
    stretches = coefficients[: len(coefficients) // QUIET_SAMPLES * QUIET_SAMPLES].reshape(-1, QUIET_SAMPLES)
    quiet = float(np.ptp(stretches, axis=1).min()) if len(stretches) else 0.0
    return 2.0 ** math.floor(math.log2(min(max(SHARE_OF_QUIET * quiet, FINEST_SHARE * peak), COARSEST_SHARE * peak)))
