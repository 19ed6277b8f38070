"""Voltages and currents through a run of switchings, by superposition.

Each switch has one quantity held at nil (no current while open, no voltage while closed) and one left free. When it
changes state the two swap places, and a source that cancels the free one from that instant on is added to all that
went before. The swap is one pivot of the matrix that gives the free quantities from the held ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from locator.arrays import Complexes, Floats
from locator.simulation.circuit import Circuit, Link, Source
from locator.simulation.laplace import Timebase, sinusoids
from locator.simulation.network import Network
from locator.simulation.switching import Order, Schedule, Switch

# A current that an offset keeps from zero for this long is forced there by the arc.
LONGEST_ARC_S = 0.025


@dataclass(frozen=True)
class Solution:
    """By meter, then voltage or current, then conductor, then tone or frequency."""

    steady: Complexes
    transient: Complexes


class _Switchboard:
    """Row 0 of `values` holds each switch's held quantity and row 1 its free one."""

    def __init__(self, coupling: Complexes) -> None:
        self.coupling = coupling
        self.values = np.zeros((2, *coupling.shape[1:]), complex)
        self.driven = np.zeros(len(coupling), bool)

    def swap(self, switches: Sequence[int]) -> None:
        for k in switches:
            inverse = 1 / self.coupling[k, k]
            column, row = self.coupling[:, k] * inverse, self.coupling[k].copy()
            self.coupling -= column[:, None] * row
            self.coupling[:, k], self.coupling[k], self.coupling[k, k] = column, -row * inverse, inverse
            self.values[:, k] = self.values[::-1, k].copy()
            self.driven[k] = not self.driven[k]

    def cancel(self, switches: Sequence[int], amounts: Complexes) -> None:
        for k, amount in zip(switches, amounts, strict=True):
            self.values[0, k] -= amount
            self.values[1] -= self.coupling[:, k] * amount

    @property
    def drives(self) -> Complexes:
        return np.asarray(np.where(self.driven[:, None], self.values[1], self.values[0]))


def solve(
    network: Network, plan: Schedule, angle_deg: float, timebase: Timebase, meters: Sequence[Link], for_fronts: bool
) -> Solution:
    """At time 0 the voltage across the first switch stands at `angle_deg` of its sine."""
    to_modes = network.modes[1]
    steady, at_switches = _steady_state(network, plan, meters, for_fronts)
    if not plan.switches:
        return Solution(steady, np.zeros((*steady.shape[:-1], len(timebase.s)), complex))
    if network.line.system != "dc":
        turn = np.exp(1j * (np.radians(angle_deg - 90) - np.angle(at_switches[1, 0, 0])))
        steady, at_switches = turn * steady, turn * at_switches
    circuits = network.circuits(timebase.s, for_fronts)
    board = _Switchboard(_coupling(circuits, to_modes, plan.switches, len(timebase.s)))
    board.swap(plan.open_at_first)
    _carry_out(plan.orders, board, sinusoids(at_switches, network.tones, timebase.times_s), timebase)
    sources = _sources(plan.switches, board.drives, to_modes)
    return Solution(steady, _measure(circuits, to_modes, sources, meters, len(timebase.s)))


def _steady_state(
    network: Network, plan: Schedule, meters: Sequence[Link], for_fronts: bool
) -> tuple[Complexes, Complexes]:
    """Peak phasors at the meters, and the switches' held and free quantities."""
    to_modes, tones = network.modes[1], len(network.tones)
    circuits = network.circuits(network.tones, for_fronts)
    seen = _measure(circuits, to_modes, network.supplies(), [*meters, *(each.link for each in plan.switches)], tones)
    board = _Switchboard(_coupling(circuits, to_modes, plan.switches, tones))
    for k, switch in enumerate(plan.switches):
        board.values[1, k] = switch.conductors @ seen[len(meters) + k, int(switch.series)]
    steady = seen[: len(meters)]
    if plan.open_at_first:
        currents = board.values[1, list(plan.open_at_first)]
        board.swap(plan.open_at_first)
        board.cancel(plan.open_at_first, currents)
        steady = steady + _measure(circuits, to_modes, _sources(plan.switches, board.drives, to_modes), meters, tones)
    return steady, board.values


def _carry_out(orders: Sequence[Order], board: _Switchboard, steady: Floats, timebase: Timebase) -> None:
    pending, now = list(orders), 0
    while pending:
        soon_s = min(order.time_s for order in pending) + LONGEST_ARC_S
        free = {
            order: steady[1, list(order.switches)] + timebase.signal(board.values[1, list(order.switches)])
            for order in pending
            if order.time_s <= soon_s
        }
        instants = {order: _instant(order, signals[0], now, timebase) for order, signals in free.items()}
        order = min(instants, key=instants.__getitem__)
        now = instants[order]
        if now >= timebase.used:
            return
        # Half a sample at the jump centres it on that sample.
        gate = np.heaviside(np.arange(len(timebase.times_s)) - now, 1.0 if order.at_current_zero else 0.5)
        board.swap(order.switches)
        board.cancel(order.switches, timebase.spectrum(gate * free[order]))
        steady[:, list(order.switches)] = steady[::-1, list(order.switches)]
        pending.remove(order)


def _instant(order: Order, current: Floats, not_before: int, timebase: Timebase) -> int:
    ordered = max(not_before, timebase.zero + round(order.time_s / timebase.step_s))
    if not order.at_current_zero:
        return ordered
    arcing = np.signbit(current[ordered : ordered + round(LONGEST_ARC_S / timebase.step_s)])
    crossings = np.flatnonzero(arcing != arcing[:1])
    return ordered + int(crossings[0] if len(crossings) else len(arcing))


def _coupling(circuits: Sequence[Circuit], to_modes: Floats, switches: Sequence[Switch], size: int) -> Complexes:
    """How far each switch is from obeying Ohm's law, per unit of each switch's drive."""
    coupling = np.zeros((len(switches), len(switches), size), complex)
    links = sorted({switch.link for switch in switches})
    for link, series in {(switch.link, switch.series) for switch in switches}:
        for circuit, mode in zip(circuits, to_modes, strict=True):
            seen = dict(zip(links, circuit.respond({link: Source(series, 1.0)}, links), strict=True))
            for j, driven in enumerate(switches):
                for i, other in enumerate(switches if driven.link == link else ()):
                    weight = (mode @ driven.conductors) * (mode @ other.conductors)
                    coupling[i, j] += weight * seen[other.link][other.series]
    for k, switch in enumerate(switches):
        coupling[k, k] -= switch.ohms
    return coupling


def _sources(switches: Sequence[Switch], drives: Complexes, to_modes: Floats) -> list[dict[Link, Source]]:
    by_mode: list[dict[Link, Source]] = [{} for _ in to_modes]
    for sources, mode in zip(by_mode, to_modes, strict=True):
        for switch, drive in zip(switches, drives, strict=True):
            earlier = sources[switch.link].strength if switch.link in sources else 0.0
            sources[switch.link] = Source(switch.series, earlier + (mode @ switch.conductors) * drive)
    return by_mode


def _measure(
    circuits: Sequence[Circuit],
    to_modes: Floats,
    sources: Sequence[Mapping[Link, Source]],
    meters: Sequence[Link],
    size: int,
) -> Complexes:
    modal = np.empty((len(meters), 2, len(circuits), size), complex)
    for mode, circuit in enumerate(circuits):
        for meter, (voltage, current) in enumerate(circuit.respond(sources[mode], meters)):
            modal[meter, 0, mode], modal[meter, 1, mode] = voltage, current
    return np.asarray(to_modes.T @ modal.view(float)).view(complex)
