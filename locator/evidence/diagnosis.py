"""What a kind of evidence says happened."""

from dataclasses import dataclass
from typing import Literal

from locator.documents.result import FaultType


@dataclass(frozen=True)
class Diagnosis:
    """What one kind of evidence says happened, apart from where. `reason` is a sentence for the report."""

    scope: Literal["internal", "external", "no_fault", "wrong_line", "unknown"] = "unknown"
    reason: str = ""
    fault_type: FaultType | None = None
    warnings: tuple[str, ...] = ()
