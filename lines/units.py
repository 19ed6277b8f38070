"""A section's data as engineers have it, and as the line document states it."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass

from locator.documents import LIGHT_KM_PER_MS, Section

KM_PER_UNIT = {"km": 1.0, "mi": 1.609344, "m": 0.001, "ft": 0.0003048}
NF_PER_UNIT = {"nf": 1.0, "uf": 1000.0}
USUAL_BASE_MVA = 100.0
# Wider than from 400 V on 1000 MVA to 1200 kV on 1 MVA.
BASES_OHM = (1e-6, 1e9)
# Enough to hide a conversion's binary noise, and far more than any line is known to.
STORED_DIGITS = 12
SHOWN_DIGITS = 11

# The form's name for each of a section's numbers, and the document's.
SERIES_FIELDS = {"r1": "r1_ohm_per_km", "x1": "x1_ohm_per_km", "r0": "r0_ohm_per_km", "x0": "x0_ohm_per_km"}
SHUNT_FIELDS = {"c1": "c1_nf_per_km", "c0": "c0_nf_per_km", "g1": "g1_us_per_km"}
PER_KM_FIELDS = SERIES_FIELDS | SHUNT_FIELDS
SERIES_PAIRS = (("r1", "x1"), ("r0", "x0"))


class UnitError(ValueError):
    """A number cannot be converted. `field` names the one to correct."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Scale:
    """What the whole line contributes to its sections' conversions."""

    length_unit: str = "km"
    frequency_hz: float | None = None
    voltage_kv: float | None = None

    def km(self, typed: float | None) -> float | None:
        return None if typed is None else _times(typed, KM_PER_UNIT[self.length_unit])

    def typed(self, km: float) -> float:
        return _over(km, KM_PER_UNIT[self.length_unit])


@dataclass(frozen=True)
class Units:
    """One section's choices. In polar form, the field r holds |Z| and the field x its angle in degrees."""

    velocity_unit: str = "km_per_ms"  # or share_of_c, travel_us
    basis: str = "per_km"  # or per_mile, whole, per_unit
    series: str = "rx"  # or rl, polar
    shunt: str = "nf"  # or uf, b
    base_mva: float = USUAL_BASE_MVA

    @classmethod
    def of(cls, values: Mapping[str, object]) -> "Units":
        """From a section's entries. A choice that is left out keeps its default."""
        usual = cls()
        chosen = {name: str(values.get(name) or getattr(usual, name)) for name in UNIT_CHOICES}
        base_mva = values.get("base_mva")
        return cls(**chosen, base_mva=base_mva if isinstance(base_mva, float) else usual.base_mva)


UNIT_CHOICES = ("velocity_unit", "basis", "series", "shunt")


def velocity_km_per_ms(typed: float, unit: str, length_km: float) -> float:
    if unit != "travel_us":
        return _times(typed, LIGHT_KM_PER_MS if unit == "share_of_c" else 1)
    if typed <= 0:
        raise UnitError("velocity", "A travel time must be more than 0.")
    return _rounded(1e3 * length_km / typed, STORED_DIGITS)


def per_km(typed: Mapping[str, float], units: Units, scale: Scale, length_km: float) -> dict[str, float]:
    """Typed impedances and admittances as the document's fields."""
    numbers = dict(typed)
    if units.series == "polar":
        for magnitude, angle in SERIES_PAIRS:
            numbers |= _rectangular(numbers, magnitude, angle)
    return {
        PER_KM_FIELDS[name]: _times(number, _factor(name, units, scale, length_km)) for name, number in numbers.items()
    }


def expressed(section: Section, units: Units, scale: Scale) -> dict[str, float]:
    """A section's numbers as they would be typed in `units`."""
    stated = {name: value for name, field in PER_KM_FIELDS.items() if (value := getattr(section, field)) is not None}
    numbers = {name: _over(value, _factor(name, units, scale, section.length_km)) for name, value in stated.items()}
    if units.series == "polar":
        for resistance, reactance in SERIES_PAIRS:
            numbers |= _polar(numbers, resistance, reactance)
    if (velocity := section.velocity_km_per_ms) and units.velocity_unit == "travel_us":
        numbers["velocity"] = _rounded(1e3 * section.length_km / velocity, SHOWN_DIGITS)
    elif velocity:
        numbers["velocity"] = _over(velocity, LIGHT_KM_PER_MS if units.velocity_unit == "share_of_c" else 1)
    return numbers | {"length": scale.typed(section.length_km)}


