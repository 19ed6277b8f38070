"""One way through a line with branches, from the first end to the far end or to a branch's end.

The line is a tree. A point of it is a branch and a kilometre counted through the tee, and its τ is the travel time from
the first end. So every formula for a plain line holds along each route.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from locator.documents.line import Line, SectionKind
from locator.network.place import Place
from locator.network.route import Route


class Point(NamedTuple):
    branch: str | None
    km: float


class Foot(NamedTuple):
    """Where the way from a point meets a route, and the travel time of that way with its standard deviation."""

    km: float
    aside_us: float = 0.0
    sigma_us: float = 0.0


@dataclass(frozen=True)
class Stretch:
    """Uniform line between two neighbouring points, of which `start` is nearer the first end."""

    start: Point
    end: Point
    start_us: float
    end_us: float
    kind: SectionKind
    velocity_km_per_ms: float
    velocity_sigma: float  # as a share

    @property
    def middle(self) -> Point:
        return Point(self.end.branch, (self.start.km + self.end.km) / 2)

    @property
    def travel_us(self) -> float:
        return self.end_us - self.start_us


@dataclass(frozen=True, eq=False)
class WaveRoute(Route):
    """`line` is the plain line along the route, and `whole` the line with all its branches."""

    whole: Line
    branch: str | None
    others: dict[str | None, "WaveRoute"] = field(repr=False)

    @classmethod
    def main(cls, line: Line) -> "WaveRoute":
        routes: dict[str | None, WaveRoute] = {}
        for name in (None, *(branch.name for branch in line.branches)):
            routes[name] = cls(**vars(Route.of(line.via(name))), whole=line, branch=name, others=routes)
        return routes[None]

    def via(self, branch: str | None) -> "WaveRoute":
        return self.others[branch]

    @property
    def tee_km(self) -> float:
        """Where the route leaves the main one."""
        return self.whole.branch(self.branch).from_km if self.branch else self.length_km

    @property
    def whole_us(self) -> float:
        """The travel times of all the legs together."""
        branches = [route for route in self.others.values() if route.branch]
        return self.via(None).travel_us + sum(each.travel_us - each.time_us(each.tee_km) for each in branches)

    @property
    def ends(self) -> tuple[Point, ...]:
        return Point(None, 0.0), *(Point(name, route.length_km) for name, route in self.others.items())

    def point(self, km: float) -> Point:
        return Point(self.branch if km > self.tee_km else None, km)

    def station_point(self, name: str) -> Point:
        """A station's point, moved on to the joint or the end that it stands at."""
        branch = self.whole.branch_of(name)
        route = self.via(branch.name if branch else None)
        return route.point(route.snap_km(route.line.station(name).at_km))

    def foot(self, point: Point) -> Foot:
        if point == self.point(point.km) and point.km <= self.length_km:
            return Foot(point.km)
        theirs = self.via(point.branch)
        km = min(self.tee_km, theirs.tee_km)
        return Foot(km, theirs.time_us(point.km) - theirs.time_us(km), theirs.data_sigma_us((km, point.km, 1)))

    def way_us(self, km: float, point: Point) -> float:
        """The travel time from `km` on this route to any point of the line."""
        foot = self.foot(point)
        return abs(self.time_us(km) - self.time_us(foot.km)) + foot.aside_us

    def parting_us(self, other: "WaveRoute") -> float:
        """τ where this route and another part."""
        return math.inf if other.branch == self.branch else self.time_us(min(self.tee_km, other.tee_km))

    def lies_past(self, point: Point, other: Point) -> bool:
        """Whether the way from the first end to `point` passes `other`."""
        return other.km < point.km and not self.via(point.branch).foot(other).aside_us

    def place(self, time_us: float, sigma_us: float, probability: float = 1.0) -> Place:
        place = super().place(time_us, sigma_us, probability)
        on_branch = self.point(place.distance_km).branch
        return replace(place, branch=self.branch, tee_km=self.tee_km) if on_branch else place

    def stretches(self, cuts: Iterable[Point] = ()) -> list[Stretch]:
        """The whole line, cut at its joints, its tees and these points: the main route in order, then each branch."""
        cuts = (*cuts, *(Point(None, branch.from_km) for branch in self.whole.branches))
        found = []
        for name, route in self.others.items():
            start_km = route.tee_km if name else 0.0
            joints_km = [km for km in map(float, route.joints_km) if km > start_km + 1e-6]
            places_km = sorted({start_km, *joints_km, *(cut.km for cut in cuts if cut.branch == name)})
            found += [route._stretch(*pair) for pair in pairwise(places_km)]
        return found

    def _stretch(self, from_km: float, to_km: float) -> Stretch:
        index = self.section_index((from_km + to_km) / 2)
        return Stretch(
            start=self.point(from_km),
            end=self.point(to_km),
            start_us=self.time_us(from_km),
            end_us=self.time_us(to_km),
            kind=self.line.sections[index].kind,
            velocity_km_per_ms=float(self.velocities_km_per_ms[index]),
            velocity_sigma=float(self.velocity_errors[index].sum()),
        )
