"""The waves that a fault sends through a line's joints and tees, and back from its ends: Bewley's lattice."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from locator.documents.line import Line
from locator.network.route import USUAL_SURGE_OHM
from locator.network.wave_route import Point, Stretch, WaveRoute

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
class Crossing:
    """A wave that has crossed `stretch`, away from the first end (`step` 1) or toward it (-1). `counts` says how often
    it has crossed each stretch by then."""

    stretch: Stretch
    step: int
    amplitude: float
    counts: tuple[int, ...]

    @property
    def left(self) -> Point:
        return self.stretch.start if self.step > 0 else self.stretch.end

    @property
    def reached(self) -> Point:
        return self.stretch.end if self.step > 0 else self.stretch.start


def rays(line: Line, fault_km: float, until_us: float, branch: str | None = None) -> list[Ray]:
    """The strongest rays on the route through `branch` that set out within `until_us` of the fault, in order of time.

    The times follow from the line's data. The amplitudes rest on usual surge impedances, so they only rank the rays.
    """
    route = WaveRoute.main(line).via(branch)
    margin_km = min(SHORTEST_STRETCH_KM, route.length_km / 4)
    fault = route.point(float(np.clip(fault_km, margin_km, route.length_km - margin_km)))
    stretches = route.stretches([fault])
    times_us = [stretch.travel_us for stretch in stretches]
    found = []
    for wave in islice(crossings(stretches, fault, times_us, until_us), MOST_RAYS):
        if not route.foot(wave.stretch.end).aside_us:
            to_us = float(np.dot(wave.counts, times_us))
            from_us = max(0.0, to_us - wave.stretch.travel_us)
            found.append(Ray(wave.left.km, from_us, wave.reached.km, to_us, wave.amplitude))
    return sorted(found, key=lambda ray: ray.from_us)


def crossings(
    stretches: Sequence[Stretch], fault: Point, times_us: Sequence[float], until_us: float
) -> Iterator[Crossing]:
    """Follow the waves from the fault, the most powerful first: a cable's are strong, though low in voltage."""
    ways_out: dict[Point, list[tuple[int, int]]] = defaultdict(list)
    for index, stretch in enumerate(stretches):
        ways_out[stretch.start].append((index, 1))
        ways_out[stretch.end].append((index, -1))
    surge_ohm = [USUAL_SURGE_OHM[stretch.kind] for stretch in stretches]
    # The waves that were never reflected go first however faint, since they are every station's first front.
    waiting = [(False, 0.0, 0.0, index, step, 1.0, 1.0, (0,) * len(stretches)) for index, step in ways_out[fault]]
    while waiting:
        reflected, _, time_us, index, step, amplitude, brought, counts = heapq.heappop(waiting)
        time_us += times_us[index]
        wave = Crossing(stretches[index], step, amplitude, (*counts[:index], counts[index] + 1, *counts[index + 1 :]))
        yield wave
        if reflected and time_us >= until_us:
            continue
        ways = ways_out[wave.reached]
        siemens = sum(1 / surge_ohm[onward] for onward, _ in ways if onward != index) * surge_ohm[index]
        reflection = (1 - siemens) / (1 + siemens)
        if len(ways) == 1 or wave.reached == fault:
            reflection = END_REFLECTION if len(ways) == 1 else FAULT_REFLECTION
        for onward, heading in ways:
            factor = reflection if onward == index else 1 + reflection
            power = brought * factor**2 * surge_ohm[index] / surge_ohm[onward]
            echo = reflected or onward == index
            if power > (FAINTEST_AMPLITUDE**2 if echo else 0):
                # Rounded, so that of equally strong waves the earliest goes first, whatever the last bit says.
                rank = (echo, -round(math.log(power), 9), time_us)
                heapq.heappush(waiting, (*rank, onward, heading, amplitude * factor, power, wave.counts))
