"""What the phasor methods work from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from locator.documents.analysis import Window
from locator.documents.result import FaultType
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.estimate import Skipped
from locator.evidence.phasors.loop_impedance import Sight
from locator.evidence.phasors.mistake_search import Explanation

NEEDS_ONE_END = Skipped(
    "needs three voltages and three currents at one station, over a cycle of the fault or typed as phasors"
)
NEEDS_TWO_ENDS = Skipped(
    "needs three voltages and three currents on each side of the fault, over a cycle of it or typed as phasors"
)


@dataclass(frozen=True)
class PhasorEvidence:
    """`inception_us` and `windows` are keyed by a record's index, and count from that record's first sample."""

    diagnosis: Diagnosis = field(default_factory=Diagnosis)
    inception_us: Mapping[int, float] = field(default_factory=dict)
    windows: Mapping[int, tuple[Window, ...]] = field(default_factory=dict)
    # The stations on each side of the fault, checked and fitted to each other.
    two_ends: Explanation | Skipped = NEEDS_TWO_ENDS
    # The stations that face the fault.
    sights: tuple[Sight, ...] | Skipped = NEEDS_ONE_END

    @classmethod
    def without_location(cls, diagnosis: Diagnosis, why: Skipped) -> "PhasorEvidence":
        return cls(diagnosis, two_ends=why, sights=why)


def elsewhere(reason: str, fault_type: FaultType) -> PhasorEvidence:
    why = Skipped("finds that the fault is not on this line")
    return PhasorEvidence.without_location(Diagnosis("external", reason, fault_type), why)


def undecided(
    warning: str, fault_type: FaultType | None = None, reason: str = "cannot tell whether the fault is on this line"
) -> PhasorEvidence:
    """`warning` says what stands in the way, and what would settle it."""
    diagnosis = Diagnosis(fault_type=fault_type, warnings=(warning,))
    return PhasorEvidence.without_location(diagnosis, Skipped(reason, warning))
