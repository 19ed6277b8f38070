"""Puts recordings on one clock by what they say themselves, where no analysis has lined them up."""

from dataclasses import dataclass

from locator.recordings import SLOWEST_FRONT_RATE_HZ, Recording
from webapp.viewer.records import Channels

NS_PER_S = 10**9
# Time zones differ by whole quarters of an hour, and by a day at most.
ZONE_STEP_S, MOST_ZONES_APART_S = 900, 26 * 3600
# A longer record opens on this many cycles before and after its trigger.
CYCLES_BEFORE, CYCLES_AFTER = 6, 18


@dataclass(frozen=True)
class Anchor:
    """The recording by which the others are placed."""

    recording: Recording
    start_s: float
    duration_s: float


def placed(recording: Recording, duration_s: float, anchor: Anchor | None) -> tuple[float, str]:
    """The time of its first sample, and how that was found. The first recording's trigger is the clock's zero."""
    trigger_s = trigger_within(recording, duration_s)
    mark = "its first sample" if trigger_s is None else "its trigger"
    if anchor is None:
        return -(trigger_s or 0.0), f"The clock's zero is {mark}."
    own_ns, other_ns = _start_ns(recording), _start_ns(anchor.recording)
    if own_ns is None or other_ns is None:
        return -(trigger_s or 0.0), f"There are no times to compare, so {mark} is put at zero."
    later_s = (own_ns - other_ns) / NS_PER_S
    zones_s = round(later_s / ZONE_STEP_S) * ZONE_STEP_S
    for dropped_s in (0, zones_s) if abs(zones_s) <= MOST_ZONES_APART_S else (0,):
        if -duration_s <= later_s - dropped_s <= anchor.duration_s:
            less = f", less {abs(dropped_s) / 3600:g} h that were taken for another time zone" if dropped_s else ""
            return anchor.start_s + later_s - dropped_s, f"Placed by its own clock{less}."
    return -(trigger_s or 0.0), f"By its clock it shares no time with the first recording, so {mark} is put at zero."


def trigger_within(recording: Recording, duration_s: float) -> float | None:
    trigger_s = recording.trigger_s
    return trigger_s if trigger_s is not None and 0 < trigger_s <= duration_s else None


def focus_s(recording: Recording, channels: Channels) -> tuple[float, float]:
    duration_s, hz = channels.timebase.duration_s, channels.frequency_hz
    trigger_s = trigger_within(recording, duration_s)
    if trigger_s is None or not hz or is_fast(channels) or duration_s * hz < 1.5 * (CYCLES_BEFORE + CYCLES_AFTER):
        return 0.0, duration_s
    return max(trigger_s - CYCLES_BEFORE / hz, 0.0), min(trigger_s + CYCLES_AFTER / hz, duration_s)


def is_fast(channels: Channels) -> bool:
    return channels.timebase.rate_hz >= SLOWEST_FRONT_RATE_HZ


def _start_ns(recording: Recording) -> int | None:
    clock = recording.clock
    return None if clock.start_ns is None else clock.start_ns - (clock.utc_offset_s or 0) * NS_PER_S
