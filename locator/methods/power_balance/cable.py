"""A cable under test by the long-line equations, in variants that each carry one of the test's doubts."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import Line
from locator.measurement.cable_tests.steady_phasors import Reading
from locator.network.constants import series_ohm_per_km, shunt_siemens_per_km
from locator.network.place import SIGMAS_95

USUAL_HZ = 50.0
# One standard deviation of a resistance or a capacitance that the line leaves out, as a share.
UNSTATED_SIGMA = 0.5
# No instrument resolves an angle or a ratio better than this.
FINEST_SIGMA = 2e-6


@dataclass(frozen=True, eq=False)
class Cable:
    """`z` and `y` are one conductor's, per km, by variant and section. Distances count from the test set."""

    joints_km: Floats
    z: Complexes
    y: Complexes

    def carry(self, volts: Complexes, amperes: Complexes, km: Floats) -> tuple[Complexes, Complexes]:
        """U(x) and I(x) by variant, conductor and place, from their values at the test set."""
        volts, amperes = volts[..., None], amperes[..., None]
        for k in range(self.z.shape[1]):
            a, b, c = self._two_port(k, np.clip(km, *self.joints_km[k : k + 2]) - self.joints_km[k])
            volts, amperes = a * volts - b * amperes, a * amperes - c * volts
        return volts, amperes

    def open_admittance(self, km: Floats) -> Complexes:
        """Of the cable from each place to its open far end."""
        admittance = np.zeros((1, 1, 1), complex)
        for k in reversed(range(self.z.shape[1])):
            a, b, c = self._two_port(k, self.joints_km[k + 1] - np.clip(km, *self.joints_km[k : k + 2]))
            admittance = (c + a * admittance) / (a + b * admittance)
        return admittance

    def _two_port(self, section: int, length_km: Floats) -> tuple[Complexes, Complexes, Complexes]:
        """cosh γl, Z_c·sinh γl and sinh γl / Z_c."""
        z, y = (per_km[:, section, None, None] * length_km for per_km in (self.z, self.y))
        spread = np.sqrt(z * y)
        sinh_share = np.sinc(1j * spread / np.pi)
        return np.cosh(spread), z * sinh_share, y * sinh_share


def variants(line: Line, reading: Reading) -> tuple[Cable, Complexes]:
    """The cable and the phasors as stated in variant 0, and with one error of one standard deviation in each other."""
    z, y, z_errors, y_errors = _constants(line, reading)
    tolerance = line.tolerance
    size = np.hypot(np.hypot(reading.sigmas.real, FINEST_SIGMA), tolerance.ratio_percent / 100 / SIGMAS_95)
    angle = np.hypot(np.hypot(reading.sigmas.imag, FINEST_SIGMA), np.radians(tolerance.angle_deg) / SIGMAS_95)
    each_channel = np.eye(reading.phasors.size).reshape(-1, *reading.phasors.shape)
    changed = reading.phasors * np.concatenate([1 + each_channel * size, np.exp(1j * each_channel * angle)])
    cases = [(z, y, reading.phasors)]
    cases += [(z + error, y, reading.phasors) for error in z_errors]
    cases += [(z, y + error, reading.phasors) for error in y_errors]
    cases += [(z, y, phasors) for phasors in changed]
    all_z, all_y, all_phasors = (np.array(column) for column in zip(*cases, strict=True))
    return Cable(np.cumsum([0.0, *(section.length_km for section in line.sections)]), all_z, all_y), all_phasors


def _constants(line: Line, reading: Reading) -> tuple[Complexes, Complexes, list[Complexes], list[Complexes]]:
    """z and y by section at the test's frequency, and their independent errors, which all sections share."""
    sections, tolerance = line.sections, line.tolerance
    rated_hz = line.frequency_hz or reading.frequency_hz or USUAL_HZ
    # On a three-phase line one conductor's loop through the earth is two parts positive and one part zero sequence.
    zero_share = 1 / 3 if line.system == "ac3" and len(reading.conductors) == 1 else 0.0
    z, y = (
        np.array([constant(section, rated_hz) for section in sections]) * [1 - zero_share, zero_share]
        for constant in (series_ohm_per_km, shunt_siemens_per_km)
    )
    ratio = (reading.frequency_hz or rated_hz) / rated_hz
    z, y = z.real + 1j * ratio * z.imag, y.real + 1j * ratio * y.imag

    def sigmas(field: str, percent: float) -> Floats:
        stated = np.hypot(percent, tolerance.length_percent) / 100 / SIGMAS_95
        return np.array([UNSTATED_SIGMA if getattr(section, field) is None else stated for section in sections])

    percent = tolerance.impedance_percent
    z_errors = [
        z[:, 0].real * sigmas("r1_ohm_per_km", percent),
        1j * z[:, 0].imag * sigmas("x1_ohm_per_km", percent),
        z[:, 1] * sigmas("x0_ohm_per_km", tolerance.zero_sequence_percent),
    ]
    return z.sum(axis=1), y.sum(axis=1), z_errors, [y.sum(axis=1) * sigmas("c1_nf_per_km", percent)]
