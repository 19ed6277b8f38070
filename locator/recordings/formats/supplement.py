"""What a file leaves unsaid, and the recording once a user has said it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from locator.documents.errors import InputError
from locator.recordings.formats.dates import parse_clock
from locator.recordings.formats.encoding import is_misreading
from locator.recordings.formats.text import number_or_none
from locator.recordings.formats.units import electrical_unit, is_other_unit, per_unit_base
from locator.recordings.recording import Channel, Recording, Sampling


@dataclass(frozen=True)
class Lacks:
    rate: bool  # the analysis cannot do without it
    start: bool  # without it the recording has no clock
    units: tuple[str, ...]  # names of the channels whose unit is unknown


def lacks(recording: Recording, used: Iterable[str] | None = None) -> Lacks:
    """What to ask a user for. With `used`, only those channels' units count."""
    wanted = None if used is None else set(used)
    units = tuple(
        channel.name
        for channel in recording.channels
        if not electrical_unit(channel.unit) and not is_other_unit(channel.unit) and not per_unit_base(channel)
        if wanted is None or channel.name in wanted
    )
    return Lacks(recording.rate_hz is None, recording.clock.start_ns is None, units)


def supplemented(
    recording: Recording, rate_hz: float | None = None, start: str | None = None, units: Mapping[str, str] | None = None
) -> Recording:
    """The recording with a user's rate, start time and units, which outrank the file's own."""
    if rate_hz is not None:
        recording = replace(recording, sampling=Sampling(rate_hz))
    if start:
        clock = parse_clock(start)
        if clock.start_ns is None:
            raise InputError(f"The start {start!r} is not a date and time. Write it like 2025-03-14T08:50:52.537706.")
        recording = replace(recording, clock=clock)
    if not units:
        return recording
    names = [channel.name for channel in recording.channels]
    units = {
        name if name in names else next((each for each in names if is_misreading(name, each)), name): unit
        for name, unit in units.items()
    }
    if strangers := units.keys() - set(names):
        raise InputError(f"A unit is given for {min(strangers)!r}, but it has no such channel. Correct the name.")
    channels = (_in_unit(each, units[each.name]) if units.get(each.name) else each for each in recording.channels)
    return replace(recording, channels=tuple(channels))


def _in_unit(channel: Channel, text: str) -> Channel:
    """A bare unit keeps the file's ratio. "400 A" says that each 1 in the file is 400 primary amperes."""
    match = re.fullmatch(r"([\d.,]+(?:[eE][+-]?\d+)?)? *(\D+)", text.strip()[:60])
    ratio = number_or_none(match[1]) if match and match[1] else channel.ratio or 1.0
    if not match or not electrical_unit(match[2]) or not ratio or not 1e-12 < ratio < 1e12:
        raise InputError(f"The unit {text!r} of {channel.name!r} is not known. Use V, kV, mV, A, kA, mA or “400 A”.")
    return replace(channel, unit=match[2], ratio=ratio)
