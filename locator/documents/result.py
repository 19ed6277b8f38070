"""The result document: the verdict, and each method's own answer."""

from typing import Any, Literal

from locator.documents.base import Document
from locator.documents.line import SectionKind

Status = Literal["located", "ambiguous", "external", "no_fault", "undetermined", "error"]
FaultType = Literal["AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC", "PG", "NG", "PN", "open"]
Interval = tuple[float, float]


class Candidate(Document):
    """One of several places that the evidence allows."""

    distance_km: float
    interval_km: Interval
    probability: float
    section: str
    methods: tuple[str, ...] = ()
    branch: str | None = None


class MethodRow(Document):
    name: str
    distance_km: float | None = None
    interval_km: Interval | None = None
    skipped: str | None = None
    used: bool = False
    set_by_user: bool = False
    notes: tuple[str, ...] = ()
    branch: str | None = None


class MeasuredVelocity(Document):
    """A velocity that the event itself measured, for the sections numbered from 0 in `sections`."""

    sections: tuple[int, ...]
    velocity_km_per_ms: float
    tolerance_percent: float
    source: str


class Result(Document):
    """`reason` says why the status is not `located` and what would settle it, or what the location rests on."""

    version: Literal[1] = 1
    status: Status
    reason: str | None = None
    distance_km: float | None = None
    interval_km: Interval | None = None
    branch: str | None = None  # on a branch, distances run from the first end through the tee
    section: str | None = None
    section_kind: SectionKind | None = None
    cable_probability: float | None = None
    fault_type: FaultType | None = None
    fault_resistance_ohm: float | None = None
    time: str | None = None
    candidates: tuple[Candidate, ...] = ()
    methods: tuple[MethodRow, ...] = ()
    measured_velocity: MeasuredVelocity | None = None
    warnings: tuple[str, ...] = ()

    def dump(self) -> dict[str, Any]:
        """Every field is present, null where it does not apply."""
        return self.model_dump(mode="json")
