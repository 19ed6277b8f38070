"""Line data that is valid, but more likely a slip than the truth."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from lines.number_format import figure, kilometres
from lines.typical import construction_of
from locator.documents import END_SLACK_KM, LIGHT_KM_PER_MS, Branch, Line, Section, SectionKind, Tower

GRID_FREQUENCIES_HZ = (16.7, 25.0, 50.0, 60.0)
HIGHEST_KV = 1200.0
# A list of towers that ends within this share of the line is more likely a list of spans, or in the wrong unit.
LEAST_TOWER_SHARE = 0.1
EARTH_RADIUS_KM = 6371.0
# Rounded constants may imply a wave a little faster than light.
FASTEST_IMPLIED_KM_PER_MS = 1.03 * LIGHT_KM_PER_MS

# From distribution lines to six-conductor bundles, and from paper cables to XLPE. Reactances are for 50 Hz.
USUAL: dict[SectionKind, dict[str, tuple[float, float]]] = {
    "overhead": {
        "length_km": (0, 3500),
        "velocity_km_per_ms": (280, 300),
        "r1_ohm_per_km": (0.004, 1.5),
        "x1_ohm_per_km": (0.16, 0.55),
        "c1_nf_per_km": (7, 22),
        "g1_us_per_km": (0, 1),
        "r0_ohm_per_km": (0.05, 2),
        "x0_ohm_per_km": (0.5, 2),
        "c0_nf_per_km": (3, 15),
    },
    "cable": {
        "length_km": (0, 800),
        "velocity_km_per_ms": (100, 205),
        "r1_ohm_per_km": (0.004, 3.5),
        "x1_ohm_per_km": (0.03, 0.32),
        "c1_nf_per_km": (60, 1000),
        "g1_us_per_km": (0, 10),
        "r0_ohm_per_km": (0.01, 6),
        "x0_ohm_per_km": (0.03, 2.5),
        "c0_nf_per_km": (60, 1000),
    },
}
UNIT_OF_ENDING = {
    "_km_per_ms": "km/ms",
    "_ohm_per_km": "Ω/km",
    "_nf_per_km": "nF/km",
    "_us_per_km": "µS/km",
    "_km": "km",
}


@dataclass(frozen=True)
class Doubt:
    """`field` is the document's name for the value, in item `index` of the list `part` (or in the line itself).

    The lists of the line's first branch are "sections.0" and "stations.0".
    """

    part: str
    index: int
    field: str
    subject: str
    message: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}"


def doubts(line: Line) -> list[Doubt]:
    found = [Doubt("line", 0, field, subject, message) for field, subject, message in _of_rating(line)]
    found += _of_leg(line, line, "", "")
    for index, branch in enumerate(line.branches):
        found += _of_leg(line, branch, f".{index}", f"{branch.name}: ")
        if not branch.stations:
            unseen = "It has no station, so a fault on it cannot be told from one at its tee."
            found.append(Doubt("branches", index, "name", branch.name, unseen))
    return found


def _of_leg(line: Line, leg: Line | Branch, suffix: str, whose: str) -> Iterator[Doubt]:
    for index, section in enumerate(leg.sections):
        for field, message in (*_out_of_range(section, line), *_inconsistent(section, line)):
            quantity = field.split("_")[0]
            name = section.name or f"S{index + 1}"
            subject = f"{whose}Section {name}, {quantity.upper() if len(quantity) == 2 else quantity}"
            yield Doubt(f"sections{suffix}", index, field, subject, message)
    for index, message in _of_stations(leg):
        yield Doubt(f"stations{suffix}", index, "at_km", f"Station {leg.stations[index].name}", message)
    yield from (Doubt("towers", 0, "at_km", f"{whose}Towers", message) for message in _of_towers(leg))


def unit_of(field: str) -> str:
    """The unit that a distance's or a section's field is stored in, or nothing."""
    return next((unit for ending, unit in UNIT_OF_ENDING.items() if field.endswith(ending)), "")


def _of_rating(line: Line) -> Iterator[tuple[str, str, str]]:
    hz = line.frequency_hz
    if line.system == "dc" and hz:
        yield "frequency_hz", "Frequency", "A DC line's frequency is 0."
    elif line.system == "ac3" and hz is not None and min(abs(hz - usual) for usual in GRID_FREQUENCIES_HZ) > 0.1:
        yield "frequency_hz", "Frequency", f"{figure(hz)} Hz is not a grid's frequency. Most are 50 or 60 Hz."
    if line.voltage_kv and line.voltage_kv > HIGHEST_KV:
        yield "voltage_kv", "Voltage", f"No line runs at {figure(line.voltage_kv)} kV. Is this in volts?"


def _out_of_range(section: Section, line: Line) -> Iterator[tuple[str, str]]:
    lowest_hz, highest_hz = (line.frequency_hz, line.frequency_hz) if line.frequency_hz else (50, 60)
    for field, (low, high) in USUAL[section.kind].items():
        value = getattr(section, field)
        if field.startswith("x"):
            low, high = low * lowest_hz / 50, high * highest_hz / 50
        # A zero says that the quantity is neglected, which is no slip of units.
        if value and not low <= value <= high:
            kind = "an overhead line" if section.kind == "overhead" else "a cable"
            usual = f"{figure(low, 3)} to {figure(high, 3)}" if low else f"up to {figure(high)}"
            level = "low" if value < low else "high"
            yield field, f"{figure(value, 4)} {unit_of(field)} is {level} for {kind} (usually {usual}). Check the unit."


def _inconsistent(section: Section, line: Line) -> Iterator[tuple[str, str]]:
    x1, x0, c1 = section.x1_ohm_per_km, section.x0_ohm_per_km, section.c1_nf_per_km
    flagged = dict(_out_of_range(section, line))
    if section.kind == "overhead" and x1 and c1 and line.frequency_hz and not flagged:
        implied_km_per_ms = 1e-3 / math.sqrt(x1 / (2 * math.pi * line.frequency_hz) * c1 * 1e-9)
        if implied_km_per_ms > FASTEST_IMPLIED_KM_PER_MS:
            yield "c1_nf_per_km", "With this X1, waves would outrun light. Check both, and the frequency."
    if x1 is None and line.system != "dc" and (section.r1_ohm_per_km is not None or x0):
        yield "x1_ohm_per_km", "Without it, the phasor methods cannot use the other impedances."
    typical = construction_of(section)
    if typical and any(getattr(line.tolerance, name) < least for name, least in typical.tolerance.items()):
        positive, zero = typical.tolerance.values()
        yield (
            "r1_ohm_per_km",
            f"These are typical values. Until you have the line's own, set the impedance tolerances to "
            f"{positive:g} % and {zero:g} %, or the interval will be too narrow.",
        )


def _of_stations(line: Line | Branch) -> Iterator[tuple[int, str]]:
    order = sorted(range(len(line.stations)), key=lambda index: line.stations[index].at_km)
    for earlier, later in pairwise(order):
        if line.stations[later].at_km == line.stations[earlier].at_km:
            yield later, f"It stands at the same place as {line.stations[earlier].name}."
    is_branch = isinstance(line, Branch)
    if len(order) > 1 or (order and is_branch):
        first_km, last_km = 0 if is_branch else line.stations[order[0]].at_km, line.stations[order[-1]].at_km
        for index, beyond_km in ((order[0], first_km), (order[-1], line.length_km - last_km)):
            if beyond_km > END_SLACK_KM:
                yield index, f"{kilometres(beyond_km)} of line lie beyond it, where faults are seen from one side only."


def _of_towers(line: Line | Branch) -> Iterator[str]:
    farthest_km = max((tower.at_km for tower in line.towers), default=0)
    if len(line.towers) >= 5 and farthest_km < LEAST_TOWER_SHARE * line.length_km:
        yield (
            f"All stand within {kilometres(farthest_km)} of the first end. Check the unit, and that the distances "
            "are from that end and not from tower to tower."
        )
    surveyed = [tower for tower in line.towers if tower.latitude is not None and tower.longitude is not None]
    for near, far in pairwise(sorted(surveyed, key=lambda tower: tower.at_km)):
        straight_km, route_km = _straight_km(near, far), far.at_km - near.at_km
        # No route is shorter than the straight line. The margin covers rounded coordinates and distances.
        if straight_km > 1.1 * route_km + 0.15:
            yield (
                f"By their coordinates {near.name} and {far.name} are {kilometres(straight_km)} apart, but by their "
                f"distances only {kilometres(route_km)}. Check the unit, and which column is the latitude."
            )
            return


def _straight_km(near: Tower, far: Tower) -> float:
    south, north = math.radians(near.latitude or 0), math.radians(far.latitude or 0)
    eastward = math.radians((far.longitude or 0) - (near.longitude or 0))
    haversine = math.sin((north - south) / 2) ** 2 + math.cos(south) * math.cos(north) * math.sin(eastward / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine)))
