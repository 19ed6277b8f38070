"""The switches of an event, and the orders that they get."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.errors import InputError
from locator.simulation.circuit import Link
from locator.simulation.layout import beyond_km
from locator.simulation.network import Network
from locator.simulation.scenario import Energisation, Fault

LEAST_FAULT_OHM = 1e-4
# After a reclose the other ends wait for a healthy voltage, and protection trips a lasting fault again.
FOLLOW_S = 0.04


@dataclass(frozen=True, eq=False)
class Switch:
    """A branch to earth or between conductors, or if `series` a pole in the line.

    Its drive is the branch's current or the pole's voltage, and is nil while the branch is open or the pole closed.
    A closed branch has the resistance `ohms`, and an open pole passes nothing.
    """

    link: Link
    series: bool
    conductors: Floats
    ohms: float = 0.0


@dataclass(frozen=True)
class Order:
    """The switches change state together."""

    time_s: float
    switches: tuple[int, ...]
    at_current_zero: bool = False


@dataclass(frozen=True)
class Schedule:
    """At first the fault's branches are open, and the poles closed but for those in `open_at_first`."""

    switches: tuple[Switch, ...] = ()
    orders: tuple[Order, ...] = ()
    open_at_first: tuple[int, ...] = ()


def schedule(network: Network, cause: Fault | Energisation | None, until_s: float) -> Schedule:
    if cause is None:
        return Schedule()
    if isinstance(cause, Energisation):
        return _energise(network, cause)
    count = len(network.conductors)
    link = network.links("fault")[0]
    if cause.type == "open":
        return Schedule((Switch(link, True, np.eye(count)[0]),), (Order(0.0, (0,)),))
    paths = _fault_paths(cause.type or f"{network.conductors[0]}G", network.conductors)
    branches = tuple(Switch(link, False, path, max(cause.ohms, LEAST_FAULT_OHM)) for path in paths)
    strike = Order(0.0, tuple(range(len(branches))))
    if cause.trip_ms is None or min(cause.trip_ms) / 1e3 >= until_s or network.line.system == "dc":
        return Schedule(branches, (strike,))
    if cause.circuit is not None or beyond_km(network.line, cause):
        return Schedule(branches, (strike, *_interrupt(min(cause.trip_ms) / 1e3, strike.switches)))
    tripped = paths if cause.single_pole and np.count_nonzero(paths) == 1 else np.eye(count)
    ends = range(len(network.buses))
    poles = [pole for end in ends for pole in _poles(network, end, tripped)]
    first, *others = (tuple(len(branches) + end * len(tripped) + k for k in range(len(tripped))) for end in ends)
    orders = [strike]
    for end, own in enumerate((first, *others)):
        orders += _interrupt(cause.trip_ms[min(end, len(cause.trip_ms) - 1)] / 1e3, own)
    if cause.reclose_ms is not None:
        reclose_s, dead_s = cause.reclose_ms / 1e3, max(cause.trip_ms) / 1e3 + FOLLOW_S
        if reclose_s <= dead_s:
            raise InputError(f"A reclose at {cause.reclose_ms:g} ms comes too soon; put it after {1e3 * dead_s:g} ms.")
        orders.append(Order(reclose_s, first))
        if cause.permanent:
            orders += _interrupt(reclose_s + FOLLOW_S, first)
        else:
            orders += [Order((dead_s + reclose_s) / 2, strike.switches), Order(reclose_s + FOLLOW_S, sum(others, ()))]
    return Schedule((*branches, *poles), tuple(orders))


def _fault_paths(fault_type: str, conductors: str) -> Floats:
    """One row for each branch: its voltage is this row times the conductors' voltages."""
    named = fault_type.removesuffix("G")
    if not named or not set(named) <= set(conductors):
        raise InputError(
            f"A fault of type {fault_type} cannot happen on conductors {', '.join(conductors)}; choose another type."
        )
    rows = np.eye(len(conductors))[[conductors.index(name) for name in named]]
    if fault_type.endswith("G"):
        return rows
    if len(named) == 2:
        return np.asarray(rows[:1] - rows[1:])
    # A star with a free centre conducts the two line modes and nothing else.
    return np.array([[2, -1, -1] / np.sqrt(6), [0, 1, -1] / np.sqrt(2)])


def _poles(network: Network, end: int, rows: Floats) -> list[Switch]:
    return [Switch(network.links("breaker", end)[0], True, row) for row in rows]


def _interrupt(time_s: float, switches: tuple[int, ...]) -> list[Order]:
    return [Order(time_s, (switch,), at_current_zero=True) for switch in switches]


def _energise(network: Network, cause: Energisation) -> Schedule:
    rows = np.eye(len(network.conductors))
    near = int(cause.end == "last")
    closing = tuple(range(len(rows)))
    orders = [Order(k * cause.pole_lag_ms / 1e3, (k,)) for k in closing] if cause.pole_lag_ms else [Order(0.0, closing)]
    ends = (near, 1 - near, *range(2, len(network.buses)))
    poles = tuple(pole for end in ends for pole in _poles(network, end, rows))
    return Schedule(poles, tuple(orders), tuple(range(len(poles))))
