"""The line as a relay is set: beside a stored line, and as the start of the line's form."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lines.editing.entries import Entries
from lines.number_format import figure
from lines.units import KM_PER_UNIT, SERIES_FIELDS
from locator.documents import InputError, Line
from locator.network import STATED_VELOCITY_PERCENT
from locator.recordings import LineSettings

# The form's fields that a link may fill, under their names with this in front.
PREFIX = "relay_"
LINE_FIELDS = ("length_unit", "voltage_kv")
SECTION_FIELDS = ("kind", "length", "velocity", "velocity_unit", "basis", "series", *SERIES_FIELDS)
# Waves in a cable's insulation stay below two thirds of the speed of light.
FASTEST_CABLE_KM_PER_MS = 200.0


@dataclass(frozen=True)
class Datum:
    """One quantity in words. `differs` means by more than the stored line's tolerance."""

    name: str
    setting: str
    stored: str = ""
    gap: str = ""
    differs: bool = False


def data(settings: LineSettings, line: Line | None = None) -> list[Datum]:
    """What the relay is set to, in primary values, with the same of `line` where it has it."""
    ratios = (("CT ratio", settings.ct_ratio), ("VT ratio", settings.vt_ratio))
    return [
        *_length(settings, line),
        *_impedances(settings, line),
        *_travel(settings, line),
        *(Datum(name, f"{figure(ratio)} : 1") for name, ratio in ratios if ratio),
    ]


def new_line_query(settings: LineSettings) -> dict[str, str]:
    """The form's entries in the relay's own units: whole-line impedances by magnitude and angle."""
    length_km, velocity = settings.length_km(), _velocity_km_per_ms(settings)
    texts: dict[str, float | str | None] = {"voltage_kv": settings.voltage_kv}
    if settings.length and length_km:
        texts |= {"length": settings.length.value, "length_unit": settings.length_unit()}
    if settings.travel_us:
        texts |= {"velocity": settings.travel_us, "velocity_unit": "travel_us"}
    else:
        texts["velocity"] = velocity
    if velocity and velocity < FASTEST_CABLE_KM_PER_MS:
        texts["kind"] = "cable"
    for digit, ohm in (("1", settings.z1_ohm), ("0", settings.z0_ohm)):
        if ohm:
            polar = {f"r{digit}": abs(ohm), f"x{digit}": math.degrees(cmath.phase(ohm))}
            texts |= {"basis": "whole", "series": "polar", **polar}
    return {PREFIX + name: text if isinstance(text, str) else figure(text) for name, text in texts.items() if text}


def impedance_query(settings: LineSettings, line: Line) -> dict[str, str]:
    """The relay's impedances for each kilometre. Empty where they cannot be shared out among the sections."""
    is_uniform = len({(each.kind, each.x1_ohm_per_km) for each in line.sections}) == 1
    if not settings.z1_ohm or not is_uniform or line.branches or line.system != "ac3":
        return {}
    numbers = {"r1": settings.z1_ohm.real, "x1": settings.z1_ohm.imag}
    if settings.z0_ohm:
        numbers |= {"r0": settings.z0_ohm.real, "x0": settings.z0_ohm.imag}
    return {PREFIX + name: figure(round(ohm, 6) / line.length_km) for name, ohm in numbers.items()}


def is_proposed(query: Mapping[str, object]) -> bool:
    return any(name.startswith(PREFIX) for name in query)


def filled(entries: Entries, query: Mapping[str, str]) -> Entries:
    """A new line's entries, with those of `new_line_query`."""
    line, section = (_proposed(query, names) for names in (LINE_FIELDS, SECTION_FIELDS))
    return entries | {"line": [entries["line"][0] | line], "sections": [entries["sections"][0] | section]}


def with_impedances(line: Line, query: Mapping[str, str]) -> Line:
    """The line with those of `impedance_query`, or as it is if they are no impedances."""
    if not (proposed := _proposed(query, tuple(SERIES_FIELDS))):
        return line
    try:
        numbers = {SERIES_FIELDS[name]: float(text) for name, text in proposed.items()}
        return Line.parse(line.dump() | {"sections": [each.dump() | numbers for each in line.sections]})
    except (ValueError, InputError):
        return line


