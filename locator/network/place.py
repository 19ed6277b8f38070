"""A place on the line, with its interval."""

from dataclasses import dataclass, replace

from locator.documents.result import Interval

# A 95 % bound is this many standard deviations.
SIGMAS_95 = 1.96


@dataclass(frozen=True)
class Place:
    """A place with its 95 % interval, and the probability that it is the right one among a method's places."""

    distance_km: float
    interval_km: Interval
    probability: float = 1.0
    # On a branch, distances run from the first end through the tee. An interval may reach back past the tee.
    branch: str | None = None
    tee_km: float = 0.0

    @property
    def half_width_km(self) -> float:
        return (self.interval_km[1] - self.interval_km[0]) / 2

    def seen_from(self, other: "Place") -> "Place":
        """This place in the kilometres of the other's leg, and as far from it as the way through the tee is."""
        if self.branch == other.branch:
            return self
        fork_km = min(place.tee_km for place in (self, other) if place.branch)
        moved = replace(self, branch=other.branch, tee_km=other.tee_km)
        if min(self.distance_km, other.distance_km) <= fork_km:
            return moved
        low_km, high_km = (2 * fork_km - km for km in reversed(self.interval_km))
        return replace(moved, distance_km=2 * fork_km - self.distance_km, interval_km=(low_km, high_km))
