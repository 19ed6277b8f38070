"""Dates and times as integer nanoseconds since 1970."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from locator.recordings.recording import Clock

EPOCH = datetime(1970, 1, 1)
NS_PER_S = 10**9
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# A two-digit year from here on is of the 1900s, and 64-bit nanoseconds end in 2262.
CENTURY_PIVOT = 70
YEARS = range(1900, 2200)
DATE_AND_TIME = re.compile(
    r"(\d{1,4})[ /.-]{1,3}(\d{1,2}|[a-z]{3,9})[ /.-]{1,3}(\d{1,4})[\s,T]+"
    r"(\d{1,2}) ?[:.] ?(\d{1,2})(?: ?[:.] ?(\d{1,2})(?:[.,:](\d{3}(?:[.:]\d{3}){1,2}|\d{0,18}))?)?"
    r"\s*([ap]m)?\s*(z|[+-]\d\d(?::?\d\d)?)?[\s,]*",
    re.IGNORECASE | re.ASCII,
)


def parse_clock(text: str, *, month_first: bool = False) -> Clock:
    """A date and time, with its zone if it has one. An impossible one gives a clock with no start.

    Day and month are read in the order asked for, and the other way round where only that gives a date.
    """
    match = DATE_AND_TIME.fullmatch(text.strip())
    if not match:
        return Clock()
    midnight = _date(match[1], match[2], match[3], month_first)
    hour, minute, second = int(match[4]), int(match[5]), int(match[6] or 0)
    if match[8]:
        hour = hour % 12 + 12 * (match[8].lower() == "pm")
    if midnight is None or hour > 23 or minute > 59 or second > 60:
        return Clock()
    fraction_ns = int(re.sub(r"\D", "", match[7] or "")[:9].ljust(9, "0"))
    seconds = (midnight - EPOCH).days * 86_400 + hour * 3600 + minute * 60 + second
    return Clock(seconds * NS_PER_S + fraction_ns, parse_zone(match[9] or ""))


def parse_either_order(text: str, *, month_first: bool, in_doubt: bool) -> Clock:
    """As `parse_clock`, and keeps the other order's reading for another recording to bear out."""
    clock, other = parse_clock(text, month_first=month_first), parse_clock(text, month_first=not month_first)
    return clock if clock == other else replace(clock, swapped_start_ns=other.start_ns, order_in_doubt=in_doubt)


def _date(first: str, second: str, third: str, month_first: bool) -> datetime | None:
    if second[:3].lower() in MONTHS:
        second, month_first = str(MONTHS.index(second[:3].lower()) + 1), False
    if not second.isdigit():
        return None
    orders = [(third, second, first), (third, first, second)]
    if len(first) == 4:
        orders = [(first, second, third)]
    for year_text, month, day in reversed(orders) if month_first else orders:
        year = int(year_text)
        if len(year_text) == 2:
            year += 1900 if year >= CENTURY_PIVOT else 2000
        try:
            if year in YEARS:
                return datetime(year, int(month), int(day))
        except ValueError:
            continue
    return None


def parse_zone(text: str) -> int | None:
    """Seconds ahead of UTC, from "-5h30", "+8", "+05:30", "-0300" or "Z"."""
    text = text.strip().lower()
    if text in ("z", "utc"):
        return 0
    match = re.fullmatch(r"([+-]?)(\d{1,2})(?:[h:](\d{0,2})|(\d\d))?t?", text, re.ASCII)
    if not match:
        return None
    hours, minutes = int(match[2]), int(match[3] or match[4] or 0)
    if hours > 14 or minutes > 59:
        return None
    return (-1 if match[1] == "-" else 1) * (hours * 3600 + minutes * 60)


def iso_time(time_ns: int) -> str:
    """ISO 8601 to the microsecond, or to the nanosecond where the time has any."""
    seconds, fraction_ns = divmod(time_ns, NS_PER_S)
    return f"{(EPOCH + timedelta(seconds=seconds)).isoformat()}.{fraction_ns:09d}".removesuffix("000")
