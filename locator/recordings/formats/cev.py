"""SEL compressed event reports: pairs of a label row and a value row, then the samples, then the settings."""

import csv
import math
import re
from collections.abc import Collection, Mapping
from itertools import takewhile

import numpy as np

from locator.arrays import Floats
from locator.documents.errors import InputError
from locator.recordings.formats import limits, sel
from locator.recordings.formats.dates import parse_clock
from locator.recordings.formats.text import decode, lines_of, number_or_none
from locator.recordings.formats.units import electrical_unit
from locator.recordings.recording import Channel, Clock, Recording, Sampling, StatusChannel

SUFFIXES = ("cev",)
MISSING = (-99_999,)
# Reports of 4 or 8 samples a cycle come from after the relay's cosine filter.
MOST_FILTERED_PER_CYCLE = 8
TIME_FIELDS = ("YEAR", "MONTH", "DAY", "HOUR", "MIN", "SEC", "MSEC")
FILTERED = (
    "It is a filtered report, which smears each change over a cycle and hides the DC offset. "
    "The relay's raw COMTRADE record gives a better answer."
)


def recognises(data: bytes) -> bool:
    """A report captured from a terminal is often saved as .txt."""
    return b'"FID' in data[:1000] and b'"SAM/CYC_A"' in data[:20_000]


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    return ()


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    limits.check_size(len(files[name]), limits.MOST_HEADER_BYTES)
    text = decode(files[name]).replace("\x02", "").replace("\x03", "")
    lines = lines_of(text)
    at = next((at for at, line in enumerate(lines[:100]) if '"TRIG"' in line), None)
    if at is None:
        raise InputError("It is not a compressed SEL event report with samples. Fetch the event with the CEV command.")
    facts, labels = _facts(lines[:at]), _cells(lines[at])
    trig = labels.index("TRIG") if "TRIG" in labels else 0
    limits.check_count(trig, limits.MOST_ANALOG_CHANNELS, "analog channels")
    body = takewhile(lambda line: "SETTINGS" not in line, lines[at + 1 :])
    rows = [cells for line in body if len(cells := _cells(line)) > trig]
    per_cycle = number_or_none(facts.get("SAM/CYC_A", "")) or 0.0
    if not trig or not rows:
        raise InputError("The report holds no analog samples. Fetch the event again.")
    counts = _numbers([row[:trig] for row in rows])
    nominal_hz, tracked_hz = _frequencies_hz(facts)
    rate_hz = per_cycle * tracked_hz if 1 <= per_cycle <= 1024 and tracked_hz else None
    trigger_s = trigger_time_s([row[trig] for row in rows], rate_hz)
    filtered = per_cycle <= MOST_FILTERED_PER_CYCLE
    summary_a = max(number_or_none(facts.get(name, "")) or 0.0 for name in ("IA", "IB", "IC"))
    peak_factor = math.sqrt(2) if filtered or is_rms_scaled(labels[:trig], counts, summary_a, per_cycle) else 1.0
    recording = Recording(
        format="SEL compressed event report",
        channels=tuple(_channel(labels[at], counts[:, at], facts, peak_factor) for at in range(trig)),
        sampling=Sampling(rate_hz),
        clock=_clock(facts, trigger_s, rate_hz),
        statuses=_statuses(" ".join(labels[trig + 1 : trig + 2]), [row[trig + 1 : trig + 2] for row in rows]),
        station=facts.get("SID") or facts.get("TID", ""),
        device=facts.get("RID") or facts.get("FID", ""),
        frequency_hz=nominal_hz,
        trigger_s=trigger_s,
        cut_short=bool(shortfall := _shortfall(facts, per_cycle, len(rows))),
        warnings=(FILTERED,) * filtered + shortfall,
    )
    return sel.with_settings(recording, text, facts)


def _cells(line: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))]
    except csv.Error:
        return []


def _numbers(rows: list[list[str]]) -> Floats:
    try:
        return np.array(rows, dtype=np.float64)
    except ValueError:
        return np.array([[_number(cell) for cell in row] for row in rows])


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _facts(lines: list[str]) -> dict[str, str]:
    """Each label with the value below it. The last cell of every row is its checksum."""
    facts: dict[str, str] = {}
    for labels, values in zip(map(_cells, lines), map(_cells, lines[1:]), strict=False):
        if labels and (labels[0] in ("FID", "MONTH") or "SAM/CYC_A" in labels):
            facts = dict(zip(labels[:-1], values, strict=False)) | facts
    return facts


