"""The line as a chain of exact two-ports.

A state is an array whose last two axes are (voltage, current) and (A, B, C): rms phasors, with the current counted
toward rising kilometres. Leading axes hold variants of the line, then places along it.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Complexes, Floats
from locator.documents.line import Line
from locator.network.constants import series_ohm_per_km, shunt_siemens_per_km


@dataclass(frozen=True, eq=False)
class Lump:
    """A reactor or a load at one place, for each variant of the line."""

    at_km: float
    shunt_siemens: Complexes  # (variants, 2): positive and zero sequence


@dataclass(frozen=True, eq=False)
class Chain:
    """Variants of one line. The last axis of `z` and `y` is positive sequence, then zero sequence, per kilometre."""

    joints_km: Floats
    z: Complexes  # (variants, sections, 2)
    y: Complexes
    skew: Complexes | None = None  # (variants, sections, 3, 3): what a line that is not transposed adds to z
    lumps: tuple[Lump, ...] = ()

    @classmethod
    def of(cls, line: Line, rated_hz: float, actual_hz: float) -> "Chain":
        """The line as stated, with its reactances moved from the rated frequency to the actual one."""
        ratio = actual_hz / rated_hz
        z = np.array([[series_ohm_per_km(section, rated_hz) for section in line.sections]])
        y = np.array([[shunt_siemens_per_km(section, rated_hz) for section in line.sections]])
        reactors = []
        for reactor in line.shunt_reactors:
            ohm = 1j * ratio * ((line.voltage_kv or 0.0) ** 2 / reactor.mvar + np.array([[0, 3 * reactor.neutral_ohm]]))
            reactors.append(Lump(min(reactor.at_km, line.length_km), 1 / ohm))
        joints_km = np.concatenate([[0.0], np.cumsum([section.length_km for section in line.sections])])
        joints_km[-1] = line.length_km
        return cls(joints_km, z.real + 1j * ratio * z.imag, y.real + 1j * ratio * y.imag, lumps=tuple(reactors))

    @property
    def length_km(self) -> float:
        return float(self.joints_km[-1])

    def section_index(self, km: float) -> int:
        return int(np.clip(np.searchsorted(self.joints_km, km, "right") - 1, 0, len(self.joints_km) - 2))

    def lengths_km(self, from_km: float, to_km: float) -> Floats:
        """How much of each section lies between two places."""
        return np.diff(np.clip(self.joints_km, min(from_km, to_km), max(from_km, to_km)))

    def series_ohm(self, from_km: float, to_km: float) -> complex:
        """The positive-sequence impedance between two places, in the first variant."""
        return complex(self.lengths_km(from_km, to_km) @ self.z[0, :, 0])

    def charging_siemens(self, from_km: float, to_km: float) -> float:
        return float(self.lengths_km(from_km, to_km) @ self.y[0, :, 0].imag)

    def only(self, index: int) -> "Chain":
        """A line made wholly of one section, without plant."""
        return replace(
            self, joints_km=self.joints_km[[0, -1]], z=self.z[:, [index]], y=self.y[:, [index]], skew=None, lumps=()
        )

    def carry(self, state: Complexes, from_km: float, to_km: ArrayLike, heading: int) -> Complexes:
        """The state at `to_km` on a healthy line, given that at `from_km`. `heading` is 1 toward rising km, else -1.

        `state` is (variants, 2, 3) or (2, 3), and `to_km` is (places,) or (variants, places). The result is
        (variants, places, 2, 3). Behind the start and past the line's end, the nearest section is taken to go on.
        """
        ahead_km = heading * (np.atleast_2d(np.asarray(to_km, float)) - from_km)
        state = state[..., None, :, :]
        volts, amps = state[..., 0, :], heading * state[..., 1, :]
        places = (*self.joints_km[1:-1], *(lump.at_km for lump in self.lumps))
        stops = sorted({0.0, *(ahead for km in places if (ahead := heading * (km - from_km)) > 0)})
        for start, stop in zip(stops, [*stops[1:], np.inf], strict=True):
            if start > max(ahead_km.max(), 0):
                break
            for lump in self.lumps:
                if heading * (lump.at_km - from_km) == start:
                    passed = (start == 0) | (ahead_km > start if heading > 0 else ahead_km >= start)
                    amps = amps - np.asarray(passed)[..., None] * _by_sequence(lump.shunt_siemens[:, None], volts)
            index = self.section_index(from_km + heading * (start + min(stop, start + 1e-3)) / 2)
            length_km = np.clip(ahead_km - start, 0 if start else -np.inf, stop - start)
            volts, amps = self._through_section(index, volts, amps, length_km)
        return np.stack(np.broadcast_arrays(volts, heading * amps), axis=-2)

    def _through_section(
        self, index: int, volts: Complexes, amps: Complexes, length_km: Floats
    ) -> tuple[Complexes, Complexes]:
        """U′ = U·cosh γl − Z_c·I·sinh γl and I′ = I·cosh γl − U·sinh γl / Z_c, sequence by sequence."""
        z, y = (constant[:, None, index] * length_km[..., None] for constant in (self.z, self.y))
        # The tiny term keeps sinh γl / γl finite where a length or a capacitance is zero.
        spread = np.sqrt(z * y + 1e-30)
        cosh, sinh_share = np.cosh(spread), np.sinh(spread) / spread
        volts_after = _by_sequence(cosh, volts) - _by_sequence(z * sinh_share, amps)
        amps_after = _by_sequence(cosh, amps) - _by_sequence(y * sinh_share, volts)
        if self.skew is not None:
            mean_amps = (amps + amps_after) / 2
            volts_after = volts_after - length_km[..., None] * (mean_amps @ self.skew[:, index])
        return volts_after, amps_after


def _by_sequence(factors: Complexes, phases: Complexes) -> Complexes:
    """Multiply the positive and negative sequences of `phases` by the first factor, and the zero by the second."""
    zero = (phases[..., :1] + phases[..., 1:2] + phases[..., 2:]) / 3
    return factors[..., :1] * (phases - zero) + factors[..., 1:] * zero
