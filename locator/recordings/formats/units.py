"""Units of voltage, current and time, as recorders spell them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from locator.recordings.recording import Channel

Quantity = Literal["V", "I"]

VOLTS = r"v|volts?|voltios?|в|(?<=[kк])b|вольт|伏特?"
AMPERES = r"a|amps?|amp[eè]res?|а|ампер|安培?"
ELECTRICAL = re.compile(
    rf"(?P<prefix>kilo|milli|micro|mega|мк|[kкmмuμ千毫]?) ?(?:(?P<volts>{VOLTS})|{AMPERES})"
    r"[ ._(-]*(?:ac|dc|pk|peak|rms|pri|prim|primary|sec|secondary|перв|втор)?[.)]*",
    re.IGNORECASE,
)
PREFIXES = {
    1.0: ("",),
    1e3: ("k", "к", "kilo", "千"),
    1e-3: ("m", "м", "milli", "毫"),
    1e-6: ("u", "μ", "мк", "micro"),
    1e6: ("mega",),
}
SECONDS = {
    1.0: ("s", "sec", "secs", "second", "seconds", "seg", "с", "сек", "秒"),
    1e-3: ("ms", "msec", "millisecond", "milliseconds", "мс", "毫秒"),
    1e-6: ("us", "μs", "usec", "μsec", "microsecond", "microseconds", "мкс", "微秒"),
    1e-9: ("ns", "nsec", "nanosecond", "nanoseconds", "нс"),
    1e-12: ("ps",),
}
CYCLES = re.compile(
    r"cyc(les?)?\.?|cy|periods?|per\.|ciclos?|cicli|perioden?|zyklen|périodes?|период\w*|周波", re.IGNORECASE
)
METRES = {
    1.0: ("m", "meter", "meters", "metre", "metres", "м", "米"),
    1e3: ("km", "км"),
    0.3048: ("ft", "feet", "foot"),
    0.9144: ("yd", "yards"),
    1609.344: ("mi", "mile", "miles"),
}
# Multiples of the transformer's rating: "pu", "I/In", "xIn", "U/Un", "%In".
PER_UNIT = re.compile(
    r"%|p\.? ?u\.?|per[ -]?unit|о\.? ?е\.?|"
    r"(?:[IUV] ?/ ?|[x×*] ?|% ?)?[IUV]_?(?:n|r|nom|b|base|ном|н)",
    re.IGNORECASE,
)
BARE_PHASE = re.compile(r"[IUV][ _]?(L?[ABC123]|[RST])", re.IGNORECASE)
WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
NOT_A_WAVEFORM = re.compile(
    r"[kmкм]?(w|va|var|vars|wh|varh|вт|вар|ва|ohms?|ом|ω|hz|гц)(/s)?|deg.*|°.?|º.?|rad|град.*|%|rpm|m?s|km|bar|pct",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Unit:
    quantity: Quantity
    factor: float  # to volts or amperes


@lru_cache(maxsize=256)
def electrical_unit(text: str) -> Unit | None:
    """The unit of voltage or current that the text names. Of a pair such as "V/kV", the first."""
    first, *others = _plain(text).split("/")
    match = ELECTRICAL.fullmatch(first.strip())
    if not match or not all(ELECTRICAL.fullmatch(other.strip()) for other in others):
        return None
    # "MA" is milliamperes in a file of capitals, and no recorder states mega-amperes; "MV" may be megavolts.
    if match["prefix"] in ("M", "М") and match["volts"]:
        return Unit("V", 1e6)
    factor = next((factor for factor, names in PREFIXES.items() if match["prefix"].lower() in names), 1.0)
    return Unit("V" if match["volts"] else "I", factor)


def to_primary(channel: Channel) -> float:
    """From the channel's values to primary volts or amperes. An unknown unit or ratio counts as 1."""
    if base := per_unit_base(channel):
        return base
    unit = electrical_unit(channel.unit)
    return (unit.factor if unit else 1.0) * (channel.ratio or 1.0)


@lru_cache(maxsize=256)
def is_per_unit(text: str) -> bool:
    return PER_UNIT.fullmatch(_plain(text)) is not None


def per_unit_base(channel: Channel) -> float | None:
    """The primary volts or amperes for each 1 of a channel in per unit, where its transformer's rating gives them."""
    if not is_per_unit(channel.unit) or is_other_quantity(channel) or not channel.rating or max(channel.rating) == 1:
        return None
    return channel.rating[0] * (0.01 if "%" in channel.unit else 1.0)


def is_other_quantity(channel: Channel) -> bool:
    """Per cent is mostly of a harmonic or a thermal level, and a waveform's only under a phase's bare name."""
    return is_other_unit(channel.unit) and not (channel.unit == "%" and BARE_PHASE.fullmatch(channel.name))


def is_in_cycles(text: str) -> bool:
    return CYCLES.fullmatch(_plain(text)) is not None


def metres_per(text: str) -> float | None:
    name = _plain(text).lower()
    return next((factor for factor, names in METRES.items() if name in names), None)


def primary_per_secondary_unit(text: str) -> float:
    """1000 for "V/kV", where the secondary rating is in volts and the primary one in kilovolts."""
    units = [electrical_unit(part) for part in text.split("/")]
    if len(units) == 2 and units[0] and units[1]:
        return units[1].factor / units[0].factor
    return 1.0


def seconds_per(text: str) -> float | None:
    name = _plain(text).lower()
    return next((factor for factor, names in SECONDS.items() if name in names), None)


def is_other_unit(text: str) -> bool:
    """Whether the unit is one of power, angle, frequency or the like."""
    return NOT_A_WAVEFORM.fullmatch(_plain(text)) is not None


def split_unit(label: str) -> tuple[str, str]:
    """A column's name and unit, from "IA (kA)", "IA[kA]", "IA/kA", "IA, kA" or "IA_kA"."""
    label = label.strip().translate(WIDE_BRACKETS)
    if joined := re.fullmatch(r"(CH\d)([VA])", label):
        return joined[1], joined[2]
    if bracketed := re.fullmatch(r"(.*)[(\[]([^()\[\]]{0,12})[)\]]", label):
        name, unit = bracketed[1].strip(), bracketed[2].strip()
        # In a simulator's "V(A)" or "i(b)" the brackets hold a node, not a unit.
        if name.lower() not in ("v", "u") and (name.lower() != "i" or electrical_unit(unit)):
            return (name, unit) if name and (_is_unit(unit) or label.endswith("]")) else (label, "")
    if suffixed := re.fullmatch(r"(.+?)( in |[/,_ ] ?)([^/,_ ]{1,12})", label[:200]):
        name, separator, unit = suffixed.groups()
        # A bare A, or the Cyrillic В, after a space or an underscore is a phase, unless the name has one already.
        is_phase = unit in "aAаАвВ" and separator in "_ " and not re.search(r"(?i)[iu]_?(l?[123]|[abc])$", name)
        if (electrical_unit(unit) and not is_phase) or (seconds_per(unit) and unit not in "SсС") or _is_scale(unit):
            return name.strip(), unit
    return label, ""


def _is_scale(text: str) -> bool:
    return is_in_cycles(text) or text in ("pu", "p.u.", "m", "km", "ft")


def _is_unit(text: str) -> bool:
    known = electrical_unit(text) or seconds_per(text) or is_other_unit(text) or metres_per(text)
    return bool(known) or is_per_unit(text) or is_in_cycles(text) or not text


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:40].replace("º", "°")).strip(" \t\"'()[]")