def _frequencies_hz(facts: Mapping[str, str]) -> tuple[float, float]:
    """The nominal frequency, and the measured one that the sampling follows."""
    stated = [hz for key in ("FREQ", "NFREQ") if 10 < (hz := number_or_none(facts.get(key, "")) or 0) < 100]
    if not stated:
        return 0.0, 0.0
    return 50.0 if stated[-1] < 55 else 60.0, stated[0]


def trigger_time_s(marks: list[str], rate_hz: float | None) -> float | None:
    """The trigger's row is marked >, unless it is also that of the largest current, marked *."""
    row = next((marks.index(mark) for mark in (">", "*") if mark in marks), None)
    return None if row is None or rate_hz is None else row / rate_hz


def _clock(facts: Mapping[str, str], trigger_s: float | None, rate_hz: float | None) -> Clock:
    """The report gives the trigger's time, which lies within a sample of the marked row."""
    year, month, day, hour, minute, second, millisecond = (facts.get(field, "") for field in TIME_FIELDS)
    trigger_ns = parse_clock(f"{month}/{day}/{year} {hour}:{minute}:{second}", month_first=True).start_ns
    fraction_ms = number_or_none(millisecond) or 0.0
    if trigger_ns is None or trigger_s is None or rate_hz is None or not 0 <= fraction_ms < 1000:
        return Clock()
    return Clock(trigger_ns + round(fraction_ms * 1e6 - trigger_s * 1e9), error_us=float(round(1e6 / rate_hz + 1000)))


def is_rms_scaled(labels: list[str], counts: Floats, summary_a: float, per_cycle: float) -> bool:
    """Models differ on whether a raw report is divided by √2. Its summary's rms fault current tells which."""
    columns = [at for at, label in enumerate(labels) if re.fullmatch(r"I[ABC](\(A\))?", label)]
    if not columns or summary_a <= 0 or not per_cycle < min(len(counts), 1024):
        return True
    window = round(per_cycle)
    turn = np.exp(2j * np.pi * np.arange(window) / window) * 2 / window
    amplitude = max(
        np.abs(np.convolve(np.nan_to_num(counts[:, at], posinf=0, neginf=0), turn, "valid")).max() for at in columns
    )
    return bool(amplitude < 2**0.25 * summary_a)


def _channel(label: str, counts: Floats, facts: Mapping[str, str], peak_factor: float) -> Channel:
    named = re.fullmatch(r"(.+?) ?\((.{0,12})\)", label)
    name, unit = (named[1], named[2]) if named else (label, "")
    # The older models leave out the unit of currents, and some that of voltages in volts.
    if re.fullmatch(r"I[ABCNGPR](W?\d|[LWXYZSTU])?|V[ABC][YZ]?|V(AB|BC|CA)", name):
        unit = unit or ("A" if name[0] == "I" else "V")
    ratio: float | None = peak_factor if electrical_unit(unit) and name != "VDC" else 1.0
    if facts.get("PRIM_VAL", "").upper() == "NO" and electrical_unit(unit):
        keys = (f"CTR_{name}", "CTR") if name[0] == "I" else (f"PTR_{name}", "PTR")
        turns = next((turns for key in keys if (turns := number_or_none(facts.get(key, "")))), None)
        ratio = peak_factor * turns if turns and 0 < turns < 1e9 else None
        return Channel(name, unit, counts, missing=MISSING, ratio=ratio, transformer_ratio=ratio and turns)
    return Channel(name, unit, counts, missing=MISSING, ratio=ratio)


def _statuses(names: str, cells: list[list[str]]) -> tuple[StatusChannel, ...]:
    """The relay's logic, four elements to a hexadecimal digit. A row without it keeps the last state."""
    elements = names.split()
    limits.check_count(len(elements) * len(cells), limits.MOST_UNPACKED_BYTES, "status values")
    width = -(-len(elements) // 8)
    words = np.zeros((len(cells), width), np.uint8)
    for row, cell in enumerate(cells):
        digits = "".join(cell)
        if re.fullmatch(r"[0-9a-fA-F]+", digits) and 4 * len(digits) >= len(elements):
            words[row] = np.frombuffer(bytes.fromhex((digits + "0")[: 2 * width]), np.uint8)
        elif row:
            words[row] = words[row - 1]
    return tuple(StatusChannel(name, words[:, at // 8], 7 - at % 8) for at, name in enumerate(elements) if name != "*")


def _shortfall(facts: Mapping[str, str], per_cycle: float, rows: int) -> tuple[str, ...]:
    declared = per_cycle * (number_or_none(facts.get("NUM_OF_CYC", "")) or 0)
    if rows >= declared - per_cycle:
        return ()
    return (f"It holds {rows:,} of the {declared:,.0f} samples declared, so the report may be cut short.",)
