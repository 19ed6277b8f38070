"""The waves that a fault sends through a line's joints and back from its ends: Bewley's lattice."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from locator.documents.line import Line
from locator.network.route import USUAL_SURGE_OHM, Route

# Voltage reflection factors. A bus with other lines on it and a fault both look like a low impedance to a steep front.
END_REFLECTION = -0.7
FAULT_REFLECTION = -0.6
FAINTEST_AMPLITUDE = 0.02
MOST_RAYS = 300
# A fault is kept this far from the ends, so that a wave has a stretch to cross on either side.
SHORTEST_STRETCH_KM = 1e-3


@dataclass(frozen=True)
class Ray:
    """A wave's way across one stretch. `amplitude` is its voltage, as a share of the wave that the fault launched."""

    from_km: float
    from_us: float
    to_km: float
    to_us: float
    amplitude: float


@dataclass(frozen=True)
class Leg:
    """A wave's arrival at `node` after a `step` of 1 or -1, and how often it has crossed each stretch by then."""

    node: int
    step: int
    amplitude: float
    crossings: tuple[int, ...]


def rays(line: Line, fault_km: float, until_us: float) -> list[Ray]:
    """The strongest rays that set out within `until_us` of the fault's instant, in order of time.

    The times follow from the line's data. The amplitudes rest on usual surge impedances, so they only rank the rays.
    """
    route = Route.of(line)
    margin_km = min(SHORTEST_STRETCH_KM, route.length_km / 4)
    fault_km = float(np.clip(fault_km, margin_km, route.length_km - margin_km))
    nodes_km = sorted({*map(float, route.joints_km), fault_km})
    stretches_us = np.diff([route.time_us(km) for km in nodes_km]).tolist()
    found = []
    for leg in islice(legs(route, nodes_km, nodes_km.index(fault_km), stretches_us, until_us), MOST_RAYS):
        left = leg.node - leg.step
        to_us = float(np.dot(leg.crossings, stretches_us))
        from_us = max(0.0, to_us - stretches_us[min(left, leg.node)])
        found.append(Ray(nodes_km[left], from_us, nodes_km[leg.node], to_us, leg.amplitude))
    return sorted(found, key=lambda ray: ray.from_us)


def legs(
    route: Route, nodes_km: Sequence[float], fault: int, stretches_us: Sequence[float], until_us: float
) -> Iterator[Leg]:
    """Follow the waves from node `fault`, the most powerful first: a cable's are strong, though low in voltage."""
    surge_ohm = [USUAL_SURGE_OHM[route.line.sections[route.section_index(km)].kind] for km in nodes_km[:-1]]
    # The two waves that were never reflected go first however faint, since they are every station's first front.
    waiting = [(False, -1.0, 0.0, fault, step, 1.0, (0,) * len(stretches_us)) for step in (-1, 1)]
    while waiting:
        reflected, minus_power, time_us, node, step, amplitude, crossings = heapq.heappop(waiting)
        stretch, reached = min(node, node + step), node + step
        time_us += stretches_us[stretch]
        crossings = (*crossings[:stretch], crossings[stretch] + 1, *crossings[stretch + 1 :])
        yield Leg(reached, step, amplitude, crossings)
        if reflected and time_us >= until_us:
            continue
        if reached in (0, len(nodes_km) - 1):
            reflection, passed_power = END_REFLECTION, 0.0
        elif reached == fault:
            reflection, passed_power = FAULT_REFLECTION, (1 + FAULT_REFLECTION) ** 2
        else:
            here, beyond = surge_ohm[stretch], surge_ohm[stretch + step]
            reflection = (beyond - here) / (beyond + here)
            passed_power = 1 - reflection**2
        for onward, factor, share in ((-step, reflection, reflection**2), (step, 1 + reflection, passed_power)):
            echo = reflected or onward != step
            if -minus_power * share > (FAINTEST_AMPLITUDE**2 if echo else 0):
                heapq.heappush(
                    waiting, (echo, minus_power * share, time_us, reached, onward, amplitude * factor, crossings)
                )
