"""What three phases' phasors make together. Phases A, B and C lie along the last axis."""

import numpy as np

from locator.arrays import Complexes

A = np.exp(2j * np.pi / 3)
FORTESCUE = np.array([[1, 1, 1], [1, A, A**2], [1, A**2, A]]) / 3


def sequence_components(phasors: Complexes) -> Complexes:
    """Zero, positive and negative sequence, referred to phase A."""
    components: Complexes = phasors @ FORTESCUE.T
    return components


def loop_impedances(voltages: Complexes, currents: Complexes, k0: complex) -> Complexes:
    """AG, BG, CG, AB, BC and CA: V_A / (I_A + k0·3I0) to earth, and (V_A − V_B) / (I_A − I_B) between phases.

    With k0 = (Z0 − Z1) / 3Z1, the loop of a bolted fault measures the positive-sequence impedance up to it.
    A loop that carries no current is NaN.
    """
    residual = currents.sum(axis=-1, keepdims=True)
    across = np.concatenate([voltages, voltages - np.roll(voltages, -1, axis=-1)], axis=-1)
    through = np.concatenate([currents + k0 * residual, currents - np.roll(currents, -1, axis=-1)], axis=-1)
    with np.errstate(all="ignore"):
        impedances: Complexes = np.where(through == 0, np.nan, across / through)
    return impedances
