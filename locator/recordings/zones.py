"""The zone of each recorder's clock: from its file, else from its station, else from a recorder that agrees with it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from locator.documents.line import Line, Station
from locator.documents.zones import zone_of
from locator.recordings.formats.dates import EPOCH, NS_PER_S
from locator.recordings.recording import Clock
from locator.recordings.station_record import Record

# Zones are at least a quarter of an hour apart, so clocks that show one event closer than this keep one zone.
SAME_ZONE_NS = 7 * 60 * NS_PER_S


def zone_name(line: Line, station: Station) -> str | None:
    """The station's zone, or else that of another on its line."""
    return next((each.time_zone for each in (station, *line.all_stations) if each.time_zone), None)


def utc_offset_s(clock: Clock, line: Line, station: Station) -> int | None:
    name = zone_name(line, station)
    if clock.utc_offset_s is not None or clock.start_ns is None or not name:
        return clock.utc_offset_s
    offset = zone_of(name).utcoffset(EPOCH + timedelta(seconds=clock.start_ns // NS_PER_S))
    return None if offset is None else round(offset.total_seconds())


def with_shared_zones(records: Sequence[Record]) -> tuple[Record, ...]:
    """A clock of no stated zone takes that of one which shows the same time. So does one whose file says 0, as many
    do whatever the zone."""
    lenders = sorted(
        (each for each in records if each.utc_offset_s is not None), key=lambda each: not each.utc_offset_s
    )
    return tuple(each if each.utc_offset_s else _borrowing(each, lenders) for each in records)


def _borrowing(record: Record, lenders: Sequence[Record]) -> Record:
    for lender in lenders:
        if record.start_ns is not None and lender.start_ns is not None:
            offset_ns = (lender.utc_offset_s or 0) * NS_PER_S
            if abs(record.start_ns - offset_ns - lender.start_ns) < SAME_ZONE_NS:
                return replace(record, start_ns=record.start_ns - offset_ns, utc_offset_s=lender.utc_offset_s)
    return record
