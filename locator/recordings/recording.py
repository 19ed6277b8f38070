"""A recording as its file states it, whatever the format."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats
from locator.recordings.header import Header

Numbers = NDArray[Any]
Axis = Literal["time", "cycles", "distance"]

# Far above any real value. Instruments write 9.9e37 or the largest float for a sample that is lost or over range.
LARGEST_VALUE = 1e30
# Below this rate one sample is three kilometres of line or more, and phasors do better.
SLOWEST_FRONT_RATE_HZ = 50e3


@dataclass(frozen=True, eq=False)
class Channel:
    """An analog channel. Its samples stay in the file's own type until someone asks for their values."""

    name: str
    unit: str
    counts: Numbers
    gain: float = 1.0
    offset: float = 0.0
    missing: tuple[int, ...] = ()  # counts that mark a lost sample
    ratio: float | None = 1.0  # from the unit's values to instantaneous primary ones; None where the file is silent
    phase: str = ""
    circuit: str = ""
    skew_us: float = 0.0  # how long after a sample's time this channel was read
    transformer_ratio: float | None = None  # of its CT or VT, whichever side the values are of; None where not stated
    rating: tuple[float, float] | None = None  # that transformer's primary and secondary figures, as written

    def values(self, part: slice = slice(None)) -> Floats:
        """The samples as the file scales them, with NaN for lost ones."""
        counts = self.counts[part]
        with np.errstate(all="ignore"):
            values: Floats = np.multiply(counts, self.gain, dtype=np.float64)
            if self.offset:
                values += self.offset
        for marker in self.missing:
            values[counts == marker] = np.nan
        if counts.dtype.kind == "f" or abs(self.gain) * 2**64 + abs(self.offset) > LARGEST_VALUE:
            values[(values > LARGEST_VALUE) | (values < -LARGEST_VALUE)] = np.nan
        return values


@dataclass(frozen=True, eq=False)
class StatusChannel:
    """An on/off channel, held as one bit of the file's status words."""

    name: str
    words: Numbers
    bit: int = 0

    def values(self) -> NDArray[np.bool_]:
        words = np.nan_to_num(self.words).clip(-(2**31), 2**31) if self.words.dtype.kind == "f" else self.words
        states: NDArray[np.bool_] = (words.astype(np.int64) >> self.bit) & 1 == 1
        return states


@dataclass(frozen=True, eq=False)
class Sampling:
    """When the samples were taken."""

    rate_hz: float | None  # the first rate; None where the file does not say
    times_s: Floats | None = None  # of every sample from the first, rising; None where they are evenly spaced
    warnings: tuple[str, ...] = ()
    axis: Axis = "time"  # cycles and distances stand at a usual frequency or velocity until the line is known


@dataclass(frozen=True)
class Clock:
    """The time of the first sample, and what the file says of its quality."""

    start_ns: int | None = None  # since 1970, in the file's own time zone
    utc_offset_s: int | None = None  # how far that zone is ahead of UTC
    error_us: float = 0.0  # the most that the file admits to; infinite where the clock ran free
    swapped_start_ns: int | None = None  # with day and month the other way round, where that is a date too
    order_in_doubt: bool = False  # nothing firm says whether the day or the month comes first


@dataclass(frozen=True, eq=False)
class Recording:
    format: str
    channels: tuple[Channel, ...]
    sampling: Sampling
    clock: Clock = Clock()
    statuses: tuple[StatusChannel, ...] = ()
    station: str = ""
    device: str = ""
    frequency_hz: float = 0.0
    trigger_s: float | None = None  # from the first sample
    header: Header = field(default_factory=Header)
    line_channels: tuple[str, ...] = ()  # those that the recorder's own settings connect to the line
    delay_us: float | None = None  # of the secondary wiring, where the recorder's settings state it
    cut_short: bool = False  # the header declares more samples than there are, as while a file is being copied
    warnings: tuple[str, ...] = ()

    @property
    def samples(self) -> int:
        return len(self.channels[0].counts)

    @property
    def rate_hz(self) -> float | None:
        return self.sampling.rate_hz

    def with_header(self, header: Header) -> "Recording":
        """A header's zone replaces the file's where that is missing or 0, which many writers put whatever the zone."""
        is_better = header.utc_offset_s is not None and not self.clock.utc_offset_s
        clock = replace(self.clock, utc_offset_s=header.utc_offset_s) if is_better else self.clock
        return replace(self, header=header, clock=clock)
