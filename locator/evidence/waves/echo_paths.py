"""The echoes that each station would see from a fault somewhere between two neighbouring nodes of the line."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from locator.arrays import Floats, Integers
from locator.evidence.waves.arrivals import Arrival
from locator.network.lattice import legs
from locator.network.route import Route

MOST_LEGS = 500
MOST_PATHS_A_STATION = 8
# An echo weaker than this share of the first front is seldom found, so it says little either way.
FAINTEST_PATH = 0.04

Way = Literal["fault", "beyond", "other"]


@dataclass(frozen=True, eq=False)
class Paths:
    """A path a row, the strongest first. The fault cuts the piece in two, stretches `piece` and `piece + 1`."""

    piece: int
    nodes_us: Floats  # τ of each node but the fault
    sections: Integers  # of each stretch
    station: Integers  # index among the arrivals
    crossings: Floats  # paths by stretches: the extra crossings, beyond those of the station's first front
    direct: Floats  # stations by stretches: the first fronts' crossings
    amplitude: Floats  # signed, as a share of the station's first front

    @property
    def slopes(self) -> Floats:
        """How each echo's delay grows with τ."""
        return self.crossings[:, self.piece] - self.crossings[:, self.piece + 1]

    @property
    def end_bounces(self) -> Floats:
        """Paths by ends: how often each is reflected there."""
        return self.crossings[:, [0, -1]] // 2

    def way(self, path: int) -> Way:
        """Whether the path is a round trip to the fault, one from there to the other station or end, or neither."""
        own = self.direct[self.station[path]]
        left_of_fault = np.arange(len(own)) <= self.piece
        beyond = self.direct.sum(0) - own if len(self.direct) == 2 else left_of_fault != bool(own[self.piece])
        if np.array_equal(self.crossings[path], 2 * own):
            return "fault"
        return "beyond" if np.array_equal(self.crossings[path], 2 * beyond) else "other"

    def stretches_us(self, tau_us: Floats) -> Floats:
        """Trial places by stretches."""
        nodes_us = np.insert(np.tile(self.nodes_us, (len(tau_us), 1)), self.piece + 1, tau_us, axis=1)
        return np.diff(nodes_us)


def paths_by_piece(route: Route, arrivals: Sequence[Arrival], from_km: float, to_km: float) -> list[Paths]:
    """For each piece of line between `from_km` and `to_km`. The line is cut at its joints and at these stations."""
    stations_km = [route.snap_km(arrival.station.at_km) for arrival in arrivals]
    nodes_km = sorted({*map(float, route.joints_km), *stations_km})
    return [
        _paths(route, arrivals, stations_km, nodes_km, piece)
        for piece in range(len(nodes_km) - 1)
        if from_km < (nodes_km[piece] + nodes_km[piece + 1]) / 2 < to_km
    ]


def _paths(
    route: Route, arrivals: Sequence[Arrival], stations_km: list[float], nodes_km: list[float], piece: int
) -> Paths:
    cut_km = [*nodes_km[: piece + 1], (nodes_km[piece] + nodes_km[piece + 1]) / 2, *nodes_km[piece + 1 :]]
    # The fault may lie at either edge of the piece, so its own two stretches count for nothing against the time limit.
    least_us = np.diff([route.time_us(km) for km in cut_km])
    least_us[piece : piece + 2] = 0
    until_us = route.travel_us + max(arrival.watched_us for arrival in arrivals)
    reached: dict[int, list[tuple[int, float, tuple[int, ...]]]] = defaultdict(list)
    for leg in islice(legs(route, cut_km, piece + 1, least_us.tolist(), until_us), MOST_LEGS):
        reached[leg.node].append((leg.step, leg.amplitude, leg.crossings))

    rows, direct = [], np.zeros((len(arrivals), len(least_us)))
    for index, (arrival, km) in enumerate(zip(arrivals, stations_km, strict=True)):
        node = cut_km.index(km)
        direct[index, min(node, piece + 1) : max(node, piece + 1)] = 1
        # At a joint a voltage shows a wave from either side alike. A current shows which way it runs.
        by_current = arrival.picked is not None and arrival.picked.conductors.quantity == "current"
        waves: dict[tuple[int, ...], float] = defaultdict(float)
        for step, amplitude, crossings in reached[node]:
            waves[crossings] += amplitude * (step if by_current else 1)
        first = waves.pop(tuple(map(int, direct[index])), None)
        echoes = (
            [(index, np.array(path) - direct[index], size / first) for path, size in waves.items()] if first else []
        )
        echoes = [row for row in echoes if abs(row[2]) >= FAINTEST_PATH and row[1] @ least_us < arrival.watched_us + 1]
        rows += sorted(echoes, key=lambda row: -abs(row[2]))[:MOST_PATHS_A_STATION]
    rows.sort(key=lambda row: -abs(row[2]))
    return Paths(
        piece=piece,
        nodes_us=np.array([route.time_us(km) for km in nodes_km]),
        sections=np.array([route.section_index(km) for km in cut_km[:-1]]),
        station=np.array([row[0] for row in rows], dtype=np.int64),
        crossings=np.array([row[1] for row in rows]).reshape(len(rows), len(least_us)),
        direct=direct,
        amplitude=np.array([row[2] for row in rows]),
    )
