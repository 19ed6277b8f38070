"""A section's impedance and admittance per kilometre at any complex frequency s, for one mode.

    Z(s) = R + s·L + skin or earth return + s·ΔL / (1 + s/ω_c)        Y(s) = G + s·C

L gives fronts the section's velocity, and R and ΔL make Z the stated r + jx at the power frequency.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import ParallelCircuit, Section, SectionKind
from locator.documents.velocities import LIGHT_KM_PER_MS, USUAL_VELOCITY_KM_PER_MS
from locator.network.route import USUAL_SURGE_OHM
from locator.simulation.circuit import Values

MU_0_H_PER_M = 4e-7 * np.pi
# √(μρ) over the perimeter of a bundle, or of a core and its screen, in Ω·√s per km.
SKIN_OHM_ROOT_S: dict[SectionKind, float] = {"overhead": 2.0e-3, "cable": 2.5e-3}
# Above this the current leaves the inside of a stranded conductor.
SKIN_CORNER_RAD_S = 2 * np.pi * 500
# Above this a cable's screens carry the return current, and what is left of the inner inductance goes.
RELAXATION_RAD_S = 2 * np.pi * 1000
CONDUCTOR_HEIGHT_M = 20.0
USUAL_RESISTANCE_OHM_PER_KM: dict[SectionKind, float] = {"overhead": 0.05, "cable": 0.03}
# The power-frequency inductance exceeds the one that a front meets by the flux inside the conductors.
INNER_INDUCTANCE_FACTOR = 1.04
# Zero-sequence data where none are given: r0 - r1 in Ω/km, x0 / x1, c0 / c1.
USUAL_ZERO_SEQUENCE: dict[SectionKind, tuple[float, float, float]] = {
    "overhead": (0.22, 3.1, 0.62),
    "cable": (0.1, 1.0, 1.0),
}
# Two circuits on one tower share their earth return, and this much of their zero-sequence reactance.
USUAL_MUTUAL_SHARE: dict[SectionKind, float] = {"overhead": 0.6, "cable": 0.0}
# Where the line's own impedance is not stated, a stated mutual one is held below the usual value.
MOST_MUTUAL_SHARE = 0.95
# The earth screens the electric field, so circuits share less of their capacitance than of their reactance.
CAPACITIVE_OVER_INDUCTIVE_COUPLING: dict[SectionKind, float] = {"overhead": 0.4, "cable": 0.0}


@dataclass(frozen=True)
class Mode:
    """`scale` multiplies the impedance and divides the admittance, so the velocity stays.

    `mutual_ohm_per_km` is what parallel circuits add at the power frequency, or take away where their currents oppose.
    """

    zero_sequence: bool = False
    scale: float = 1.0
    mutual_ohm_per_km: complex = 0j


@dataclass(frozen=True)
class Conditions:
    """`for_fronts` settles data that contradict each other: the velocity holds if set, else the reactance."""

    nominal_rad_s: float
    for_fronts: bool
    earth_ohm_m: float = 100.0
    direct_current: bool = False


@dataclass(frozen=True)
class Medium:
    propagation_per_km: Complexes
    surge_siemens: Complexes

    @classmethod
    def of(cls, section: Section, mode: Mode, conditions: Conditions, s: Complexes) -> "Medium":
        impedance, admittance = _per_km(section, mode, conditions, s)
        propagation = np.sqrt(impedance * admittance)
        # On a lossless line rounding can put the root on the branch that runs backward.
        propagation = np.where(propagation.real + propagation.imag < 0, -propagation, propagation)
        return cls(propagation, admittance / propagation)

    def span(self, length_km: float) -> tuple[Complexes, Complexes]:
        """The short-circuit admittances, coth and -csch over the surge impedance, in a form that cannot overflow."""
        lost = np.expm1(-length_km * self.propagation_per_km)
        through = 2 * self.surge_siemens * (1 + lost) / (lost * (2 + lost))
        return self.surge_siemens - through * (1 + lost), through

    def loaded(self, length_km: float, load: Values) -> Complexes:
        """The admittance seen into a length that ends in `load`."""
        decay = np.exp(-2 * length_km * self.propagation_per_km)
        tangent = (1 - decay) / (1 + decay)
        return np.asarray((self.surge_siemens * tangent + load) / (1 + tangent * load / self.surge_siemens))


def coupled_modes(section: Section, circuits: Sequence[ParallelCircuit], omega: float) -> tuple[list[Mode], Floats]:
    """The zero-sequence modes of the line and the like circuits beside it, and as columns each circuit's part in them.

    For one neighbour they are the sum and the difference. Several all take the mutual X/R of the closest.
    """
    ohms, henries, _, _ = _stated(section, True, omega)
    share = USUAL_MUTUAL_SHARE[section.kind]
    earth_ohms = max(ohms - _stated(section, False, omega)[0], 0.0) if share else 0.0
    mutuals = []
    for each in circuits:
        reactance = share * omega * henries if each.x0m_ohm_per_km is None else each.x0m_ohm_per_km
        resistance = earth_ohms * bool(reactance) if each.r0m_ohm_per_km is None else each.r0m_ohm_per_km
        mutuals.append(complex(min(resistance, ohms), min(reactance, MOST_MUTUAL_SHARE * omega * henries)))
    closest = max(mutuals, key=abs)
    nearness = np.array([1.0, *(abs(each / (closest or 1.0)) for each in mutuals)])
    factors, shapes = np.linalg.eigh(np.outer(nearness, nearness) - np.diag(nearness**2))
    return [Mode(True, mutual_ohm_per_km=complex(factor * closest)) for factor in factors], shapes


def _per_km(section: Section, mode: Mode, conditions: Conditions, s: Complexes) -> tuple[Complexes, Complexes]:
    """Z in Ω/km and Y in S/km."""
    omega = conditions.nominal_rad_s
    ohms, henries, farads, velocity_km_s = _stated(section, mode.zero_sequence, omega)
    coupling = mode.mutual_ohm_per_km.imag / (omega * henries)
    farads *= 1 - CAPACITIVE_OVER_INDUCTIVE_COUPLING[section.kind] * min(coupling, 1.0)
    ohms, henries = max(ohms + mode.mutual_ohm_per_km.real, 0.0), henries * (1 + coupling)
    front_henries = 1 / (velocity_km_s**2 * farads)

    loss_at_nominal = complex(_loss(section, mode, conditions, np.array([1j * omega]))[0])
    loss_share = min(1.0, ohms / loss_at_nominal.real)
    spare_ohms = ohms - loss_share * loss_at_nominal.real
    spare_henries = henries - front_henries - loss_share * loss_at_nominal.imag / omega

    one_henry = 1j * omega / (1 + 1j * omega / RELAXATION_RAD_S)
    relaxing = max(0.0, min(spare_henries * omega / one_henry.imag, spare_ohms / one_henry.real))
    if not conditions.for_fronts:
        front_henries = max(front_henries + spare_henries - relaxing * one_henry.imag / omega, 0.0)
    steady_ohms = ohms if conditions.direct_current else spare_ohms - relaxing * one_henry.real

    impedance = steady_ohms + s * (front_henries + relaxing / (1 + s / RELAXATION_RAD_S))
    impedance += loss_share * _loss(section, mode, conditions, s)
    admittance = 1e-6 * (section.g1_us_per_km or 0.0) + s * farads
    return impedance * mode.scale, admittance / mode.scale


def _loss(section: Section, mode: Mode, conditions: Conditions, s: Complexes) -> Complexes:
    """The earth return by its complex depth for an overhead line's earth mode, otherwise the skin effect."""
    skin = SKIN_OHM_ROOT_S[section.kind] * (np.sqrt(s + SKIN_CORNER_RAD_S) - np.sqrt(SKIN_CORNER_RAD_S))
    if not mode.zero_sequence or section.kind != "overhead":
        return np.asarray(skin)
    depth_m = np.sqrt(conditions.earth_ohm_m / (MU_0_H_PER_M * s))
    earth = 3e3 * MU_0_H_PER_M / (2 * np.pi) * s * np.log(1 + depth_m / CONDUCTOR_HEIGHT_M)
    # Circuits share the earth, whose resistance is ωμ/8. Opposed currents return in each other and leave it alone.
    in_earth = max(1 + mode.mutual_ohm_per_km.real / (3e3 * MU_0_H_PER_M * conditions.nominal_rad_s / 8), 0.0)
    return np.asarray(in_earth * earth + max(1 - in_earth, 0.0) * skin)


