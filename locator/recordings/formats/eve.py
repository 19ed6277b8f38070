"""SEL's plain-text event reports: a dated heading, a table of samples, tables of flags, a summary and the settings."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from locator.arrays import Floats
from locator.documents.errors import InputError
from locator.recordings.formats import axes, limits, sel
from locator.recordings.formats.cev import FILTERED, MOST_FILTERED_PER_CYCLE, is_rms_scaled, trigger_time_s
from locator.recordings.formats.dates import parse_clock
from locator.recordings.formats.eve_flags import CYCLE_MARK, flags_of, later_flags
from locator.recordings.formats.text import decode, number_or_none
from locator.recordings.recording import Channel, Clock, Recording, Sampling

SUFFIXES = ("eve",)
SNIFFED_BYTES = 6000
LONGEST_LINE = 400
DATED = re.compile(r"Date: *(\d+)/(\d+)/(\d+) +Time: *([\d:.]+)", re.ASCII | re.IGNORECASE)
ANALOG_NAME = re.compile(r"3?[IV][A-Z0-9]{1,4}(mem)?|[IV]dc\d?|Freq", re.IGNORECASE)
UNIT = re.compile(r"\b(k?)(A|Amps?|V|Volts?)\b(?: +(Pri|Sec))?", re.IGNORECASE)
# Large values fill their columns, and only a sign then parts them.
NUMBER = re.compile(r" *([+-]?\d{1,9}(?:\.\d{1,6})?)", re.ASCII)
TERMINAL_CODE = re.compile(r"[\x02\x03\x0c]|\x1b\[[\d;?]{0,20}[A-Za-z]")
RAW = re.compile(r"(?im)\bEVE\w*( +\w+){0,3} +[RU]\b|\b(raw|unfiltered)\b")


@dataclass
class _Table:
    rows: list[list[float]] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)  # each row with its numbers blanked out
    cycle_starts: list[int] = field(default_factory=list)
    lines: int = 0


def recognises(data: bytes) -> bool:
    """A report captured from a terminal is often saved as .txt or .log."""
    head = data[:SNIFFED_BYTES].replace(b"\x00", b"")
    is_sel = b"FID=" in head or re.search(rb"(?i)\bPri\b", head)
    return bool(is_sel and re.search(rb"(?i)Date: *\d", head)) and _names_at(_lines(data[:SNIFFED_BYTES])) is not None


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    return ()


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    limits.check_size(len(files[name]), limits.MOST_HEADER_BYTES)
    lines = _lines(files[name])
    at = _names_at(lines)
    if at is None:
        raise InputError("It is not an SEL event report with samples. Fetch the event with the EVE or CEV command.")
    names = _names(lines[at])
    table = _table(lines[at + 1 :], len(names))
    if len(table.rows) < 2:
        raise InputError("The report holds no analog samples. Fetch the event again.")
    rest, warnings = _own_lines(lines[at + 1 + table.lines :], "\n".join(lines[:at]))
    statuses, notes = later_flags(rest, len(table.rows))
    heading, text = "\n".join(lines[:at]), "\n".join([*lines[:at], *notes])
    counts, per_cycle = np.array(table.rows), _per_cycle(table)
    tracked_hz = _frequency_hz(names, counts, text)
    rate_hz = per_cycle * (tracked_hz or axes.USUAL_FREQUENCY_HZ) if per_cycle else None
    filtered = per_cycle <= MOST_FILTERED_PER_CYCLE or not (RAW.search(heading) or "[0]" in lines[at : at + 80])
    is_rms = filtered or is_rms_scaled(names, counts, _summary_amps(text), per_cycle)
    trigger_s = trigger_time_s(table.marks, rate_hz)
    device, station = _identity(lines[:at])
    is_short = not any(line.strip() for line in rest) and len(table.rows) % (per_cycle or 1) > 0
    recording = Recording(
        format="SEL event report",
        channels=tuple(
            _channel(name, counts[:, column], heading, text, math.sqrt(2) if is_rms else 1.0)
            for column, name in enumerate(names)
        ),
        sampling=Sampling(rate_hz) if tracked_hz else Sampling(rate_hz, None, (axes.IN_CYCLES,), "cycles"),
        clock=_clock(heading, text, trigger_s, rate_hz),
        statuses=(*flags_of(_flag_heading(lines[: at + 1], table.flags), table.flags), *statuses),
        station=station,
        device=device,
        frequency_hz=0.0 if not tracked_hz else 50.0 if tracked_hz < 55 else 60.0,
        trigger_s=trigger_s,
        cut_short=is_short,
        warnings=(FILTERED,) * filtered + warnings + ("It ends in mid-cycle, so it may be cut short.",) * is_short,
    )
    limits.check_count(len(recording.statuses), limits.MOST_STATUS_CHANNELS, "status channels")
    return sel.with_settings(recording, text)


def _lines(data: bytes) -> list[str]:
    lines = [line[:LONGEST_LINE].rstrip() for line in re.split(r"\r*\n|\r", TERMINAL_CODE.sub("", decode(data)))]
    return lines if any(lines[1::2]) else lines[::2]  # a transfer may have doubled the line ends


def _names(line: str) -> list[str]:
    return list(takewhile(ANALOG_NAME.fullmatch, line.split()))


def _names_at(lines: list[str]) -> int | None:
    return next((at for at, line in enumerate(lines[:100]) if len(_names(line)) >= 3), None)


def _table(lines: list[str], width: int) -> _Table:
    """A cycle begins after a mark such as [3], or in the older models after a blank line."""
    table = _Table()
    for at, line in enumerate(lines):
        if not line or CYCLE_MARK.fullmatch(line) or not line.strip("- "):
            table.cycle_starts.append(len(table.rows))
            continue
        row, end = list[float](), 0
        while len(row) < width and (number := NUMBER.match(line, end)):
            row.append(float(number[1]))
            end = number.end()
        if len(row) < width:
            # One spoilt row keeps its place, so that the rest keep their times.
            if not (table.rows and NUMBER.match(line) and any(map(NUMBER.match, lines[at + 1 : at + 3]))):
                break
            row, end = [math.nan] * width, len(line)
        table.rows.append(row)
        table.marks.append(line[end : end + 1].strip() or ">" * (">" in line[end:]))
        table.flags.append(" " * (end + 1) + line[end + 1 :])
        table.lines = at + 1
    return table


def _per_cycle(table: _Table) -> int:
    lengths = Counter(np.diff(np.unique(table.cycle_starts)).tolist())
    usual = lengths.most_common(1)[0][0] if lengths else 0
    return int(usual) if 4 <= usual <= 256 else 0


def _flag_heading(lines: list[str], flags: list[str]) -> list[str]:
    start = min((len(row) - len(row.lstrip()) for row in flags if row.strip()), default=LONGEST_LINE)
    heading = (line.rpartition(")")[2].rjust(len(line)) for line in takewhile(bool, lines[:-7:-1]))  # less the captions
    return [" " * start + line[start:] for line in heading][::-1]


def _own_lines(lines: list[str], heading: str) -> tuple[list[str], tuple[str, ...]]:
    """Up to the next event, where a terminal's log holds several."""
    own = DATED.search(heading)
    for at, line in enumerate(lines):
        if own and (dated := DATED.search(line)) and dated.groups() != own.groups() and _names_at(lines[at : at + 20]):
            return lines[:at], ("It holds several event reports, and only the first was read. Save each by itself.",)
    return lines, ()


