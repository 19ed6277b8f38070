"""Whether a station's phasors are those of a fault somewhere, or of load and switching."""

from collections.abc import Sequence

import numpy as np

from locator.arrays import Complexes
from locator.evidence.phasors.loop_impedance import CLEAR_OF_NOISE, heading_of
from locator.measurement.phasors.terminal import Terminal
from locator.network.sequences import sequences, size

# Switching moves all three phases alike. A step with this much negative and zero sequence is a fault's.
UNBALANCED_STEP = 0.35
# The least unbalanced step that counts, in voltage and in current: shares of the voltage and of the natural load.
LEAST_STEP = (0.004, 0.03)
# Grid codes keep a switching step within 3 % or so, so a balanced dip beyond this is a fault.
FAULT_DIP = 0.06
# No load is switched on in one step of this many times the line's natural load.
FAULT_STEP_SURGES = 2.0
# With nothing to compare with, these are beyond any load: unbalance in voltage and in current, and a low voltage.
STANDING_UNBALANCE = (0.04, 0.15)
LOW_VOLTAGE_SHARE = 0.8
# With the line voltages undisturbed, a solidly earthed neutral never moves by this share of the phase voltage.
DISPLACED_SHARE = 0.3
# A broken conductor keeps only its charging current, and so loses more than this share of what it carried.
BROKEN_SHARE = 0.3


def shows_fault(terminal: Terminal, line_ohm: complex, rated_kv: float | None) -> bool:
    if terminal.before is None:
        return _standing_fault(terminal, line_ohm, rated_kv)
    dip = 1 - size(terminal.during[0]) / terminal.volts
    if terminal.magnetises and np.abs(terminal.during[0]).min() > (1 - 2 * FAULT_DIP) * terminal.volts:
        return False
    scales = (terminal.volts, terminal.surge_amps)
    for step, noise, scale, least in zip(terminal.change, terminal.during_noise, scales, LEAST_STEP, strict=True):
        odd = _odd_part(step)
        if odd > max(UNBALANCED_STEP * size(step), least * scale, CLEAR_OF_NOISE * float(noise.min())):
            return True
    return dip > FAULT_DIP or (dip > 0 and size(terminal.change[1]) > FAULT_STEP_SURGES * terminal.surge_amps)


def _odd_part(phases: Complexes) -> float:
    zero, *turning = np.abs(sequences(phases))
    return float(np.hypot(zero, min(turning)))


def is_unbalanced(terminal: Terminal) -> bool:
    """Whether the currents are more unbalanced than load usually is, if less than a fault surely makes them."""
    amps = terminal.during[1]
    return _odd_part(amps) > (STANDING_UNBALANCE[1] * size(amps) + LEAST_STEP[1] * terminal.surge_amps) / 3


def neutral_is_displaced(terminal: Terminal) -> bool:
    """An earth fault in an isolated or coil-earthed grid moves the neutral, and leaves the line voltages alone."""
    zero, *turning = np.abs(sequences(terminal.during[0]))
    return bool(zero > DISPLACED_SHARE * max(turning) and min(turning) < STANDING_UNBALANCE[0] * max(turning))


def broken_phase(terminals: Sequence[Terminal]) -> int | None:
    """A broken conductor loses no current, but the stations on each side see its disturbance ahead of them."""
    first, last = (pick(terminals, key=lambda each: each.km) for pick in (min, max))
    if first.before is None or not heading_of(first) > 0 > heading_of(last):
        return None
    before, change = first.before[1], first.change[1]
    fallen = np.flatnonzero((change * before.conj()).real < -BROKEN_SHARE * np.abs(before) ** 2)
    return int(fallen[0]) if len(fallen) == 1 and np.abs(first.during[1]).max() < 2 * np.abs(before).max() else None


def voltage_is_faulted(terminal: Terminal, rated_kv: float | None) -> bool:
    volts = terminal.during[0]
    rated_volts = 0.0 if rated_kv is None else 1e3 * rated_kv / np.sqrt(3)
    return _odd_part(volts) > STANDING_UNBALANCE[0] * size(volts) or size(volts) < LOW_VOLTAGE_SHARE * rated_volts


def _standing_fault(terminal: Terminal, line_ohm: complex, rated_kv: float | None) -> bool:
    volts, amps = terminal.during
    # The poles of a breaker close one after another, and the line and its transformers ring unevenly after them.
    least_amps = LEAST_STEP[1] * terminal.surge_amps * (10 if terminal.energised else 1)
    least_amps = max(least_amps, CLEAR_OF_NOISE * float(terminal.during_noise[1].min()))
    if _odd_part(amps) > STANDING_UNBALANCE[1] * size(amps) + least_amps:
        return True
    # No load draws as much as a short circuit at the line's far end.
    return voltage_is_faulted(terminal, rated_kv) or size(amps) * abs(line_ohm) > 0.9 * size(volts)
