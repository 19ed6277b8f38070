"""A sampled signal, and its outline over any span at a cost that does not grow with its length."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Floats, Integers

# Long signals are worked through in pieces of this many samples, which bounds the memory spent.
PIECE = 2**18
# The finest blocks of the pyramid hold this many samples, and each level this many blocks of the one below.
FAN = 8
# A time this close to a sample's, in steps, is that sample's.
ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Timebase:
    """When a recording's samples were taken. `times_s` is None where they are evenly spaced."""

    count: int
    rate_hz: float
    times_s: Floats | None = None

    @property
    def duration_s(self) -> float:
        return float(self.at(self.count - 1))

    def at(self, indices: ArrayLike) -> Floats:
        whole = np.asarray(indices)
        times_s: Floats = whole / self.rate_hz if self.times_s is None else self.times_s[whole]
        return times_s

    def taken_by(self, times_s: ArrayLike) -> Integers:
        """How many samples had been taken at each time, one at that very time included."""
        late_s = np.asarray(times_s, dtype=np.float64) + ROUNDING / self.rate_hz
        if self.times_s is not None:
            return np.asarray(np.searchsorted(self.times_s, late_s), dtype=np.int64)
        return np.asarray(np.clip(np.floor(late_s * self.rate_hz) + 1, 0, self.count), dtype=np.int64)

    def covering(self, from_s: float, to_s: float) -> slice:
        """The samples of a span, and the next on each side, so that a line through them crosses all of it."""
        first, last = self.taken_by([from_s, to_s]).tolist()
        return slice(max(first - 1, 0), min(last + 1, self.count))

    def within(self, from_s: float, to_s: float) -> slice:
        first, last = self.taken_by([from_s - 2 * ROUNDING / self.rate_hz, to_s]).tolist()
        return slice(first, last)

    def nearest(self, time_s: float) -> int | None:
        """None where the recording has not begun, or is over."""
        if not -0.5 <= time_s * self.rate_hz <= self.duration_s * self.rate_hz + 0.5:
            return None
        around = self.covering(time_s, time_s)
        return min(range(around.start, around.stop), key=lambda index: abs(float(self.at(index)) - time_s))

    def pieces(self) -> Iterator[slice]:
        return (slice(start, min(start + PIECE, self.count)) for start in range(0, self.count, PIECE))


@dataclass(frozen=True, eq=False)
class Outline:
    """Points to draw a line through, of which NaN are lost.

    Where `exact`, they are samples. Otherwise each two in turn are the least and the greatest value of one column.
    """

    values: Floats
    first_s: float
    step_s: float
    exact: bool
    times_s: Floats | None = None  # of each point, where they are not a step apart


@dataclass(frozen=True, eq=False)
class Waveform:
    read: Callable[[slice], Floats]  # NaN for a lost sample
    timebase: Timebase
    late_s: float = 0.0  # how long after a sample's time this channel was read

    def at(self, time_s: float) -> float:
        """The nearest sample, or NaN."""
        index = self.timebase.nearest(time_s - self.late_s)
        return math.nan if index is None else float(self.read(slice(index, index + 1))[0])

    def outline(self, from_s: float, to_s: float, columns: int) -> Outline:
        """At most two points a column. Every sample of the span lies in some column, so no spike is hidden."""
        timebase = self.timebase
        part = timebase.covering(from_s - self.late_s, to_s - self.late_s)
        first_s, last_s = timebase.at([part.start, part.stop - 1]).tolist()
        if part.stop - part.start <= 2 * columns:
            uneven_s = None if timebase.times_s is None else timebase.times_s[part] + self.late_s
            return Outline(self.read(part), first_s + self.late_s, 1 / timebase.rate_hz, True, uneven_s)
        width_s = (last_s - first_s) / columns
        edges = timebase.taken_by(first_s + width_s * np.arange(columns + 1))
        edges[0] = part.start
        least, greatest = self._extremes(edges)
        values = np.column_stack([least, greatest]).ravel()
        return Outline(values, first_s + width_s / 4 + self.late_s, width_s / 2, False)

    def _extremes(self, edges: Integers) -> tuple[Floats, Floats]:
        """Between each two edges. A column that holds no sample repeats the one before it."""
        starts = np.minimum(edges[:-1], edges[1:] - 1)
        # Blocks may be as wide as the narrowest usual column. One that straddles an edge counts in the later column.
        widths = np.diff(edges)
        level = int(math.log(max(float(np.median(widths)), 1.0), FAN))
        if level == 0:
            least = greatest = self.read(slice(edges[0], edges[-1]))
            starts = starts - edges[0]
        else:
            block = FAN**level
            kept = slice(edges[0] // block, -(-edges[-1] // block))
            least, greatest = (blocks[kept] for blocks in self._pyramid[level - 1])
            starts = starts // block - kept.start
        return np.fmin.reduceat(least, starts).astype(float), np.fmax.reduceat(greatest, starts).astype(float)

    @cached_property
    def _pyramid(self) -> list[tuple[Floats, Floats]]:
        """The least and greatest value of each block, for ever wider blocks."""
        pieces = [_by_block(values, values) for values in map(self.read, self.timebase.pieces())]
        levels = [(np.concatenate([each[0] for each in pieces]), np.concatenate([each[1] for each in pieces]))]
        while len(levels[-1][0]) > 1:
            levels.append(_by_block(*levels[-1]))
        return levels


def _by_block(least: Floats, greatest: Floats) -> tuple[Floats, Floats]:
    low, high = least[::FAN].copy(), greatest[::FAN].copy()
    for offset in range(1, FAN):
        filled = slice(0, len(least[offset::FAN]))
        np.fmin(low[filled], least[offset::FAN], out=low[filled])
        np.fmax(high[filled], greatest[offset::FAN], out=high[filled])
    return low, high


def weighted_sum(terms: Sequence[tuple[Waveform, float]]) -> Waveform:
    """Of channels of one recording, at the instants of the first. A skew between them would pose as unbalance."""
    timebase, late_s = terms[0][0].timebase, terms[0][0].late_s

    def aligned(waveform: Waveform, part: slice) -> Floats:
        if waveform.late_s == late_s:
            return waveform.read(part)
        wider = slice(max(part.start - 1, 0), min(part.stop + 1, timebase.count))
        times_s = timebase.at(np.arange(wider.start, wider.stop))
        values: Floats = np.interp(times_s + late_s, times_s + waveform.late_s, waveform.read(wider))
        return values[part.start - wider.start : part.stop - wider.start]

    def read(part: slice) -> Floats:
        total: Floats = np.sum([factor * aligned(waveform, part) for waveform, factor in terms], axis=0)
        return total

    return Waveform(read, timebase, late_s)
