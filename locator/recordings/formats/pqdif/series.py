"""One channel of a PQDIF observation: its values and their times."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.errors import InputError
from locator.recordings.formats.dates import NS_PER_S
from locator.recordings.formats.pqdif.records import DAMAGED, TIMESTAMP, Node, Tag
from locator.recordings.recording import Numbers

TIME, VALUE = 0xC690E862, 0x67F6AF97
SCALED, INCREMENTS = 2, 4
IN_CYCLES = 3
# Days are counted as spreadsheets count them.
DAY_OF_1970, LAST_DAY = 25_569, 109_000


@dataclass(frozen=True, eq=False)
class Series:
    times: Floats  # rising, from the observation's start
    in_cycles: bool  # else in seconds
    counts: Numbers
    gain: float
    offset: float
    units: int


def time_ns(stamps: Numbers) -> int | None:
    if stamps.dtype != TIMESTAMP or not len(stamps):
        return None
    day, second = stamps[0].item()
    is_date = 0 < day < LAST_DAY and 0 <= second <= 86_401
    return int((day - DAY_OF_1970) * 86_400 * NS_PER_S + round(second * NS_PER_S)) if is_date else None


def series_of(channel: Node, definition: Node, observation: Node) -> Series | None:
    """None for a channel that lacks its times or its values."""
    pairs = zip(definition.children(Tag.SERIES_DEFINITIONS), channel.children(Tag.SERIES_INSTANCES), strict=False)
    by_type = {form.number(Tag.VALUE_TYPE): (form, each) for form, each in reversed(list(pairs))}
    if TIME not in by_type or VALUE not in by_type:
        return None
    (time_form, time), (form, values) = by_type[TIME], by_type[VALUE]
    counts = _owner(values, observation).array(Tag.VALUES)
    if counts.dtype == TIMESTAMP or not len(counts):
        return None
    with np.errstate(all="ignore"):
        times = _times(time_form, time, observation, len(counts))
        if not len(times) or not np.all(np.abs(times) < 1e9) or not np.all(np.diff(times) > 1e-12):
            return None
    in_cycles = time_form.number(Tag.UNITS) == IN_CYCLES
    scaling = _scaling(form, values, observation)
    return Series(times, in_cycles, counts[: len(times)], *scaling, int(form.number(Tag.UNITS)))


def _owner(series: Node, observation: Node) -> Node:
    """A series may borrow its values from another channel's."""
    if Tag.VALUES in series.values or Tag.SHARED_CHANNEL not in series.values:
        return series
    try:
        channel = observation.children(Tag.CHANNEL_INSTANCES)[int(series.number(Tag.SHARED_CHANNEL))]
        return channel.children(Tag.SERIES_INSTANCES)[int(series.number(Tag.SHARED_SERIES))]
    except IndexError as error:
        raise InputError(DAMAGED) from error


def _scaling(form: Node, series: Node, observation: Node) -> tuple[float, float]:
    method, owner = int(form.number(Tag.STORAGE_METHOD)), _owner(series, observation)
    gain = series.number(Tag.SCALE, owner.number(Tag.SCALE, 1.0)) if method & SCALED else 1.0
    return gain, series.number(Tag.OFFSET, owner.number(Tag.OFFSET)) if method & (SCALED | INCREMENTS) else 0.0


def _times(form: Node, series: Node, observation: Node, count: int) -> Floats:
    stored = _owner(series, observation).array(Tag.VALUES)
    if stored.dtype == TIMESTAMP:
        start = observation.array(Tag.TIME_START)
        start, stored = (start if time_ns(start) is not None else stored)[:1], stored[:count]
        return np.asarray((stored["day"].astype(float) - start["day"]) * 86_400 + stored["second"] - start["second"])
    gain, offset = _scaling(form, series, observation)
    if not int(form.number(Tag.STORAGE_METHOD)) & INCREMENTS:
        return stored[:count].astype(np.float64) * gain + offset
    # The count of rates, then for each its count of samples and its step.
    runs = stored[1 : len(stored) - 1 + len(stored) % 2][: 2 * count].astype(np.float64).reshape(-1, 2)
    ends = np.minimum(np.cumsum(np.nan_to_num(runs[:, 0]).clip(0, count)), count).astype(int)
    steps = np.repeat(runs[:, 1], np.diff(ends, prepend=0))
    return np.asarray((np.cumsum(steps) - steps) * gain + offset)
