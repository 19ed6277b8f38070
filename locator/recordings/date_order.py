"""Day first or month first: a date that reads both ways is settled by the event's other recordings."""

from collections.abc import Sequence
from dataclasses import replace

from locator.recordings.formats.dates import NS_PER_S, iso_time
from locator.recordings.recording import Clock, Recording

# Zones put one moment 26 hours apart at most, and swapping day and month moves it 27 days at least.
SAME_DAY_NS = 26 * 3600 * NS_PER_S


def on_one_day(recordings: Sequence[Recording]) -> list[Recording]:
    """Those that only fit the others with day and month swapped are swapped, the least sure first."""
    settled = list(recordings)
    for at in sorted(range(len(settled)), key=lambda at: (not settled[at].clock.order_in_doubt, -at)):
        clock, others = settled[at].clock, [each.clock for each in (*settled[:at], *settled[at + 1 :])]
        if clock.swapped_start_ns and _agreeing(clock.swapped_start_ns, others) > _agreeing(clock.start_ns, others):
            warning = (
                f"Its date was taken as {_day(clock.swapped_start_ns)}, not {_day(clock.start_ns)}: with day and month "
                "swapped it agrees with the other recordings."
            )
            clock = replace(clock, start_ns=clock.swapped_start_ns, swapped_start_ns=None, order_in_doubt=False)
            settled[at] = replace(settled[at], clock=clock, warnings=(*settled[at].warnings, warning))
    return settled


def order_warnings(clock: Clock) -> list[str]:
    """For a recording that is seen alone."""
    if not clock.order_in_doubt:
        return []
    return [
        f"Its date was read as {_day(clock.start_ns)}, but with day and month swapped it is "
        f"{_day(clock.swapped_start_ns)}. An event's other recordings settle that, or give the start time."
    ]


def _agreeing(start_ns: int | None, others: Sequence[Clock]) -> int:
    return sum(abs(each.start_ns - (start_ns or 0)) < SAME_DAY_NS for each in others if each.start_ns is not None)


def _day(time_ns: int | None) -> str:
    return iso_time(time_ns or 0)[:10]
