"""What a method concludes, before the verdict weighs it."""

from dataclasses import dataclass
from typing import Literal

from locator.documents.exhibits import Exhibit
from locator.documents.result import FaultType, MeasuredVelocity
from locator.network.place import Place

# Estimates on one basis share picks, phasors or line constants, so they fail together.
# A derived estimate mixes bases: it can sharpen a place that they agree on, but has no say in which place that is.
Basis = Literal["clocks", "echoes", "phasors", "test", "derived"]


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
    leads: bool = False  # it uses all that the others on its basis use, so it speaks for them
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
