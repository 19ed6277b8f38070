"""Which phases a fault joins, and the loop in which it lies."""

import numpy as np

from locator.arrays import Complexes
from locator.documents.result import FaultType
from locator.measurement.phasors.terminal import Terminal
from locator.network.sequences import BALANCED, PHASES, sequences, unbalance

# Each pair stands at the index of the phase that it leaves out.
PAIRS: tuple[FaultType, ...] = ("BC", "CA", "AB")
EARTHED_PAIRS: tuple[FaultType, ...] = ("BCG", "CAG", "ABG")
SINGLES: tuple[FaultType, ...] = ("AG", "BG", "CG")
# A fault on one phase adds nothing between the other two. One between two phases adds half as much to each other pair.
SINGLE_PHASE_SHARE = 0.3
# Two earthed phases leave a negative sequence of at least Z₀/(Z₀ + Z₂) of the positive.
BALANCED_SHARE = 0.2
# The earth current, as a share of the largest phase's, that errors alone can make: in the sum of both ends' currents,
# and at one end, where a line that is not transposed drives some round the earth.
EARTH_SHARE_IN_FAULT = 0.02
EARTH_SHARE_AT_STATION = 0.06


def type_of_current(amps: Complexes, earth_share: float = EARTH_SHARE_IN_FAULT) -> FaultType:
    """The type that a fault's own current shows, or the part of it that one station supplies."""
    pairs = np.abs(np.roll(amps, -1) - np.roll(amps, 1))
    if pairs.min() < SINGLE_PHASE_SHARE * pairs.max():
        return SINGLES[int(pairs.argmin())]
    _, *turning = np.abs(sequences(amps))
    if min(turning) < BALANCED_SHARE * max(turning):
        return "ABC"
    earthed = abs(amps.sum()) > earth_share * np.abs(amps).max()
    return (EARTHED_PAIRS if earthed else PAIRS)[int(pairs.argmax())]


def type_at(terminal: Terminal, line_ohm: complex, heading: int) -> FaultType:
    """The type of a fault that lies toward `heading`, from one station."""
    if terminal.before is None:
        return _type_without_prefault(terminal)
    volts, amps = terminal.change
    # Behind a weak source the voltage shows what the current does not, and with the same pattern.
    pattern = heading * amps - volts / line_ohm
    kind = type_of_current(pattern, EARTH_SHARE_AT_STATION)
    if kind in EARTHED_PAIRS and terminal.saturated and not _earthed(volts):
        return PAIRS[EARTHED_PAIRS.index(kind)]
    return kind


def _earthed(phases: Complexes) -> bool:
    return bool(abs(phases.sum()) > EARTH_SHARE_AT_STATION * np.abs(phases).max())


def _type_without_prefault(terminal: Terminal) -> FaultType:
    """The load hides the positive sequence, so the negative and zero sequences name the odd phase out."""
    volts, amps = terminal.during
    if unbalance(amps) < BALANCED_SHARE / 2 and unbalance(volts) < BALANCED_SHARE / 4:
        return "ABC"
    pairs = np.abs(np.roll(amps, -1) - np.roll(amps, 1))
    zero = amps.mean()
    negative = terminal.change[1] - zero
    if not _earthed(terminal.change[1]) or abs(zero) < EARTH_SHARE_AT_STATION * np.abs(amps).max() / 3:
        return PAIRS[int(pairs.argmax())]
    odd = int(np.argmax((negative * zero.conjugate()).real))
    # Alone in the fault, it has the largest current or the lowest voltage. Alone outside it, it has neither.
    alone = np.abs(amps).argmax() == odd or (volts.any() and np.abs(volts).argmin() == odd)
    return SINGLES[odd] if alone else EARTHED_PAIRS[int(pairs.argmax())]


def loop_weights(fault_type: FaultType, rotation: int) -> Complexes:
    """Weights on the phases that give the faulted loop: phase to earth, phase to phase, or the positive sequence."""
    if fault_type == "ABC":
        return np.asarray((BALANCED.conj() if rotation > 0 else BALANCED) / 3, complex)
    weights = np.zeros(3, complex)
    for phase, sign in zip(fault_type.removesuffix("G"), (1, -1), strict=False):
        weights[PHASES.index(phase)] = sign
    return weights


def loop_name(fault_type: FaultType) -> str:
    if fault_type in SINGLES:
        return f"phase {fault_type[0]} to earth"
    return "positive sequence" if fault_type == "ABC" else f"phase {fault_type[0]} to phase {fault_type[1]}"


def resistance_ohm(fault_type: FaultType, volts: Complexes, amps: Complexes) -> float:
    """From the fault's voltage and current: to earth where it is earthed, between two phases, or in each of three."""
    members = [PHASES.index(phase) for phase in fault_type.removesuffix("G")]
    if fault_type.endswith("G"):
        watts, carried = (volts[members].mean() * amps[members].sum().conjugate()).real, abs(amps[members].sum()) ** 2
    else:
        watts = (volts[members] @ amps[members].conj()).real
        carried = (np.abs(amps[members]) ** 2).sum() / (2 if len(members) == 2 else 1)
    return float(f"{max(watts / max(carried, 1e-30), 0.0):.3g}")
