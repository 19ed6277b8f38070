"""Fronts that come from a tee beyond which nothing records. Their times cannot say how far beyond it they began."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from locator.evidence.waves.origin import Origin
from locator.network.wave_route import Point, WaveRoute

# Of the events that make an engineer fetch a line's records, about this share lie outside the line.
OUTSIDE_SHARE = 0.2
# A front that has passed a tee is flatter than its own doubt shows, so its error is Student's t of this order.
TAIL_ORDER = 8


@dataclass(frozen=True, eq=False)
class SilentLeg:
    """All the line that hangs on the tee at `tee_km` in the direction of the end `toward`."""

    route: WaveRoute
    tee_km: float
    toward: Point
    chance: float = 0.0  # that the fronts came from it

    def __call__(self, point: Point) -> bool:
        """Whether the point is on this leg."""
        if self.toward.branch or (point.branch and self.route.via(point.branch).tee_km == self.tee_km):
            return point.branch == self.toward.branch
        on_main_km = self.route.via(None).foot(point).km
        return on_main_km > self.tee_km if self.toward.km else on_main_km < self.tee_km


def silent_legs(route: WaveRoute, heard: list[Point]) -> list[SilentLeg]:
    legs = [
        SilentLeg(route, each.tee_km, toward)
        for each in route.others.values()
        if each.branch
        for toward in (*route.ends[:2], Point(each.branch, each.length_km))
    ]
    return [leg for leg in legs if not any(map(leg, heard))]


def silent_source(origin: Origin) -> SilentLeg | None:
    """The silent leg that the fronts most likely came from, if its tee lies between stations that agree."""
    route, found = origin.route, []
    low_km, high_km = origin.agreeing[0].at_km, origin.agreeing[-1].at_km
    for leg in silent_legs(route, [stamp.arrival.point for stamp in origin.agreeing]):
        if low_km <= leg.tee_km <= min(high_km, route.tee_km):
            own_us = sum(stretch.travel_us for stretch in route.stretches() if leg(stretch.middle))
            share = OUTSIDE_SHARE / len(route.ends) + (1 - OUTSIDE_SHARE) * own_us / route.whole_us
            tau_us = np.clip(origin.tau_us, route.time_us(low_km), route.time_us(high_km))
            there = share * _density((tau_us - route.time_us(leg.tee_km)) / origin.sigma_us) / origin.sigma_us
            found.append(
                SilentLeg(route, leg.tee_km, leg.toward, there / (there + (1 - OUTSIDE_SHARE) / route.whole_us))
            )
    return max(found, key=lambda leg: leg.chance, default=None)


def _density(sigmas: float) -> float:
    peak = np.exp(gammaln((TAIL_ORDER + 1) / 2) - gammaln(TAIL_ORDER / 2)) / np.sqrt(TAIL_ORDER * np.pi)
    return float(peak * (1 + sigmas**2 / TAIL_ORDER) ** (-(TAIL_ORDER + 1) / 2))
