"""A .cfg's last lines: the dates, the data type, the stamps' multiplier, the zone and the clock's quality.

Writers leave any of them blank or out, so each is known by its shape first and by its place second.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import takewhile

from locator.recordings.formats.dates import NS_PER_S, parse_clock, parse_either_order, parse_zone
from locator.recordings.formats.text import number_or_none
from locator.recordings.recording import Clock

DATA_TYPES = {
    "ASCII": "ASCII",
    "BINARY": "BINARY",
    "BINARY16": "BINARY",
    "BIN": "BINARY",
    "BINARY32": "BINARY32",
    "FLOAT32": "FLOAT32",
    "FLOAT": "FLOAT32",
}
DATED_LINE = re.compile(r"[:/]|\d[.-]\d+[.-]\d")
COMMENT = re.compile(r"(;|#|!|%|//|/\*|<-|\s--|\s[('\[{]|^[('*]).*")
TRAILING_WORDS = re.compile(r"(?<=\S)\s+[-=:]?\s*[^\W\d]{3}.*")
CLOCK_FAILED = 0xF
LEAP_SECONDS = {"1": 1, "2": -1}
# A trigger further than this from the start is a blank date, such as 1 January 1970.
FARTHEST_TRIGGER_S = 86_400


@dataclass(frozen=True)
class Ending:
    dates: tuple[str, ...]  # of the first sample and of the trigger
    data_type: str | None
    multiplier: float | None
    time_code: str
    quality: tuple[str, ...]  # the clock's code, and the leap second flag


def uncommented(line: str) -> str:
    return COMMENT.sub("", line[:1000]).strip()


def data_type_of(line: str) -> str | None:
    return DATA_TYPES.get(TRAILING_WORDS.sub("", line).strip('", ').replace(" ", "").upper())


def parse_ending(lines: list[str], revision: str) -> Ending:
    """`lines` start at the first date, or at the data type where there is none, and include the blank ones."""
    filled = [at for at, line in enumerate(lines) if line.strip(", ")]
    typed = next((at for at in filled if data_type_of(lines[at])), None)
    dated = list(takewhile(lambda at: at != typed and DATED_LINE.search(lines[at]), filled))[:2]
    # Where no type is named, its line is still the one after the trigger's.
    type_at = typed if typed is not None else max(dated[-1], dated[0] + 1) + 1
    rest = {at - type_at: TRAILING_WORDS.sub("", lines[at]).strip(", ") for at in filled if at >= type_at}
    multiplier, zone, quality = _placed({at: text for at, text in rest.items() if _is_code(text, at)}, revision)
    return Ending(
        dates=tuple(lines[at] for at in dated),
        data_type=None if typed is None else data_type_of(lines[typed]),
        multiplier=number_or_none(multiplier),
        time_code=zone.partition(",")[0],
        quality=tuple(field.strip() for field in quality.split(",")),
    )


def _is_code(text: str, place: int) -> bool:
    return place > 0 or "," in text or number_or_none(text) is not None


def _placed(lines: dict[int, str], revision: str) -> tuple[str, str, str]:
    """The multiplier, the zones and the quality, from lines by their distance below the data type."""
    texts = list(lines.values())
    if len(texts) >= 3:
        return texts[0], texts[1], texts[2]
    multiplier = ""
    if texts:
        place, first = next(iter(lines.items()))
        # Only a decimal comma makes a multiplier look like a pair of codes.
        is_decimal = place <= 1 and (revision < "2001" or bool(re.fullmatch(r"1,0|\d+,\d{3,}", first)))
        if is_decimal or ("," not in first and (place <= 1 or revision < "2001")):
            multiplier = lines.pop(place)
    if len(lines) == 2:
        zone, quality = lines.values()
        return multiplier, zone, quality
    place, code = next(iter(lines.items()), (0, ""))
    is_quality = place == 3 and re.fullmatch(r"\w{1,4}( *, *[0-3])?", code)
    return (multiplier, "", code) if is_quality else (multiplier, code, "")


def clock_of(ending: Ending, revision: str, has_ratios: bool) -> tuple[Clock, float | None, tuple[str, ...]]:
    """The clock, the trigger's time from the first sample, and what is wrong with them."""
    first, second = [*ending.dates, "", ""][:2]
    # 1991 wrote mm/dd/yy and later revisions dd/mm/yyyy. Some later writers only leave out the revision's year.
    is_long_year = bool(re.match(r"\d+\D+\d+\D+\d{4}", first))
    is_old = revision == "1991" and not re.match(r"\d+\.", first)
    month_first = is_old and not (has_ratios and is_long_year)
    start = parse_either_order(first, month_first=month_first, in_doubt=is_old and is_long_year)
    if start.start_ns is None:
        return Clock(), None, (f"Its start time {first[:40]!r} is no date, so its clock cannot be used.",)
    trigger_ns = parse_clock(second, month_first=month_first).start_ns
    trigger_s = math.inf if trigger_ns is None else (trigger_ns - start.start_ns) / NS_PER_S
    warnings: tuple[str, ...] = ()
    if leap_s := LEAP_SECONDS.get([*ending.quality, ""][1]):
        trigger_s += leap_s * _spans_leap(first, second)
        done = "added" if leap_s > 0 else "taken out"
        warnings = (f"A leap second was {done} during it, so its times may be a whole second from another's.",)
    clock = replace(start, utc_offset_s=parse_zone(ending.time_code), error_us=_clock_error_us(ending.quality[0]))
    return clock, trigger_s if abs(trigger_s) < FARTHEST_TRIGGER_S else None, warnings


def _spans_leap(start: str, trigger: str) -> bool:
    """A leap second ends a minute, so it lies between two times that are written with different minutes."""
    return len({tuple(re.findall(r"\d+:(\d+):", text[:60])[:1]) for text in (start, trigger)}) > 1


def _clock_error_us(code: str) -> float:
    """The time quality code: 0 is locked, 1 to B unlocked within 1 ns to 10 s by decades, and F failed."""
    if re.fullmatch(r"[01]{4}", code):
        level = int(code, 2)
    elif re.fullmatch(r"(0x|0)?[0-9a-f]", code, re.IGNORECASE):
        level = int(code, 16)
    else:
        return 0.0
    if level == CLOCK_FAILED:
        return math.inf
    return 10.0 ** (level - 4) if level else 0.0
