"""What one station sees along the line: the fault's direction, and the place where it looks like a resistance."""

from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Complexes, Floats
from locator.findings import Skipped
from locator.line import END_SLACK_KM, Line
from locator.network.chain import Chain
from locator.network.doubts import Deviates, Doubts, capacitor_ohm, vary
from locator.network.sequences import BALANCED, line_modes, without_zero
from locator.result import FaultType
from locator.signals.phasors.fault_type import SINGLES, loop_weights
from locator.signals.phasors.limits import lacking_data
from locator.signals.phasors.roots import as_stated, likely_km, roots_km, scatter_km
from locator.signals.phasors.terminal import Terminal

# Grids are inductive. The far one is unknown: of the near one's size within a factor of six, at about this angle.
SOURCE_ANGLE_RAD = np.radians(83)
SOURCE_ANGLE_SIGMA_RAD = np.radians(3)
SOURCE_SIZE_SIGMA = 0.9
# The direction is clear when the impedance seen lies within 60° of an inductance.
CLEAR_DIRECTION = 0.5
# Without the state before a three-phase fault, the load is mistaken for fault current.
LOAD_ANGLE_SIGMA_RAD = np.radians(8)
# The search runs from a little behind the station to well past the far end, as shares of the line ahead.
SEARCH = (-0.15, 2.0)
COARSE_PLACES = 9


def source_ohm(terminal: Terminal) -> complex | None:
    """−ΔU/ΔI in the line modes: the grid on the lower side for a fault at higher km, else minus that on the higher."""
    volts, amps = line_modes(terminal.change)
    carried = float((np.abs(amps) ** 2).sum())
    noise = float((terminal.during_noise[1] ** 2).sum())
    if carried <= 9 * noise or (terminal.before is None and carried < 0.01 * (np.abs(terminal.during[1]) ** 2).sum()):
        return None
    return complex(-(volts @ amps.conj()) / carried)


def heading_of(terminal: Terminal) -> int:
    """1 if the disturbance lies toward rising km, -1 if toward falling km, and 0 if the phasors do not tell."""
    ohm = source_ohm(terminal)
    if ohm is None and terminal.before is None:
        # In a balanced fault the line itself is the inductance in sight.
        volts, amps = line_modes(terminal.during)
        ohm = complex(volts @ amps.conj()) * np.exp(0.4j)
    if not ohm:
        return 0
    inductive = (ohm * np.exp(-1j * (SOURCE_ANGLE_RAD - 0.1))).real / abs(ohm)
    return int(np.sign(inductive)) if abs(inductive) > CLEAR_DIRECTION else 0


@dataclass(frozen=True, eq=False)
class Sight:
    """A station that looks toward `heading` for a fault of a known type."""

    line: Line
    chain: Chain
    doubts: Doubts
    terminal: Terminal
    heading: int
    fault_type: FaultType
    alone: bool = False  # no station stands beyond the fault

    @property
    def end_km(self) -> float:
        return self.chain.length_km if self.heading > 0 else 0.0

    @property
    def ahead_km(self) -> float:
        return abs(self.end_km - self.terminal.km)

    def past_end_km(self, km: float) -> float:
        return self.heading * (km - self.end_km)

    def lacks(self) -> Skipped | None:
        return lacking_data(self.line, self.chain, self.terminal.km, self.end_km, earth=self.fault_type in SINGLES)

    def windows(self) -> list["Sight"]:
        return [replace(self, terminal=terminal) for terminal in self.terminal.windows()]

    def capacitor_km(self, km: float) -> float:
        """The length of line that the series capacitors between the station and `km` could cancel or hide."""
        stated = [(each.at_km, capacitor_ohm(self.chain, each.x_ohm)) for each in self.line.series_capacitors]
        ohm_per_km = self.chain.series_ohm(0, self.chain.length_km).imag / self.chain.length_km
        hidden_km = 0.0
        for at_km, ohm in sorted(dict([*self.doubts.capacitors, *stated]).items(), key=lambda c: self.heading * c[0]):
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
        _, chain = vary(self.line, self.chain, replace(self.doubts, capacitors=()), deviates)
        before, during = terminal.varied(self.doubts, deviates)
        volts = chain.carry(during, terminal.km, km, self.heading)[..., 0, :] @ weights
        turn = deviates.real(1)
        if terminal.before is None and self.fault_type == "ABC":
            amps = self.heading * chain.carry(during, terminal.km, km, self.heading)[..., 1, :] @ weights
            return np.asarray(volts / amps * np.exp(1j * LOAD_ANGLE_SIGMA_RAD * turn), complex)
        change = during - before if terminal.before is not None else 2 * (terminal.change + _errors(terminal, during))
        change = chain.carry(change, terminal.km, km, self.heading)
        change_volts, change_amps = np.moveaxis(without_zero(change) @ weights, -1, 0)
        fault_amps = self.heading * change_amps - change_volts / self._far_ohm(deviates, km)
        return np.asarray(volts * np.exp(-1j * np.angle(fault_amps)) / np.abs(change_amps), complex)

    def _far_ohm(self, deviates: Deviates, km: Floats) -> Complexes:
        """The rest of the line and the grid behind it, as seen from each place."""
        near_ohm = self.heading * (source_ohm(self.terminal) or self.heading * 1j)
        angle = (np.clip(np.angle(near_ohm), 1.2, np.pi / 2) + 2 * SOURCE_ANGLE_RAD) / 3
        ohm = abs(near_ohm) * np.exp(1j * angle + deviates.complex(SOURCE_SIZE_SIGMA + 1j * SOURCE_ANGLE_SIGMA_RAD, 1))
        state = np.stack([ohm * BALANCED, self.heading * np.ones_like(ohm) * BALANCED], axis=1)
        seen = self.chain.carry(state, self.end_km, np.clip(km, 0, self.chain.length_km), -self.heading)
        return np.asarray(self.heading * seen[..., 0, 0] / seen[..., 1, 0], complex)

    def root_km(self) -> float | None:
        """The nearest place at which the loop has no reactance left."""
        first_km, last_km = (self.terminal.km + self.heading * share * self.ahead_km for share in SEARCH)
        roots = roots_km(lambda km: self.fault_ohm(as_stated(), km)[0].imag, first_km, last_km)
        return roots[0] if roots else None

    def scatter_km(self, root_km: float) -> tuple[float, float]:
        """How far below and above its root the fault may lie, within the doubts."""

        def reactance(deviates: Deviates, km: Floats) -> Floats:
            return self.fault_ohm(deviates, km).imag

        below_km, above_km = scatter_km(reactance, root_km, self.ahead_km)
        bounds_km = sorted((self.terminal.km, self.end_km))
        places_km = np.union1d(
            np.linspace(*bounds_km, COARSE_PLACES), np.clip([root_km, *self.chain.joints_km], *bounds_km)
        )
        # Along a cable an earth loop's reactance may hardly grow, or even fall.
        low_km, high_km = likely_km(reactance, places_km) or (root_km, root_km)
        return max(below_km, root_km - low_km), max(above_km, high_km - root_km)


def _errors(terminal: Terminal, during: Complexes) -> Complexes:
    """The part of the variants' errors that is not positive sequence."""
    turning = BALANCED if terminal.rotation > 0 else BALANCED.conj()
    errors = during - terminal.during
    return np.asarray(errors - (errors @ turning.conj())[..., None] / 3 * turning, complex)