def captions(units: Units) -> dict[str, str]:
    """The label of each impedance and admittance field, with its unit."""
    per = {"per_km": "/km", "per_mile": "/mi"}.get(units.basis, "")
    ohm, siemens = ("pu", "pu") if units.basis == "per_unit" else (f"Ω{per}", f"µS{per}")
    first, second = {
        "rx": (f"R# ({ohm})", f"X# ({ohm})"),
        "rl": (f"R# ({ohm})", f"L# (mH{per})"),
        "polar": (f"|Z#| ({ohm})", "Z# angle (°)"),
    }[units.series]
    third = {"nf": f"C# (nF{per})", "uf": f"C# (µF{per})", "b": f"B# ({siemens})"}[units.shunt]
    patterns = {"r": first, "x": second, "c": third, "g": f"G# ({siemens})"}
    return {name: patterns[name[0]].replace("#", name[1]) for name in PER_KM_FIELDS}


def _factor(name: str, units: Units, scale: Scale, length_km: float) -> float:
    """What one typed unit of field `name` is in the document's unit."""
    inductance = name.startswith("x") and units.series == "rl"
    capacitance = name.startswith("c") and units.shunt != "b"
    factor = 1 / {"per_km": 1.0, "per_mile": KM_PER_UNIT["mi"]}.get(units.basis, length_km)
    if units.basis == "per_unit":
        if inductance or capacitance:
            raise UnitError(name, f"Per-unit data give {'X, not L' if inductance else 'B, not C'}. Choose that above.")
        if not scale.voltage_kv:
            raise UnitError(name, "Per-unit data need the line's voltage. Enter it at the top.")
        base_ohm = scale.voltage_kv**2 / units.base_mva
        if not BASES_OHM[0] < base_ohm < BASES_OHM[1]:
            raise UnitError("base_mva", "With the line's voltage, this gives no sensible base impedance.")
        factor *= base_ohm if name in SERIES_FIELDS else 1e6 / base_ohm
    if inductance:
        return factor * _radians_per_s(name, scale) / 1e3
    if name.startswith("c"):
        return factor * (NF_PER_UNIT[units.shunt] if capacitance else 1e3 / _radians_per_s(name, scale))
    return factor


def _radians_per_s(name: str, scale: Scale) -> float:
    if not scale.frequency_hz or scale.frequency_hz < 1:
        raise UnitError(name, "This needs the line's frequency. Enter it at the top.")
    return 2 * math.pi * scale.frequency_hz


def _rectangular(numbers: Mapping[str, float], magnitude: str, angle: str) -> dict[str, float]:
    if not _both(numbers, magnitude, angle):
        return {}
    if not 0 < numbers[angle] <= 90:
        raise UnitError(angle, "A line's angle lies above 0° and at most at 90°.")
    if numbers[magnitude] <= 0:
        raise UnitError(magnitude, "Must be more than 0.")
    impedance = cmath.rect(numbers[magnitude], math.radians(numbers[angle]))
    resistance = 0.0 if numbers[angle] == 90 else impedance.real
    return {magnitude: _rounded(resistance, STORED_DIGITS), angle: _rounded(impedance.imag, STORED_DIGITS)}


def _polar(numbers: Mapping[str, float], resistance: str, reactance: str) -> dict[str, float]:
    if not _both(numbers, resistance, reactance):
        return {}
    magnitude, radians = cmath.polar(complex(numbers[resistance], numbers[reactance]))
    return {resistance: _rounded(magnitude, SHOWN_DIGITS), reactance: _rounded(math.degrees(radians), SHOWN_DIGITS)}


def _both(numbers: Mapping[str, float], first: str, second: str) -> bool:
    if (first in numbers) != (second in numbers):
        raise UnitError(second if first in numbers else first, "Give both the magnitude and the angle.")
    return first in numbers


def _times(typed: float, factor: float) -> float:
    return typed if factor == 1 else _rounded(typed * factor, STORED_DIGITS)


def _over(stored: float, factor: float) -> float:
    return stored if factor == 1 else _rounded(stored / factor, SHOWN_DIGITS)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
