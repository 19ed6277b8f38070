"""What undermines every phasor method: missing data, plant that the model leaves out, and an unsteady fault."""

from collections.abc import Sequence

import numpy as np

from locator.documents.line import Line
from locator.evidence.estimate import Skipped
from locator.measurement.phasors.terminal import Terminal
from locator.network.place import SIGMAS_95, Place
from locator.network.tolerances import FLOOR, Doubts

# One standard deviation that an unmeasured tap adds, as a share of the line in sight.
TAP_SHARE = 0.04
# An interval that covers this share of the line says nothing.
USELESS_SHARE = 0.9


def lacking_data(line: Line, from_km: float, to_km: float, *, earth: bool) -> Skipped | None:
    """Why the sections between two places cannot be solved, if their reactances are missing."""
    joints_km = np.cumsum([0, *(section.length_km for section in line.sections)])
    for index in np.flatnonzero(np.diff(np.clip(joints_km, from_km, to_km)) > 1e-9):
        section, name = line.sections[index], line.section_name(int(index))
        if section.x1_ohm_per_km is None or (earth and section.x0_ohm_per_km is None):
            sequence = "positive" if section.x1_ohm_per_km is None else "zero"
            return Skipped(
                f"needs the {sequence}-sequence impedance of section {name}",
                f"Give each section's {sequence}-sequence resistance and reactance, so that the phasors can be used.",
            )
    return None


def transformer_warnings(terminals: Sequence[Terminal]) -> list[str]:
    return [
        f"The capacitive VTs at {terminal.name} ring after the voltage falls, so the phasor methods' intervals are "
        "wider. A later window suffers less, if the fault lasts long enough."
        for terminal in terminals
        if terminal.station.voltage_transformer == "capacitive" and terminal.source is not None
    ]


def plant_notes(line: Line, *, earth: bool) -> list[str]:
    """What a classical method leaves out. `earth` says whether it relies on the zero sequence."""
    plant = ["series capacitors"] * bool(line.series_capacitors) + ["taps"] * bool(line.taps)
    plant += ["parallel circuit"] * bool(line.parallel_circuits and earth)
    return [f"It does not model the line's {' and '.join(plant)}, so its interval is wider."] if plant else []


def own_km(doubts: Doubts, in_sight_km: float) -> float:
    """The 95 % bound of a classical method's own error."""
    return SIGMAS_95 * in_sight_km * float(np.hypot(FLOOR[0], FLOOR[1] * doubts.skew))


def tap_km(line: Line, from_km: float, to_km: float) -> float:
    """The 95 % bound that the taps between two places add."""
    low_km, high_km = sorted((from_km, to_km))
    return SIGMAS_95 * TAP_SHARE * (high_km - low_km) * any(low_km <= tap.at_km <= high_km for tap in line.taps)


def spread_km(km: float, windows_km: Sequence[float | None], reach_km: float) -> float:
    """The 95 % bound that the shorter windows' answers imply. A window with no answer is as far off as can be."""
    if not windows_km:
        return 0.0
    moves = [reach_km / 2 if each is None else each - km for each in windows_km]
    return SIGMAS_95 * float(np.sqrt(np.mean(np.square(moves))))


def place(km: float, below_km: float, above_km: float, bounds_km: tuple[float, float]) -> Place | None:
    """The place and its interval, held between `bounds_km`. None if the interval lies wholly outside them."""
    low_km, high_km = bounds_km
    if km - 1.5 * below_km > high_km or km + 1.5 * above_km < low_km:
        return None
    held_km = float(np.clip(km, low_km, high_km))
    return Place(held_km, (max(held_km - below_km, low_km), min(held_km + above_km, high_km)))


def says_nothing(found: Place, reach_km: float) -> bool:
    return 2 * found.half_width_km > USELESS_SHARE * reach_km