def _frequency_hz(names: list[str], counts: Floats, text: str) -> float:
    """The sampling follows the measured frequency."""
    column = [float(counts[0, at]) for at, name in enumerate(names) if name.upper() == "FREQ"]
    stated = [float(each) for each in re.findall(r"(?:Frequency:|NFREQ *:?=|FNOM *:?=) *(\d\d(?:\.\d+)?)\b", text)]
    return next((hz for hz in (*column, *stated) if 35 < hz < 75), 0.0)


def _summary_amps(text: str) -> float:
    stated = re.search(r"Currents \(A Pri\), *ABC\w*: *(\d{1,7}) +(\d{1,7}) +(\d{1,7})", text)
    return max(map(float, stated.groups())) if stated else 0.0


def _identity(heading: list[str]) -> tuple[str, str]:
    """The relay's name stands left of the date, and its station's below that."""
    at = next((at for at, line in enumerate(heading) if DATED.search(line)), len(heading))
    device, station = (re.split(r"Date:|FID=|Time Source|  ", line)[0].strip() for line in [*heading[at:], "", ""][:2])
    return device, station or device


def _clock(heading: str, text: str, trigger_s: float | None, rate_hz: float | None) -> Clock:
    """The report gives the trigger's time, which lies within a sample of the marked row."""
    dated, order = DATED.search(heading), sel.setting(text, "DATE_F") or "MDY"
    if not dated or trigger_s is None or rate_hz is None:
        return Clock()
    first, second, third, time = dated.groups()
    year = f"20{first}" if order == "YMD" and len(first) == 2 else first
    clock = parse_clock(f"{year}/{second}/{third} {time}", month_first=order != "DMY")
    if clock.start_ns is None:
        return clock
    return replace(clock, start_ns=clock.start_ns - round(trigger_s * 1e9), error_us=float(round(1e6 / rate_hz + 1000)))


def _channel(name: str, counts: Floats, heading: str, text: str, peak_factor: float) -> Channel:
    if name.upper() == "FREQ" or name[1:3].upper() == "DC":
        return Channel(name, "Hz" if name[0] in "Ff" else "V", counts)
    is_current = name.lstrip("3")[0] in "Ii"
    captions = re.findall(r"\([^()]{1,20}\)|\b\w+ Pri\b", heading)
    units = (unit for each in captions if (unit := UNIT.search(each)) and (unit[2][0] in "Aa") == is_current)
    unit = next(units, None)
    symbol = (unit[1].lower() if unit else "" if is_current else "k") + "VA"[is_current]
    if not unit or (unit[3] or "").lower() != "sec":
        return Channel(name, symbol, counts, ratio=peak_factor)
    keys = [f"{'CTR' if is_current else 'PTR'}{input_name}" for input_name in (name[-1], "")]
    turns = next(
        (turns for key in keys if 0 < (turns := number_or_none(sel.setting(text, key) or "") or 0) < 1e9), None
    )
    return Channel(name, symbol, counts, ratio=turns and peak_factor * turns, transformer_ratio=turns)
