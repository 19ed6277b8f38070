"""Symmetrical and Clarke components of three phases, which lie along the last axis."""

import numpy as np

from locator.arrays import Complexes

PHASES = "ABC"
TURN = np.exp(2j * np.pi / 3)
# A balanced set of one volt, in the order A, B, C.
BALANCED = np.array([1, TURN**2, TURN])
CLARKE = np.array([[2, -1, -1], [0, np.sqrt(3), -np.sqrt(3)]]) / 3


def sequences(phases: Complexes) -> Complexes:
    """The zero, positive and negative sequences, referred to phase A."""
    return np.asarray(phases @ np.array([np.ones(3), BALANCED.conj(), BALANCED]).T / 3, complex)


def line_modes(phases: Complexes) -> Complexes:
    """Clarke's α and β, which hold the positive and negative sequences and nothing of the earth's path."""
    return np.asarray(phases @ CLARKE.T, complex)


def without_zero(phases: Complexes) -> Complexes:
    return np.asarray(phases - phases.mean(axis=-1, keepdims=True), complex)


def without_positive(phases: Complexes, rotation: int) -> Complexes:
    """All but the sequence that turns the grid's way."""
    turning = BALANCED if rotation > 0 else BALANCED.conj()
    return np.asarray(phases - (phases @ turning.conj())[..., None] / 3 * turning, complex)


def size(phases: Complexes) -> float:
    """The root mean square of the phasors' magnitudes."""
    return float(np.sqrt(np.mean(np.abs(phases) ** 2)))


def rotation(phases: Complexes) -> int:
    """1 for the order A, B, C and -1 for A, C, B. A close fault between phases makes the two sequences equal."""
    _, positive, negative = np.abs(sequences(phases))
    return -1 if negative > 1.25 * positive else 1


def unbalance(phases: Complexes) -> float:
    """The negative and zero sequences as a share of the positive, whichever way the phases turn."""
    zero, *turning = np.abs(sequences(phases))
    return float(np.hypot(zero, min(turning)) / max(*turning, 1e-30))
