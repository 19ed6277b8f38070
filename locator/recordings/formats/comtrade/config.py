"""The .cfg file of every revision. Lines are known by their shape, since many writers mix the layouts."""

import math
import re
from dataclasses import dataclass
from itertools import accumulate, islice, takewhile

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.comtrade.ending import DATED_LINE, clock_of, data_type_of, parse_ending, uncommented
from locator.recordings.formats.sampling import RATES_HZ, Segment
from locator.recordings.formats.text import number_or_none
from locator.recordings.formats.units import primary_per_secondary_unit
from locator.recordings.recording import Clock

# No line is rated higher, and no VT's secondary lower.
HIGHEST_KV, LOWEST_SECONDARY_V = 1200, 50
# Fields from the multiplier on: a, b, skew, min and max, then since 1999 primary, secondary and P or S.
FIELDS_BEFORE_GAIN, FIELDS_1999 = 5, 13
# Railways run at 16.7 Hz, and aircraft at 400.
POWER_FREQUENCIES_HZ = (10, 1000)
COMMENT_MARKS = ("#", "//", "; ")
EXPORT_AGAIN = "Export the record again."


@dataclass(frozen=True)
class AnalogLine:
    name: str
    phase: str
    circuit: str
    unit: str
    gain: float
    offset: float
    skew_us: float
    least_count: float | None
    most_count: float | None
    ratio: float | None
    transformer_ratio: float | None
    rating: tuple[float, float] | None


@dataclass(frozen=True)
class Config:
    station: str
    device: str
    revision: str
    analogs: tuple[AnalogLine, ...]
    status_names: tuple[str, ...]
    frequency_hz: float
    segments: tuple[Segment, ...]  # empty where only the stamps give the time
    declared_samples: int
    clock: Clock
    trigger_s: float | None
    data_type: str | None
    multiplier: float  # of the time stamps
    in_nanoseconds: bool
    warnings: tuple[str, ...]


def is_config(text: str) -> bool:
    """Whether the text begins as a .cfg does, whatever its file is named."""
    lines = [line for line in _lines(text) if line]
    return len(lines) > 1 and "A" in lines[1].upper() and _channel_counts(lines[1]) is not None


def parse_config(text: str) -> Config:
    spaced = _lines(text)
    places = [at for at, line in enumerate(spaced) if line]
    lines = [spaced[at] for at in places]
    counts = _channel_counts(lines[1]) if len(lines) > 1 else None
    if counts is None:
        raise InputError("It is not a COMTRADE .cfg: its second line does not count the channels. Check the file.")
    station, device, revision = _identity(lines[0])
    analog_lines, status_lines = _split(lines[2:], *counts)
    analogs = tuple(_analog(line, number) for number, line in enumerate(analog_lines, 1))
    tail = [uncommented(line) for line in spaced[places[2 + sum(counts)] :]]
    end = next((at for at, line in enumerate(tail) if DATED_LINE.search(line) or data_type_of(line)), None)
    if end is None:
        raise InputError(f"The .cfg is cut short: it ends before its dates and data type. {EXPORT_AGAIN}")
    rate_lines, ending = [line for line in tail[:end] if line], parse_ending(tail[end:], revision)
    clock, trigger_s, warnings = clock_of(ending, revision, analog_lines[0].count(",") >= FIELDS_1999 - 1)
    segments, declared_samples = _segments(rate_lines[1:])
    frequency_hz = (_number(rate_lines[0].split(",")[0]) if rate_lines else None) or 0.0
    multiplier = ending.multiplier
    return Config(
        station=station,
        device=device,
        revision=revision,
        analogs=analogs,
        status_names=tuple([*_fields(line), ""][1] for line in status_lines),
        frequency_hz=frequency_hz if POWER_FREQUENCIES_HZ[0] < frequency_hz <= POWER_FREQUENCIES_HZ[1] else 0.0,
        segments=segments,
        declared_samples=declared_samples,
        clock=clock,
        trigger_s=trigger_s,
        data_type=ending.data_type,
        multiplier=multiplier if multiplier and 1e-12 < multiplier < 1e12 else 1.0,
        in_nanoseconds=bool(ending.dates and re.search(r"\.\d{7}", ending.dates[0])),
        warnings=warnings + _gain_warnings(analogs),
    )


