"""How far the line's data and the instrument transformers may be off, and variants of them within that doubt."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import Line, Section, Tolerance
from locator.network.chain import Chain, Lump
from locator.network.place import SIGMAS_95

# The outer phases of a flat line are twice as far apart as the others, which moves their mutual reactance by a
# seventh of x₁. Few lines are fully transposed, and none is between a station and a fault.
MUTUAL_SKEW = 0.055
SELF_SKEW = 0.008
CABLE_SKEW_SHARE = 0.4
# Only a transposed line has one impedance to within this, so a closer tolerance declares the line transposed.
TRANSPOSED_PERCENT = 1.0
# One standard deviation of a value that the line leaves out, or states without a tolerance of its own.
USUAL_CAPACITANCE = {"overhead": 0.1, "cable": 0.3}
USUAL_IMPEDANCE = 0.2
USUAL_ANGLE_RAD = 0.06
REACTOR_RATING = 0.015
# A parallel circuit's earth current changes the apparent z₀ by up to half, either way.
PARALLEL_COUPLING = 0.25
# Earth wires, footings, soil and circuits nearby move a real line's apparent z₀ by this much from the calculated one.
# A tolerance closer than the usual one means that z₀ was measured, and this doubt fades with it.
UNMEASURED_EARTH = 0.14
USUAL_COMPENSATION = 0.4
# One standard deviation of a place that no phasors can show, as shares of the line: on any line, and more on a real
# one, whose towers, sag and earth change along it.
FLOOR = (5e-5, 0.006)


class Deviates:
    """Hands out the columns of a matrix of standard normal errors, one variant a row, and counts them."""

    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix
        self.used = 0

    def real(self, *shape: int) -> Floats:
        """The next errors. Past the matrix's last column they are zero."""
        count = int(np.prod(shape))
        taken = np.zeros((len(self._matrix), count))
        columns = self._matrix[:, self.used : self.used + count]
        taken[:, : columns.shape[1]] = columns
        self.used += count
        return taken.reshape(-1, *shape)

    def complex(self, sigma: complex, *shape: int) -> Complexes:
        """Errors whose real and imaginary parts have the real and imaginary parts of `sigma` as their deviations."""
        return np.asarray(sigma.real * self.real(*shape) + 1j * sigma.imag * self.real(*shape), np.complex128)


@dataclass(frozen=True)
class Doubts:
    """Standard deviations, as shares or radians."""

    impedance: float
    zero_sequence: float
    ratio: float
    angle_rad: float
    skew: float  # 1 where nothing is known of the line's transposition
    impedance_angle_rad: float
    # Of a reactor that the line does not state, at each end, as a share of the line's charging.
    shunt: float = 0.0
    # Of a load that the line does not state. One at each end stands for one at any place between.
    tap_siemens: float = 0.0
    # Common to the impedances of all sections and both sequences.
    scale: float = 0.0

    @classmethod
    def stated(cls, line: Line) -> "Doubts":
        """The line's tolerances, and nothing more."""
        tolerance = line.tolerance
        impedance = _sigma(math.hypot(tolerance.impedance_percent, tolerance.length_percent))
        return cls(
            impedance=impedance,
            zero_sequence=_sigma(tolerance.zero_sequence_percent),
            ratio=_sigma(tolerance.ratio_percent),
            angle_rad=float(np.radians(tolerance.angle_deg)) / SIGMAS_95,
            skew=min(tolerance.impedance_percent / TRANSPOSED_PERCENT, 1.0),
            # The resistance, a tenth of the impedance, follows the conductor's temperature by several per cent.
            impedance_angle_rad=impedance / 2,
        )

    @classmethod
    def of(cls, line: Line) -> "Doubts":
        """For a method that models no neighbour and takes Z₀ to be the same all along the line."""
        stated = cls.stated(line)
        coupled = sum(abs(each.to_km - each.from_km) for each in line.parallel_circuits) / line.length_km
        earth = UNMEASURED_EARTH * min(line.tolerance.zero_sequence_percent / Tolerance().zero_sequence_percent, 1) ** 3
        return replace(
            stated, zero_sequence=math.hypot(stated.zero_sequence, PARALLEL_COUPLING * min(coupled, 1), earth)
        )

    def at_least(self, **sigmas: float) -> "Doubts":
        wider: dict[str, Any] = {name: max(getattr(self, name), sigma) for name, sigma in sigmas.items()}
        return replace(self, **wider)


