"""What a recorder says beside its samples: its own answer, its settings, and the line that they describe."""

import cmath
import math
from dataclasses import dataclass, replace
from typing import Literal

KM_PER_MILE = 1.609344
# Overhead lines have 0.25 to 0.5 Ω/km, so more than this for each unit of length means that the unit is the mile.
MOST_REACTANCE_OHM_PER_KM = 0.52
# A relay is given one of these lengths so that it answers in per cent or per unit.
SCALE_LENGTHS = (1.0, 100.0)
# Two lengths of one line differ by less than this factor, which is midway between a kilometre and a mile.
SAME_LENGTH_FACTOR = KM_PER_MILE**0.5

LengthUnit = Literal["km", "mi"]


@dataclass(frozen=True)
class Setting:
    group: str
    name: str
    value: str  # as the file writes it, with its unit if it has one


@dataclass(frozen=True)
class Length:
    value: float
    unit: LengthUnit | None = None  # many relays take a bare number, and answer in the same unit

    @property
    def is_scale(self) -> bool:
        return self.unit is None and self.value in SCALE_LENGTHS

    def likely_unit(self, reactance_ohm: float | None, line_km: float | None = None) -> LengthUnit:
        """The stated unit, else the one that fits the line's known length, else the one that fits its reactance."""
        if self.unit:
            return self.unit
        units: tuple[LengthUnit, ...] = ("km", "mi")
        for unit in units if line_km else ():
            if 1 / SAME_LENGTH_FACTOR < in_km(self.value, unit) / (line_km or 1) < SAME_LENGTH_FACTOR:
                return unit
        return "mi" if (reactance_ohm or 0) > MOST_REACTANCE_OHM_PER_KM * self.value else "km"


def in_km(value: float, unit: LengthUnit) -> float:
    return value * KM_PER_MILE if unit == "mi" else value


def primary_ohm(
    secondary_ohm: float | None, angle_deg: float | None, ct_ratio: float | None, vt_ratio: float | None
) -> complex | None:
    """Relays are set in the ohms that they see through their CTs and VTs."""
    if not (secondary_ohm and angle_deg and ct_ratio and vt_ratio) or angle_deg > 90:
        return None
    return cmath.rect(secondary_ohm * vt_ratio / ct_ratio, math.radians(angle_deg))


@dataclass(frozen=True)
class LineSettings:
    """The protected line as the relay is set. Impedances are of the whole line, in primary ohms."""

    length: Length | None = None
    z1_ohm: complex | None = None
    z0_ohm: complex | None = None
    ct_ratio: float | None = None
    vt_ratio: float | None = None
    voltage_kv: float | None = None
    velocity_km_per_ms: float | None = None
    travel_us: float | None = None  # a wave's time from end to end

    def length_unit(self, line_km: float | None = None) -> LengthUnit | None:
        return self.length.likely_unit(self.z1_ohm.imag if self.z1_ohm else None, line_km) if self.length else None

    def length_km(self, line_km: float | None = None) -> float | None:
        """None where the relay has no length, or only a scale for its answer. `line_km` helps to tell the unit."""
        unit = self.length_unit(line_km)
        if self.length is None or unit is None:
            return None
        length_km = in_km(self.length.value, unit)
        fits = line_km is not None and abs(length_km / line_km - 1) < 0.05
        return None if self.length.is_scale and not fits else length_km


@dataclass(frozen=True)
class RecorderAnswer:
    """A place and a type of fault as the recorder states them, counted from its own station."""

    distance: float | None
    unit: LengthUnit | None = None
    fault_type: str | None = None  # as in a result: AG, BC, CAG, ABC
    method: str = ""  # in words, where the file tells
    circuit: str = ""  # where the recorder watches several
    of_length: Length | None = None  # the setting of which the distance is a part


@dataclass(frozen=True)
class Header:
    facts: tuple[Setting, ...] = ()  # of the device and of this event
    settings: tuple[Setting, ...] = ()
    answers: tuple[RecorderAnswer, ...] = ()  # the one that the recorder prefers comes first
    line: LineSettings = LineSettings()
    utc_offset_s: int | None = None  # the zone of the record's times. It outranks the .cfg's, often left at 0
    text: str = ""  # the header as written

    def answer_km(self, answer: RecorderAnswer, line_km: float | None = None) -> float | None:
        """An answer in kilometres. One in per cent needs the length of the line, from the caller or the settings."""
        if answer.distance is None:
            return None
        if answer.unit:
            return in_km(answer.distance, answer.unit)
        whole = answer.of_length
        if whole is None:
            return None
        if whole.is_scale:
            length_km = line_km or self.line.length_km()
            return length_km and answer.distance / whole.value * length_km
        return in_km(answer.distance, replace(self.line, length=whole).length_unit(line_km) or "km")


def fault_type_of(text: str) -> str | None:
    """A result's name for a type written like "CAG T", "ACG", "BN" or "ABCG"."""
    word = [*text.upper().replace("-", "").split(), ""][0]
    phases = set(word.rstrip("GNE"))
    if not phases or not phases <= set("ABC"):
        return None
    if len(phases) == 3:
        return "ABC"
    name = "CA" if phases == set("AC") else "".join(sorted(phases))
    return name + "G" * (len(phases) == 1 or word[-1] in "GNE")
