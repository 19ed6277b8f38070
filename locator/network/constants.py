"""A section's series impedance and shunt admittance, with the usual values where the line states none."""

import numpy as np

from locator.documents.line import Section, SectionKind

# Series inductance, from a four-conductor bundle's 0.85 mH/km to a single conductor's 1.35 mH/km.
USUAL_MH_PER_KM: dict[SectionKind, float] = {"overhead": 1.1, "cable": 0.45}
USUAL_R_OVER_X = 0.12
USUAL_Z0_OVER_X1: dict[SectionKind, complex] = {"overhead": 0.75 + 3.0j, "cable": 0.9 + 0.55j}
# On an overhead line 1/√(LC) is a little below the speed of light, since L holds the conductor's inner flux.
OVERHEAD_KM_PER_S = 2.93e5
OVERHEAD_NF_PER_KM = (8.0, 15.0)
CABLE_NF_PER_KM = 200.0
USUAL_C0_OVER_C1: dict[SectionKind, float] = {"overhead": 0.64, "cable": 1.0}


def series_ohm_per_km(section: Section, frequency_hz: float) -> tuple[complex, complex]:
    """z₁ and z₀ at the line's rated frequency."""
    x1 = section.x1_ohm_per_km or 2e-3 * np.pi * frequency_hz * USUAL_MH_PER_KM[section.kind]
    usual = USUAL_Z0_OVER_X1[section.kind] * x1
    r1 = USUAL_R_OVER_X * x1 if section.r1_ohm_per_km is None else section.r1_ohm_per_km
    r0 = usual.real if section.r0_ohm_per_km is None else section.r0_ohm_per_km
    return complex(r1, x1), complex(r0, section.x0_ohm_per_km or usual.imag)


def shunt_siemens_per_km(section: Section, frequency_hz: float) -> tuple[complex, complex]:
    """y₁ and y₀ at the line's rated frequency."""
    omega = 2 * np.pi * frequency_hz
    c1 = _usual_nf_per_km(section, frequency_hz) if section.c1_nf_per_km is None else section.c1_nf_per_km
    c0 = USUAL_C0_OVER_C1[section.kind] * c1 if section.c0_nf_per_km is None else section.c0_nf_per_km
    leakage = 1e-6 * (section.g1_us_per_km or 0.0)
    return complex(leakage, 1e-9 * omega * c1), complex(leakage, 1e-9 * omega * c0)


def _usual_nf_per_km(section: Section, frequency_hz: float) -> float:
    if section.kind == "cable":
        return CABLE_NF_PER_KM
    henry_per_km = series_ohm_per_km(section, frequency_hz)[0].imag / (2 * np.pi * frequency_hz)
    return float(np.clip(1e9 / (OVERHEAD_KM_PER_S**2 * henry_per_km), *OVERHEAD_NF_PER_KM))