def vary(line: Line, chain: Chain, doubts: Doubts, deviates: Deviates) -> Chain:
    """Variants of the line. Sections of one kind share their errors."""
    kinds = [int(section.kind == "cable") for section in line.sections]
    z_sigmas, y_sigmas = map(np.array, zip(*(section_sigmas(each, doubts) for each in line.sections), strict=True))
    z_errors, y_errors = deviates.complex(1 + 1j, 2, 2)[:, kinds], deviates.real(2, 2)[:, kinds]
    scale = np.exp(doubts.scale * deviates.real(1, 1))
    z = scale * chain.z * np.exp(z_sigmas.real * z_errors.real + 1j * z_sigmas.imag * z_errors.imag)
    y = chain.y * np.exp(y_sigmas * y_errors)
    skew_ohm = doubts.skew * np.where(kinds, CABLE_SKEW_SHARE, 1.0) * chain.z[0, :, 0].imag
    skew = 1j * (scale * skew_ohm[:, None])[..., None] * _skew_pattern(deviates)[:, kinds]
    reactors = [
        replace(lump, shunt_siemens=lump.shunt_siemens * (1 + REACTOR_RATING * doubts.skew * deviates.real(1)))
        for lump in chain.lumps
    ]
    if doubts.shunt or doubts.tap_siemens:
        reactor_siemens = doubts.shunt * chain.charging_siemens(0, chain.length_km)
        sigma = complex(doubts.tap_siemens, math.hypot(reactor_siemens, doubts.tap_siemens / 2))
        reactors += [Lump(km, deviates.complex(sigma, 1) * np.ones(2)) for km in (0.0, chain.length_km)]
    return replace(chain, z=z, y=y, skew=skew, lumps=tuple(reactors))


def _sigma(percent: float) -> float:
    return percent / 100 / SIGMAS_95


def section_sigmas(section: Section, doubts: Doubts) -> tuple[Complexes, Floats]:
    """By sequence: the doubt in z (size + j·angle) and in y."""
    positive = complex(
        doubts.impedance if section.x1_ohm_per_km else USUAL_IMPEDANCE,
        USUAL_ANGLE_RAD if section.r1_ohm_per_km is None else doubts.impedance_angle_rad,
    )
    zero = complex(
        doubts.zero_sequence if section.x0_ohm_per_km else 2 * USUAL_IMPEDANCE,
        2 * USUAL_ANGLE_RAD if section.r0_ohm_per_km is None else doubts.zero_sequence / 3,
    )
    usual = USUAL_CAPACITANCE[section.kind]
    charging = usual if section.c1_nf_per_km is None else doubts.impedance
    return np.array([positive, zero]), np.array(
        [charging, 1.5 * usual if section.c0_nf_per_km is None else min(doubts.zero_sequence, usual)]
    )


def _skew_pattern(deviates: Deviates) -> Floats:
    """For each kind, a symmetric matrix whose self terms and mutual terms each add up to nothing."""
    own, mutual = (np.sqrt(1.5) * (e - e.mean(-1, keepdims=True)) for e in (deviates.real(2, 3), deviates.real(2, 3)))
    # Each mutual term is named after the phase that it leaves out.
    left_out = (-np.add.outer(np.arange(3), np.arange(3))) % 3
    pattern = np.where(np.eye(3, dtype=bool), SELF_SKEW * own[..., None], MUTUAL_SKEW * mutual[..., left_out])
    return np.asarray(pattern, float)