def _lines(text: str) -> list[str]:
    """Stripped, with the blank ones in their places and without those that are all comment."""
    lines = [line.strip() for line in re.split(r"\r*\n|\r", text)]
    if not any(lines[1::2]):  # a transfer has doubled the line ends
        lines = lines[::2]
    lines = lines[:1] + [line for line in lines[1:] if not line.startswith(COMMENT_MARKS)]
    # A station's name may begin with such a mark too, but then the counts follow it.
    if lines[0].startswith(COMMENT_MARKS) and not _channel_counts(next(filter(None, lines[1:]), "")):
        lines = lines[1:]
    first, second = [*islice(filter(None, lines), 2), "", ""][:2]
    # A spreadsheet may have saved the file with its own quotes, or with semicolons and decimal commas.
    if not _channel_counts(second):
        marks = str.maketrans(";,", ",.", '"') if ";" in second else str.maketrans("", "", '"')
        lines = [line.translate(marks) for line in lines]
        first, second = first.translate(marks), second.translate(marks)
    # A writer with nothing to say of the station leaves the first line blank.
    return [",", *lines] if _channel_counts(first) and not _channel_counts(second) else lines


def _fields(line: str) -> list[str]:
    return [field.strip() for field in line.split(",")]


def _number(field: str) -> float | None:
    return number_or_none(field.strip(", "))


def _identity(line: str) -> tuple[str, str, str]:
    fields = _fields(re.sub(r"(?<=,\d{4}) *[;#/!].*", "", line[:1000]).rstrip(", "))
    revision = fields.pop() if len(fields) > 2 and re.fullmatch(r"\d{4}", fields[-1]) else "1991"
    return fields[0], ",".join(fields[1:]), revision


def _channel_counts(line: str) -> tuple[int, int] | None:
    fields = _fields(uncommented(line).upper().replace(" ", "").rstrip(",")[:100])
    match = re.fullmatch(r"\d+[AА]?,(\d{1,18})([ADАД]?)(?:,(\d{1,18})[ADАД]?)?", ",".join(fields), re.ASCII)
    if not match or not (match[2] or match[3]):
        return None
    counts = int(match[1]), int(match[3] or 0)
    return counts[::-1] if match[2] in ("D", "Д") else counts


def _split(lines: list[str], analog_count: int, status_count: int) -> tuple[list[str], list[str]]:
    """The analog lines and the status lines."""
    limits.check_count(analog_count, limits.MOST_ANALOG_CHANNELS, "analog channels")
    limits.check_count(status_count, limits.MOST_STATUS_CHANNELS, "status channels")
    if analog_count == 0:
        raise InputError("It has status channels only, and no waveforms. Export the record with its analog channels.")
    listed = len(list(takewhile(lambda line: "," in line.rstrip(", ") or line.count(",") > 1, lines)))
    total = analog_count + status_count
    if len(lines) <= total or listed < total:
        raise InputError(f"The .cfg declares {total} channels but lists {min(listed, len(lines))}. {EXPORT_AGAIN}")
    if uncommented(lines[total]).rstrip(", ").count(",") > 1:
        raise InputError(f"The .cfg declares {total} channels but lists more. {EXPORT_AGAIN}")
    return lines[:analog_count], lines[analog_count:total]


