"""Checks of one station's channels against each other. Before a fault its three phases are nearly balanced."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from locator.arrays import Complexes, Floats
from locator.evidence.phasors import messages
from locator.evidence.phasors.loop_impedance import SOURCE_ANGLE_RAD
from locator.measurement.phasors.terminal import Terminal
from locator.network.sequences import line_modes, rotation, size, unbalance

ORDERS = [np.array(order) for order in permutations(range(3))]
# Load on a line that is not transposed is this unbalanced at most. One reversed phase makes it 2.8.
HEALTHY_UNBALANCE = 0.25
# A phase's size may differ from the others' by this share before a fault: voltage, then current.
ODD_PHASE_SHARE = (0.04, 0.3)
DEAD_CHANNEL_SHARE = 0.05
# A failing voltage transformer errs in its angle too, so it is good only to this share once it has been scaled.
SCALED_PHASE_DOUBT = 0.015
# Patterns over the three phases match above the first likeness, and clash below the second.
ALIKE, UNLIKE = 0.9, 0.7
CLEAR_OF_NOISE = 15.0
# Unequal transformers and capacitances turn up to this share of a zero sequence into the line modes.
ZERO_SEQUENCE_LEAK = 0.15
# Below this share of the surge-impedance current, induction and the transformers' errors rival the load.
LEAST_LOAD_SHARE = 0.03


def check_station(terminal: Terminal, warnings: list[str]) -> Terminal | None:
    """The terminal with what can be corrected put right, or None if it cannot be used. What was found is added."""
    for quantity in (0, 1):
        terminal = _reversed_phase(terminal, quantity, warnings)
        checked = _odd_phase(terminal, quantity, warnings)
        if checked is None:
            return None
        terminal = checked
    return _crossed_phases(terminal, warnings)


def healthy_state(terminal: Terminal, quantity: int) -> Complexes | None:
    """A quantity's three phases outside any fault, where they are large enough to judge."""
    state, noise = terminal.before, terminal.before_noise
    if state is None and terminal.source is not None and terminal.steady:
        state, noise = terminal.during, terminal.during_noise
    if state is None:
        return None
    least = CLEAR_OF_NOISE * size(noise[quantity].astype(complex))
    if quantity:
        least = max(least, LEAST_LOAD_SHARE * terminal.surge_amps)
    return state[quantity] if size(state[quantity]) > least else None


def _channel_gains(quantity: int, phase: int, factor: float) -> Floats:
    gains = np.ones((2, 3))
    gains[quantity, phase] = factor
    return gains


def _reversed_phase(terminal: Terminal, quantity: int, warnings: list[str]) -> Terminal:
    phases = healthy_state(terminal, quantity)
    if phases is None or unbalance(phases) < 1:
        return terminal
    for phase in range(3):
        gains = _channel_gains(quantity, phase, -1)
        if unbalance(phases * gains[quantity]) < HEALTHY_UNBALANCE:
            warnings.append(messages.reversed_phase(terminal, quantity, phase))
            return terminal.rewired(gains)
    return terminal


def _odd_phase(terminal: Terminal, quantity: int, warnings: list[str]) -> Terminal | None:
    """One phase much larger or smaller than the other two, before a step that the record shows."""
    phases = healthy_state(terminal, quantity)
    if phases is None:
        return terminal
    shares = np.abs(phases) / max(float(np.median(np.abs(phases))), 1e-30)
    phase = int(np.abs(shares - 1).argmax())
    share = float(shares[phase])
    others_agree = np.ptp(np.delete(shares, phase)) < abs(share - 1) / 2
    if terminal.before is None or abs(share - 1) < ODD_PHASE_SHARE[quantity] or not others_agree:
        return terminal
    if share < DEAD_CHANNEL_SHARE:
        warnings.append(messages.dead_phase(terminal, quantity, phase))
        return None
    gains = _channel_gains(quantity, phase, 1 / share)
    if quantity == 0 and unbalance(phases * gains[0]) < ODD_PHASE_SHARE[0]:
        warnings.append(messages.odd_phase(terminal, quantity, phase, share, scaled=True))
        return terminal.rewired(gains).doubted(SCALED_PHASE_DOUBT * (gains != 1))
    # A current may also be odd because a fault is already drawing on it, so it is doubted and not scaled.
    warnings.append(messages.odd_phase(terminal, quantity, phase, share, scaled=False))
    return replace(terminal, odd_current=phase) if quantity else terminal.doubted(np.abs(gains - 1) / 2)


def has_pattern(terminal: Terminal, quantity: int) -> bool:
    """Whether the line modes of a quantity's change stand clear of the noise and of what its zero sequence leaks."""
    change = terminal.change[quantity]
    least = max(CLEAR_OF_NOISE * terminal.during_noise[quantity].max(), ZERO_SEQUENCE_LEAK * abs(change.mean()))
    return bool(size(line_modes(change)) > least)


def likeness(first: Complexes, second: Complexes) -> complex:
    """The complex correlation of two sets of phases in the line modes. Its size is 1 if they have one pattern."""
    first, second = line_modes(first), line_modes(second)
    return complex(first @ second.conj()) / max(float(np.linalg.norm(first) * np.linalg.norm(second)), 1e-30)


def _crossed_phases(terminal: Terminal, warnings: list[str]) -> Terminal:
    """Currents that are not on their voltages' phases. A fault changes both in one pattern, across an inductance."""
    volts, amps = (healthy_state(terminal, quantity) for quantity in (0, 1))
    if (
        volts is None
        or terminal.before is None
        or terminal.rings
        or not (has_pattern(terminal, 0) and has_pattern(terminal, 1))
    ):
        return terminal
    turning = amps is not None and unbalance(amps) < HEALTHY_UNBALANCE
    # Where the two turn opposite ways, the one that turns backward is taken to be the wrong one.
    wrong = 0 if amps is not None and turning and rotation(volts) < rotation(amps) else 1
    scores = []
    for order in ORDERS:
        orders = np.array([order, ORDERS[0]] if wrong == 0 else [ORDERS[0], order])
        before, change = (np.take_along_axis(state, orders, axis=1) for state in (terminal.before, terminal.change))
        match = likeness(change[0], change[1])
        # A balanced change has the same pattern in every order, so only its angle can tell.
        score = abs((match * np.exp(-1j * SOURCE_ANGLE_RAD)).real) if unbalance(change[1]) < 0.3 else abs(match)
        scores.append((0.0 if turning and rotation(before[0]) != rotation(before[1]) else score, orders))
    best, orders = max(scores, key=lambda scored: scored[0])
    if scores[0][0] > UNLIKE or best < ALIKE:
        return terminal
    warnings.append(messages.crossed_phases(terminal, wrong, orders[wrong].tolist()))
    return terminal.rewired(order=orders)
