"""Conductor signals to line modes.

The earth mode is slow and lossy, and any one line mode is blind to some fault type, so fronts are sought in all the
line modes together.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from locator.arrays import Floats
from locator.documents.event import Role
from locator.recordings.station_record import Record

Quantity = Literal["current", "wave", "voltage"]

# In order of preference: a current transformer passes steep fronts, and a voltage transformer mostly rings.
ROLES: dict[Quantity, tuple[Role, ...]] = {
    "current": ("IA", "IB", "IC", "I+", "I-"),
    "wave": ("WA", "WB", "WC"),
    "voltage": ("VA", "VB", "VC", "V+", "V-"),
}
UNITS: dict[Quantity, str] = {"current": "A", "wave": "as recorded", "voltage": "V"}

# Rows of unit length, so that a front's size does not depend on its phase. Clarke's alpha and beta for three.
_TO_LINE_MODES = {
    1: np.array([[1.0]]),
    2: np.array([[1.0, -1.0]]) / np.sqrt(2),
    3: np.array([[2.0, -1.0, -1.0], [0.0, np.sqrt(3), -np.sqrt(3)]]) / np.sqrt(6),
}


@dataclass(frozen=True, eq=False)
class Conductors:
    """One quantity on each conductor that a record has it for."""

    quantity: Quantity
    roles: tuple[Role, ...]
    signals: tuple[Floats, ...]

    def stretch(self, start: int, stop: int) -> Floats:
        """Samples by conductor."""
        return np.array([signal[start:stop] for signal in self.signals])

    def line_modes(self, by_conductor: Floats) -> Floats:
        """Channels of unknown quantity are taken as they are: their gains and signs are unknown too, and they clip."""
        return by_conductor if self.quantity == "wave" else differential(by_conductor)


def conductors_of(record: Record) -> list[Conductors]:
    """The record's quantities, the most trustworthy first."""
    found = []
    for quantity, wanted in ROLES.items():
        if roles := tuple(role for role in wanted if role in record.signals)[:3]:
            found.append(Conductors(quantity, roles, tuple(record.signals[role] for role in roles)))
    return found


def differential(by_conductor: Floats) -> Floats:
    """What the conductors do not have in common."""
    modes: Floats = _TO_LINE_MODES[len(by_conductor)] @ by_conductor
    return modes


def modulus(by_mode: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("mn,mn->n", by_mode, by_mode))
    return lengths