def _stated(section: Section, zero_sequence: bool, omega: float) -> tuple[float, float, float, float]:
    """R, L and C per km and the velocity in km/s, with usual values for what the section leaves out."""
    kind = section.kind
    velocity = 1e3 * (section.velocity_km_per_ms or USUAL_VELOCITY_KM_PER_MS[kind])
    ohms = USUAL_RESISTANCE_OHM_PER_KM[kind] if section.r1_ohm_per_km is None else section.r1_ohm_per_km
    if section.c1_nf_per_km:
        farads = 1e-9 * section.c1_nf_per_km
    elif section.x1_ohm_per_km and kind == "overhead":
        farads = INNER_INDUCTANCE_FACTOR * omega / (section.x1_ohm_per_km * velocity**2)
    else:
        farads = 1 / (USUAL_SURGE_OHM[kind] * velocity)
    reactance = section.x1_ohm_per_km or INNER_INDUCTANCE_FACTOR * omega / (velocity**2 * farads)
    if not zero_sequence:
        return ohms, reactance / omega, farads, velocity
    extra_ohms, reactance_ratio, capacitance_ratio = USUAL_ZERO_SEQUENCE[kind]
    return (
        ohms + extra_ohms if section.r0_ohm_per_km is None else section.r0_ohm_per_km,
        (section.x0_ohm_per_km or reactance_ratio * reactance) / omega,
        1e-9 * section.c0_nf_per_km if section.c0_nf_per_km else capacitance_ratio * farads,
        min(velocity, 1e3 * LIGHT_KM_PER_MS),
    )
