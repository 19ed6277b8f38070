"""A recording as COMTRADE 2013. Its samples are written as 32-bit floats, so none is rounded to a coarser step."""

import math
from collections.abc import Iterator

import numpy as np

from locator.recordings.formats.dates import NS_PER_S, iso_time
from locator.recordings.recording import Channel, Recording

ROWS_AT_ONCE = 2**16
STATUS_BITS = 16
LARGEST_STAMP = 2**32 - 2
# COMTRADE's time quality: 0 is locked, 1 to B are within 1 ns to 10 s, and F has failed.
WORST_QUALITY, CLOCK_FAILED = 11, 15


def comtrade_cfg(recording: Recording) -> bytes:
    """Each channel's `ratio` must be 1, or that of its transformer, or None."""
    analog, statuses, clock = recording.channels, recording.statuses, recording.clock
    is_even = recording.sampling.times_s is None
    start_ns = clock.start_ns or 0
    rows = [
        f"{_field(recording.station)},{_field(recording.device)},2013",
        f"{len(analog) + len(statuses)},{len(analog)}A,{len(statuses)}D",
        *(_analog_row(number, channel) for number, channel in enumerate(analog, 1)),
        *(f"{number},{_field(status.name)},,,0" for number, status in enumerate(statuses, 1)),
        f"{recording.frequency_hz:.6g}",
        "1" if is_even else "0",
        f"{recording.rate_hz if is_even else 0:.12g},{recording.samples}",
        *(_stamp(start_ns + round(NS_PER_S * s)) if clock.start_ns else "," for s in (0, recording.trigger_s or 0)),
        "FLOAT32",
        # Dates to the nanosecond make that the stamps' unit. With no date it is the microsecond.
        f"{_tick_ns(recording) / (1 if clock.start_ns else 1000):.12g}",
        ",".join([_zone(clock.utc_offset_s)] * 2),
        f"{_quality(clock.error_us):X},0",
    ]
    return "\r\n".join([*rows, ""]).encode(errors="replace")


def comtrade_dat(recording: Recording) -> Iterator[bytes]:
    words = -(-len(recording.statuses) // STATUS_BITS)
    analog = ("analog", "<f4", (len(recording.channels),))
    layout = np.dtype([("number", "<u4"), ("stamp", "<u4"), analog, ("status", "<u2", (words,))])
    states = [status.values() for status in recording.statuses]
    times_s, tick_s = recording.sampling.times_s, _tick_ns(recording) / NS_PER_S
    for start in range(0, recording.samples, ROWS_AT_ONCE):
        indices = np.arange(start, min(start + ROWS_AT_ONCE, recording.samples))
        part, rows = slice(start, start + len(indices)), np.zeros(len(indices), layout)
        rows["number"] = indices + 1
        rows["stamp"] = np.rint((indices / (recording.rate_hz or 1) if times_s is None else times_s[part]) / tick_s)
        for at, channel in enumerate(recording.channels):
            rows["analog"][:, at] = channel.values(part)
        for at, state in enumerate(states):
            rows["status"][:, at // STATUS_BITS] |= state[part].astype("<u2") << at % STATUS_BITS
        yield rows.tobytes()


def _analog_row(number: int, channel: Channel) -> str:
    peak = float(np.fmax.reduce(np.abs(channel.values()), initial=1e-6))
    row = f"{number},{_field(channel.name)},{_field(channel.phase)},{_field(channel.circuit)},{_field(channel.unit)}"
    side = "" if channel.ratio is None else "P" if channel.ratio == 1 else "S"
    return f"{row},1,0,{channel.skew_us:.9g},{-peak:.7g},{peak:.7g},{channel.transformer_ratio or 1:.9g},1,{side}"


def _tick_ns(recording: Recording) -> int:
    """The finest power of ten in which the last sample's stamp still fits."""
    times_s = recording.sampling.times_s
    last_s = recording.samples / (recording.rate_hz or 1) if times_s is None else float(times_s[-1])
    return int(10 ** math.ceil(math.log10(max(last_s * NS_PER_S / LARGEST_STAMP, 1))))


def _field(text: str) -> str:
    return " ".join(text.replace(",", " ").split())


def _stamp(time_ns: int) -> str:
    date, time = iso_time(time_ns).split("T")
    return f"{'/'.join(reversed(date.split('-')))},{time:0<18}"


def _zone(offset_s: int | None) -> str:
    if offset_s is None:
        return ""
    hours, minutes = divmod(abs(offset_s) // 60, 60)
    return f"{'-' if offset_s < 0 else ''}{hours}" + (f"h{minutes:02d}" if minutes else "")


def _quality(error_us: float) -> int:
    if error_us <= 0:
        return 0
    code = CLOCK_FAILED if math.isinf(error_us) else max(math.ceil(math.log10(error_us)) + 4, 1)
    return code if code <= WORST_QUALITY else CLOCK_FAILED
