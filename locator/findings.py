"""What a method or a kind of evidence concludes, before the verdict weighs it."""

from dataclasses import dataclass
from typing import Literal

from locator.exhibits import Exhibit
from locator.result import FaultType, Interval, MeasuredVelocity

# A 95 % bound is this many standard deviations.
SIGMAS_95 = 1.96

# Estimates on one basis share picks, phasors or line constants, so they fail together.
# A derived estimate mixes bases: it can sharpen a place that they agree on, but has no say in which place that is.
Basis = Literal["clocks", "echoes", "phasors", "test", "derived"]


@dataclass(frozen=True)
class Place:
    """A place with its 95 % interval, and the probability that it is the right one among a method's places."""

    distance_km: float
    interval_km: Interval
    probability: float = 1.0

    @property
    def half_width_km(self) -> float:
        return (self.interval_km[1] - self.interval_km[0]) / 2


@dataclass(frozen=True)
class Estimate:
    """A method's own answer. What the places' probabilities leave short of 1 is the chance that all are wrong."""

    place: Place
    basis: Basis
    rivals: tuple[Place, ...] = ()
    fault_type: FaultType | None = None
    fault_resistance_ohm: float | None = None
    velocity: MeasuredVelocity | None = None
    set_by_user: bool = False
    echoes_us: tuple[tuple[int, float], ...] = ()  # (recording, delay after its first front) of each echo used
    notes: tuple[str, ...] = ()  # shown with the method
    warnings: tuple[str, ...] = ()  # shown with the verdict, each with what to do
    exhibits: tuple[Exhibit, ...] = ()


@dataclass(frozen=True)
class Skipped:
    """Why a method has no answer. `reason` continues its name: "needs three stations or more"."""

    reason: str
    advice: str | None = None  # a sentence on what would settle it, shown if nothing else locates the fault
    exhibits: tuple[Exhibit, ...] = ()


@dataclass(frozen=True)
class Diagnosis:
    """What one kind of evidence says happened, apart from where. `reason` is a sentence for the report."""

    scope: Literal["internal", "external", "no_fault", "unknown"] = "unknown"
    reason: str = ""
    fault_type: FaultType | None = None
    warnings: tuple[str, ...] = ()
