"""Time zones as people name them."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

OFFSET = re.compile(r"(?:UTC|GMT|Z)?(?:([+-])(\d{1,2})(?::?([0-5]\d))?)?", re.IGNORECASE | re.ASCII)
WIDEST_OFFSET = timedelta(hours=14)


@cache
def zone_names() -> dict[str, str]:
    """The names of the IANA zones, by their lower case."""
    return {name.lower(): name for name in sorted(available_timezones())}


def zone_of(text: str) -> tzinfo:
    """A zone named like "Europe/Madrid", which follows summer time, or a fixed one like "UTC", "UTC-3" or "+05:30"."""
    plain = text.strip().replace("−", "-")
    if plain and (match := OFFSET.fullmatch(plain.replace(" ", ""))):
        offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        if offset <= WIDEST_OFFSET:
            return timezone(-offset if match[1] == "-" else offset)
    if name := zone_names().get(plain.lower().replace(" ", "_")):
        return ZoneInfo(name)
    raise ValueError(f"{text[:60]!r} is not a time zone; write it like Europe/Madrid, UTC or UTC-3")


def checked_zone(text: str) -> str:
    zone_of(text)
    return text
