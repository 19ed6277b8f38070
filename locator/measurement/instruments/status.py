"""An on/off channel, as the times at which it changed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats
from locator.measurement.instruments.waveform import ROUNDING, Timebase


@dataclass(frozen=True, eq=False)
class Status:
    initial: bool
    changes_s: Floats  # the time of each first sample in a new state
    timebase: Timebase

    @classmethod
    def of(cls, states: NDArray[np.bool_], timebase: Timebase) -> "Status":
        return cls(bool(states[0]), timebase.at(np.flatnonzero(states[1:] != states[:-1]) + 1), timebase)

    def after(self, changes: int) -> bool:
        return self.initial != bool(changes % 2)

    def at(self, time_s: float) -> bool | None:
        """None outside the recording."""
        if self.timebase.nearest(time_s) is None:
            return None
        return self.after(int(np.searchsorted(self.changes_s, time_s + ROUNDING / self.timebase.rate_hz)))

    def bars_s(self, from_s: float, to_s: float, columns: int) -> Floats:
        """The start and end of each stretch in which it is on, a row each, within a span.

        Where it changes more often than there are columns, a bar covers each column in which it was ever on.
        """
        from_s, to_s = max(from_s, 0.0), min(to_s, self.timebase.duration_s + 1 / self.timebase.rate_hz)
        if from_s >= to_s:
            return np.empty((0, 2))
        first, last = np.searchsorted(self.changes_s, [from_s, to_s]).tolist()
        if last - first <= columns:
            edges_s = np.concatenate([[from_s], self.changes_s[first:last], [to_s]])
            return np.column_stack([edges_s[:-1], edges_s[1:]])[int(not self.after(first)) :: 2]
        edges_s = np.linspace(from_s, to_s, columns + 1)
        counts = np.searchsorted(self.changes_s, edges_s)
        ever_on = (np.diff(counts) > 0) | (counts[:-1] % 2 != self.initial)
        return edges_s[np.flatnonzero(np.diff(ever_on, prepend=False, append=False))].reshape(-1, 2)
