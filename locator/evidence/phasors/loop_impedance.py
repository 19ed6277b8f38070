"""What one station sees along the line: the fault's direction, and the place where it looks like a resistance."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import END_SLACK_KM, Line
from locator.documents.result import FaultType
from locator.evidence.estimate import Skipped
from locator.evidence.phasors.fault_type import SINGLES, loop_weights
from locator.evidence.phasors.intervals import lacking_data
from locator.evidence.phasors.roots import as_stated, likely_km, roots_km, scatter_km
from locator.measurement.phasors.terminal import Terminal
from locator.network.chain import Chain
from locator.network.sequences import BALANCED, line_modes, without_positive, without_zero
from locator.network.tolerances import Deviates, Doubts, vary

# Grids are inductive, though their loads take a few degrees off. The far one is unknown: of the near one's size within
# a factor of six, at about this angle.
SOURCE_ANGLE_RAD = np.radians(82)
SOURCE_ANGLE_SIGMA_RAD = np.radians(3)
SOURCE_SIZE_SIGMA = 0.9
# The direction is clear when the impedance seen lies within 60° of the angle of an ordinary line or grid.
CLEAR_DIRECTION = 0.5
# A three-phase fault's resistance takes about this much off the angle of the line in sight.
FAULT_RESISTANCE_RAD = np.radians(23)
# Without the state before a three-phase fault, the load is mistaken for fault current.
LOAD_ANGLE_SIGMA_RAD = np.radians(8)
# The search runs from a little behind the station to well past the far end, as shares of the line ahead.
SEARCH = (-0.15, 3.0)
COARSE_PLACES = 9
CLEAR_OF_NOISE = 5.0
# Without the state before it, a fault with less negative sequence than this counts as balanced.
LEAST_UNBALANCE = 0.1


def source_ohm(terminal: Terminal) -> complex | None:
    """−ΔU/ΔI in the line modes: the grid on the lower side for a fault at higher km, else minus that on the higher."""
    volts, amps = line_modes(terminal.change)
    carried = float((np.abs(amps) ** 2).sum())
    noise, whole = (float((np.abs(each[1]) ** 2).sum()) for each in (terminal.during_noise, terminal.during))
    if carried <= CLEAR_OF_NOISE**2 * noise or (terminal.before is None and carried < LEAST_UNBALANCE**2 * whole):
        return None
    return complex(-(volts @ amps.conj()) / carried)


def heading_of(terminal: Terminal) -> int:
    """1 if the disturbance lies toward rising km, -1 if toward falling km, and 0 if the phasors do not tell."""
    ohm = source_ohm(terminal)
    if ohm is None and terminal.before is None:
        # In a balanced fault the line itself is the inductance in sight.
        volts, amps = line_modes(terminal.during)
        ohm = complex(volts @ amps.conj()) * np.exp(1j * FAULT_RESISTANCE_RAD)
    if not ohm:
        return 0
    inductive = (ohm * np.exp(-1j * SOURCE_ANGLE_RAD)).real / abs(ohm)
    return int(np.sign(inductive)) if abs(inductive) > CLEAR_DIRECTION else 0


@dataclass(frozen=True)
class Reach:
    """`km` halves the chance of where on the line the fault is, and 95 % lies within the bounds from it.

    It is the root, unless that is near an end or on a flat stretch of the curve.
    """

    root_km: float
    km: float
    below_km: float
    above_km: float


@dataclass(frozen=True, eq=False)
class Sight:
    """A station that looks toward `heading` for a fault of a known type."""

    line: Line
    chain: Chain
    doubts: Doubts
    terminal: Terminal
    heading: int
    fault_type: FaultType
    capacitors: tuple[tuple[float, float], ...] = ()  # that may lie between the VTs: place, and ohms
    alone: bool = False  # no station stands beyond the fault

    @property
    def end_km(self) -> float:
        return self.chain.length_km if self.heading > 0 else 0.0

    @property
    def ahead_km(self) -> float:
        return abs(self.end_km - self.terminal.km)

    @property
    def bounds_km(self) -> tuple[float, float]:
        return min(self.terminal.km, self.end_km), max(self.terminal.km, self.end_km)

    def past_end_km(self, km: float) -> float:
        return self.heading * (km - self.end_km)

    def lacks(self) -> Skipped | None:
        return lacking_data(self.line, *self.bounds_km, earth=self.fault_type in SINGLES)

    def windows(self) -> list["Sight"]:
        return [replace(self, terminal=terminal) for terminal in self.terminal.windows()]

    def capacitor_km(self, km: float) -> float:
        """The length of line that the series capacitors between the station and `km` could cancel or hide."""
        ohm_per_km = self.chain.series_ohm(0, self.chain.length_km).imag / self.chain.length_km
        hidden_km = 0.0
        for at_km, ohm in sorted(self.capacitors)[:: self.heading]:
            ahead_km = self.heading * (at_km - self.terminal.km)
            seen_km = self.heading * (km - self.terminal.km) + hidden_km + ohm / ohm_per_km
            if -END_SLACK_KM <= ahead_km < min(seen_km, self.ahead_km - END_SLACK_KM):
                hidden_km += ohm / ohm_per_km
        return hidden_km

    def fault_ohm(self, deviates: Deviates, km: Floats) -> Complexes:
        """U/I_F in the faulted loop at each place, where I_F = ΔI − ΔU/Z_far in the line modes.

        Only the angle of I_F can be known from one end, so it is given the size of ΔI.
        """
        terminal, weights = self.terminal, loop_weights(self.fault_type, self.terminal.rotation)
        chain = vary(self.line, self.chain, self.doubts, deviates)
        before, during = terminal.varied(self.doubts, deviates)
        volts, amps = np.moveaxis(chain.carry(during, terminal.km, km, self.heading) @ weights, -1, 0)
        turn = deviates.real(1)
        if terminal.before is None and self.fault_type == "ABC":
            return np.asarray(self.heading * volts / amps * np.exp(1j * LOAD_ANGLE_SIGMA_RAD * turn), complex)
        # Without the state before it, the negative sequence stands in for the positive too.
        change = during - before if terminal.before is not None else 2 * without_positive(during, terminal.rotation)
        change = chain.carry(change, terminal.km, km, self.heading)
        change_volts, change_amps = np.moveaxis(without_zero(change) @ weights, -1, 0)
        fault_amps = self.heading * change_amps - change_volts / self._far_ohm(deviates, km)
        return np.asarray(volts * np.exp(-1j * np.angle(fault_amps)) / np.abs(change_amps), complex)

    def _far_ohm(self, deviates: Deviates, km: Floats) -> Complexes:
        """The rest of the line and the grid behind it, as seen from each place."""
        near_ohm = source_ohm(self.terminal) or 1j
        ohm = abs(near_ohm) * np.exp(
            1j * SOURCE_ANGLE_RAD + deviates.complex(SOURCE_SIZE_SIGMA + 1j * SOURCE_ANGLE_SIGMA_RAD, 1)
        )
        state = np.stack([ohm * BALANCED, self.heading * np.ones_like(ohm) * BALANCED], axis=1)
        seen = self.chain.carry(state, self.end_km, np.clip(km, 0, self.chain.length_km), -self.heading)
        return np.asarray(self.heading * seen[..., 0, 0] / seen[..., 1, 0], complex)

    def root_km(self) -> float | None:
        """The nearest place at which the loop has no reactance left."""
        first_km, last_km = (self.terminal.km + self.heading * share * self.ahead_km for share in SEARCH)
        roots = roots_km(lambda km: self.fault_ohm(as_stated(), km)[0].imag, first_km, last_km)
        return roots[0] if roots else None

    @cached_property
    def reach(self) -> Reach | None:
        """Where the fault may lie, within the doubts."""
        if (root_km := self.root_km()) is None:
            return None

        def reactance(deviates: Deviates, km: Floats) -> Floats:
            return self.fault_ohm(deviates, km).imag

        below_km, above_km = scatter_km(reactance, root_km, self.ahead_km)
        places_km = np.union1d(
            np.linspace(*self.bounds_km, COARSE_PLACES), np.clip([root_km, *self.chain.joints_km], *self.bounds_km)
        )
        # Along a cable an earth loop's reactance may hardly grow, or even fall.
        low_km, km, high_km = likely_km(reactance, places_km) or (root_km, root_km, root_km)
        return Reach(root_km, km, km - min(root_km - below_km, low_km), max(root_km + above_km, high_km) - km)
