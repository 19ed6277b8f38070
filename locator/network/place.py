"""A place on the line, with its interval."""

from dataclasses import dataclass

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
