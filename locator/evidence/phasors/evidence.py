"""What the phasor methods work from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from locator.documents.analysis import Window
from locator.documents.result import FaultType
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.phasors.loop_impedance import Sight
from locator.evidence.phasors.span import Span
from locator.measurement.phasors.terminal import Terminal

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
    # The stations, checked, with one that has voltages first. None are left where the checks already decide.
    terminals: tuple[Terminal, ...] = ()
    rated_hz: float = 50.0
    actual_hz: float = 50.0
    # The rest follows from the joint fit: its own answer, the stations on each side of the fault, and those facing it.
    joint: Estimate | Skipped = NEEDS_ONE_END
    two_ends: Span | Skipped = NEEDS_TWO_ENDS
    sights: tuple[Sight, ...] | Skipped = NEEDS_ONE_END

    @classmethod
    def without_location(cls, diagnosis: Diagnosis, why: Skipped) -> "PhasorEvidence":
        return cls(diagnosis, joint=why, two_ends=why, sights=why)


def undecided(
    warning: str, fault_type: FaultType | None = None, reason: str = "cannot tell whether the fault is on this line"
) -> PhasorEvidence:
    """`warning` says what stands in the way, and what would settle it."""
    diagnosis = Diagnosis(fault_type=fault_type, warnings=(warning,))
    return PhasorEvidence.without_location(diagnosis, Skipped(reason, warning))


def another_line(reason: str) -> PhasorEvidence:
    return PhasorEvidence.without_location(Diagnosis("wrong_line", reason), Skipped("finds records of another line"))
