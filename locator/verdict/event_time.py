"""When the event happened, in UTC and in local time."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone

from locator.documents.analysis import Panel
from locator.documents.line import Line
from locator.documents.zones import zone_of
from locator.recordings.station_record import Record
from locator.recordings.zones import SAME_ZONE_NS, zone_name

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def event_times(line: Line, records: Sequence[Record], panels: Sequence[Panel]) -> tuple[str | None, str | None]:
    """The result's `time` and `local_time`. The second has an offset only where the clock's zone is known."""
    dated = [
        (record, panel, record.start_ns // 1000 - round(panel.start_us))
        for record, panel in zip(records, panels, strict=True)
        if record.start_ns is not None
    ]
    if not dated:
        return None, None
    # Nobody writes an offset by mistake, while 0 is also what files say when nobody has set one.
    zoned, _, zoned_us = max(
        dated, key=lambda each: (bool(each[0].utc_offset_s), each[0].utc_offset_s == 0, each[1].clock_trusted)
    )
    agreeing = [each for each in dated if 1000 * abs(each[2] - zoned_us) < SAME_ZONE_NS]
    instant = EPOCH + timedelta(microseconds=max(agreeing, key=lambda each: each[1].clock_trusted)[2])
    claim_utc = [sum(record.utc_offset_s == 0 for record, _, _ in group) for group in (agreeing, dated)]
    if zoned.utc_offset_s is None or (not zoned.utc_offset_s and claim_utc[0] < claim_utc[1]):
        local = instant.replace(tzinfo=None)
    elif name := zone_name(line, zoned.station):
        local = instant.astimezone(zone_of(name))
    else:
        local = instant.astimezone(timezone(timedelta(seconds=zoned.utc_offset_s)))
    return instant.isoformat(timespec="microseconds"), local.isoformat(timespec="microseconds")