def _proposed(query: Mapping[str, str], names: tuple[str, ...]) -> dict[str, str]:
    return {name: query[PREFIX + name] for name in names if PREFIX + name in query}


def _velocity_km_per_ms(settings: LineSettings) -> float | None:
    length_km = settings.length_km()
    return 1e3 * length_km / settings.travel_us if length_km and settings.travel_us else settings.velocity_km_per_ms


def _length(settings: LineSettings, line: Line | None) -> Iterator[Datum]:
    known_km = line.length_km if line else None
    if not settings.length or not (length_km := settings.length_km(known_km)):
        return
    unit = settings.length_unit(known_km) or "km"
    text = f"{figure(settings.length.value)} {unit}" + (f" = {figure(length_km, 5)} km" if unit == "mi" else "")
    text += "" if settings.length.unit else f" (no unit is set: taken as {'miles' if unit == 'mi' else 'kilometres'})"
    if line is None or line.branches:
        yield Datum("Length", text)
        return
    stored = f"{figure(line.length_km / KM_PER_UNIT[unit])} {unit}"
    yield _compared("Length", text, stored, length_km, line.length_km, line.tolerance.length_percent)


def _impedances(settings: LineSettings, line: Line | None) -> Iterator[Datum]:
    for digit, ohm in (("1", settings.z1_ohm), ("0", settings.z0_ohm)):
        if not ohm:
            continue
        name, stored = f"Z{digit}, primary", _whole_ohm(line, digit) if line and not line.branches else None
        if line and stored:
            percent = line.tolerance.impedance_percent if digit == "1" else line.tolerance.zero_sequence_percent
            yield _compared(name, _polar(ohm), _polar(stored), ohm, stored, percent)
        else:
            yield Datum(name, _polar(ohm), "Not given" if line and not line.branches else "")


def _whole_ohm(line: Line, digit: str) -> complex | None:
    fields = SERIES_FIELDS[f"r{digit}"], SERIES_FIELDS[f"x{digit}"]
    parts = [(each.length_km, *(getattr(each, field) for field in fields)) for each in line.sections]
    return sum(km * complex(r or 0, x) for km, r, x in parts) if all(x for _, _, x in parts) else None


def _travel(settings: LineSettings, line: Line | None) -> Iterator[Datum]:
    """Compared as a time, which holds for a line of several constructions too."""
    length_km, velocity = settings.length_km(line.length_km if line else None), settings.velocity_km_per_ms
    travel_us = settings.travel_us or (1e3 * length_km / velocity if length_km and velocity else None)
    if not travel_us:
        return
    text = f"{figure(travel_us, 5)} µs" + (f" at {figure(1e3 * length_km / travel_us, 5)} km/ms" if length_km else "")
    if line is None or line.branches:
        yield Datum("Travel time", text)
    elif all(each.velocity_km_per_ms for each in line.sections):
        stored_us = sum(1e3 * each.length_km / (each.velocity_km_per_ms or 1) for each in line.sections)
        percent = math.hypot(line.tolerance.velocity_percent or STATED_VELOCITY_PERCENT, line.tolerance.length_percent)
        yield _compared("Travel time", text, f"{figure(stored_us, 5)} µs", travel_us, stored_us, percent)
    else:
        yield Datum("Travel time", text, "Not given")


def _compared(name: str, text: str, stored_text: str, setting: complex, stored: complex, percent: float) -> Datum:
    gap_percent = 100 * abs(setting - stored) / abs(stored)
    return Datum(name, text, stored_text, f"{gap_percent:.1f} %", round(gap_percent, 1) > percent)


def _polar(ohm: complex) -> str:
    return f"{figure(abs(ohm), 4)} Ω at {math.degrees(cmath.phase(ohm)):.1f}°"
