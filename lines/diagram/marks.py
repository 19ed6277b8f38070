"""What a caller can point out on the line."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Mark:
    """A place on the line. Past faults are dots that pile up, so their `label` shows only on hovering."""

    km: float
    interval_km: tuple[float, float] | None = None
    label: str = ""
    kind: Literal["fault", "candidate", "past", "found"] = "fault"
    url: str = ""
    branch: str | None = None  # on a branch, distances run from the first end through the tee
