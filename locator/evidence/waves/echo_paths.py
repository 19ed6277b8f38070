"""The echoes that each station would see from a fault somewhere between two neighbouring nodes of the line."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from locator.arrays import Floats, Integers
from locator.evidence.waves.arrivals import Arrival
from locator.network.lattice import crossings
from locator.network.wave_route import Point, Stretch, WaveRoute

MOST_CROSSINGS = 500
MOST_PATHS_A_STATION = 8
# An echo weaker than this share of the first front is seldom found, so it says little either way.
FAINTEST_PATH = 0.04

Way = Literal["fault", "beyond", "other"]
Zone = Callable[[Point], bool]


@dataclass(frozen=True, eq=False)
class Paths:
    """A path a row, the strongest first. The fault cuts a piece of `route` into stretches `piece` and `piece + 1`."""

    route: WaveRoute
    stretches: Sequence[Stretch]
    piece: int
    station: Integers  # index among the arrivals
    crossings: Floats  # paths by stretches: the extra crossings, beyond those of the station's first front
    direct: Floats  # stations by stretches: the first fronts' crossings
    to_ends: Floats  # ends by stretches: the crossings on the way from the fault to each
    amplitude: Floats  # signed, as a share of the station's first front

    @property
    def span_us(self) -> tuple[float, float]:
        """τ at the piece's two ends."""
        return self.stretches[self.piece].start_us, self.stretches[self.piece + 1].end_us

    @property
    def slopes(self) -> Floats:
        """How each echo's delay grows with τ."""
        return self.crossings[:, self.piece] - self.crossings[:, self.piece + 1]

    @property
    def end_bounces(self) -> Floats:
        """Paths by ends: how often each is reflected there."""
        last = [next(k for k, s in enumerate(self.stretches) if end in (s.start, s.end)) for end in self.route.ends]
        return self.crossings[:, last] // 2

    @property
    def velocity_errors(self) -> Floats:
        """Stretches by groups, as shares. Those of one kind and velocity err together."""
        keys = [(stretch.kind, stretch.velocity_km_per_ms) for stretch in self.stretches]
        groups = np.array([[key == group for group in dict.fromkeys(keys)] for key in keys])
        errors: Floats = groups * np.array([[stretch.velocity_sigma] for stretch in self.stretches])
        return errors

    def way(self, path: int) -> Way:
        """Whether the path is a round trip to the fault, one from there to the other station or an end, or neither."""
        index = self.station[path]
        own, others = self.direct[index], self.to_ends
        if len(self.direct) > 1:
            others = self.direct[[0 if index else -1]]
        if np.array_equal(self.crossings[path], 2 * own):
            return "fault"
        beyond = others[others @ own == 0]
        return "beyond" if (self.crossings[path] == 2 * beyond).all(1).any() else "other"

    def stretches_us(self, tau_us: Floats) -> Floats:
        """Trial places by stretches."""
        times_us = np.tile([stretch.travel_us for stretch in self.stretches], (len(tau_us), 1))
        times_us[:, self.piece], times_us[:, self.piece + 1] = tau_us - self.span_us[0], self.span_us[1] - tau_us
        return times_us


def zone_between(route: WaveRoute, from_km: float, to_km: float) -> Zone:
    """That part of the route, with the legs that leave it."""
    return lambda point: from_km <= route.foot(point).km <= to_km


def paths_by_piece(route: WaveRoute, arrivals: Sequence[Arrival], zone: Zone | None) -> list[Paths]:
    """For each piece of line in the zone. The line is cut at its joints, its tees and these stations."""
    stations = [arrival.point for arrival in arrivals]
    return [
        _paths(route.via(piece.end.branch), arrivals, route.stretches([*stations, piece.middle]), index)
        for index, piece in enumerate(route.stretches(stations))
        if piece.travel_us > 1e-6 and (zone is None or zone(piece.middle))
    ]


def _paths(route: WaveRoute, arrivals: Sequence[Arrival], stretches: list[Stretch], piece: int) -> Paths:
    fault = stretches[piece].end
    # The fault may lie at either edge of the piece, so its own two stretches count for nothing against the time limit.
    least_us = np.array([stretch.travel_us for stretch in stretches])
    least_us[piece : piece + 2] = 0
    until_us = route.whole_us + max(arrival.watched_us for arrival in arrivals)
    reached: dict[Point, list[tuple[int, float, tuple[int, ...]]]] = defaultdict(list)
    for wave in islice(crossings(stretches, fault, least_us.tolist(), until_us), MOST_CROSSINGS):
        reached[wave.reached].append((wave.step, wave.amplitude, wave.counts))

    # The waves that were never reflected come first.
    direct = np.array([reached[arrival.point][0][2] for arrival in arrivals], float)
    rows = []
    for index, arrival in enumerate(arrivals):
        # At a joint a voltage shows a wave from either side alike. A current shows which way it runs.
        by_current = arrival.picked is not None and arrival.picked.conductors.quantity == "current"
        waves: dict[tuple[int, ...], float] = defaultdict(float)
        for step, amplitude, counts in reached[arrival.point]:
            waves[counts] += amplitude * (step if by_current else 1)
        first = waves.pop(tuple(map(int, direct[index])))
        echoes = [(index, np.array(path) - direct[index], size / first) for path, size in waves.items()]
        echoes = [row for row in echoes if abs(row[2]) >= FAINTEST_PATH and row[1] @ least_us < arrival.watched_us + 1]
        rows += sorted(echoes, key=lambda row: -abs(row[2]))[:MOST_PATHS_A_STATION]
    rows.sort(key=lambda row: -abs(row[2]))
    return Paths(
        route=route,
        stretches=stretches,
        piece=piece,
        station=np.array([row[0] for row in rows], dtype=np.int64),
        crossings=np.array([row[1] for row in rows]).reshape(len(rows), len(least_us)),
        direct=direct,
        to_ends=np.array([reached[end][0][2] for end in route.ends], float),
        amplitude=np.array([row[2] for row in rows]),
    )