def _analog(line: str, number: int) -> AnalogLine:
    fields = _fields(line)
    at = _gain_index(fields)
    if at >= len(fields):
        raise InputError(f"Analog channel {number} in the .cfg has no multiplier. {EXPORT_AGAIN}")
    gain = math.nan if (stated := _number(fields[at])) is None else stated
    offset, skew_us, least, most, primary, secondary = (_number(field) for field in [*fields, *[""] * 6][at + 1 :][:6])
    # Extra fields come from commas in the name, unless they are empty.
    name, phase, circuit, unit = ",".join(fields[1 : at - 3]), *fields[at - 3 : at]
    if at > FIELDS_BEFORE_GAIN and not phase and len(fields[2]) <= 2:
        name, phase = fields[1], fields[2]
    side = fields[at + 7].upper()[:1] if len(fields) > at + 7 else ""
    ratio = 1.0 if side in ("P", "Р") else None
    if side == "S" and primary and secondary and 1e-9 < abs(primary / secondary) < 1e12:
        ratio = abs(primary / secondary) * primary_per_secondary_unit(unit)
    name = name.strip('"').strip() or f"Channel {number}"
    turns = ratio if side == "S" else _rated_ratio(primary, secondary, unit)
    scaling = (gain, offset or 0.0, skew_us or 0.0, least, most, ratio, None if turns == 1 else turns)
    rating = None
    if primary and secondary and 1e-9 < abs(primary) < 1e12 and 1e-9 < abs(secondary) < 1e12:
        rating = abs(primary) * primary_per_secondary_unit(unit), abs(secondary)
    return AnalogLine(name, phase, circuit, unit, *scaling, rating)


def _rated_ratio(primary: float | None, secondary: float | None, unit: str) -> float | None:
    """Of a channel in primary values. One in kilovolts may rate its VT as 230 to 115, which is kilovolts to volts."""
    if not (primary and secondary and 1e-9 < abs(primary / secondary) < 1e12) or primary == secondary:
        return None
    is_mixed = unit.lower() == "kv" and primary <= HIGHEST_KV and secondary >= LOWEST_SECONDARY_V
    return abs(primary / secondary) * (1000 if is_mixed else primary_per_secondary_unit(unit))


def _gain_warnings(analogs: tuple[AnalogLine, ...]) -> tuple[str, ...]:
    """A writer that scales each channel to its range divides by zero for an unused input."""
    unscaled = [line.name for line in analogs if math.isnan(line.gain)]
    if len(unscaled) == len(analogs):
        raise InputError(f"No analog channel in the .cfg has a multiplier. {EXPORT_AGAIN}")
    if not unscaled:
        return ()
    return (f"{len(unscaled)} channel(s) have no multiplier and so no values, the first being “{unscaled[0]}”.",)


def _gain_index(fields: list[str]) -> int:
    """Where the multiplier stands: further on than usual where a name holds commas."""
    flags = [at for at, field in enumerate(fields) if field.upper() in ("P", "S") and at >= FIELDS_1999 - 1]
    if flags:
        at = flags[-1] - 7
        # More than the usual fields after a multiplier in its usual place are decimal commas, which nothing can undo.
        if at > FIELDS_BEFORE_GAIN and _number(fields[at - 1]) is not None:
            raise InputError(f"The .cfg has decimal commas among its commas, in {fields[1]!r}. Export it with points.")
        return at
    if len(fields) == FIELDS_1999:
        return FIELDS_BEFORE_GAIN
    numeric = (at for at in range(FIELDS_BEFORE_GAIN, len(fields) - 4) if _number(fields[at]) is not None)
    return next(numeric, FIELDS_BEFORE_GAIN)


def _segments(lines: list[str]) -> tuple[tuple[Segment, ...], int]:
    """The rates that hold any samples, and the count of samples declared."""
    limits.check_count(len(lines) - 1, limits.MOST_RATES, "sample rates")
    pairs = [fields for line in lines if len(fields := _fields(line.rstrip(", "))) > 1]
    stated = [(_number(".".join(fields[:-1])) or 0.0, int(_number(fields[-1]) or 0)) for fields in pairs]
    lasts = [last for _, last in stated]
    if lasts != sorted(lasts) and min(lasts) > 0:  # each line counts its own samples
        stated = [(rate_hz, last) for (rate_hz, _), last in zip(stated, accumulate(lasts), strict=True)]
    declared = max([0, *(last for _, last in stated)])
    limits.check_count(declared, limits.MOST_SAMPLES, "samples declared")
    segments: list[Segment] = []
    for rate_hz, last in stated:
        if last > (segments[-1][1] if segments else 0):
            segments.append((rate_hz, last))
    # A lone rate may leave the count of samples to the .dat.
    segments = segments or stated[:1]
    usable = all(RATES_HZ[0] < rate_hz < RATES_HZ[1] for rate_hz, _ in segments)
    return tuple(segments) if usable else (), declared
