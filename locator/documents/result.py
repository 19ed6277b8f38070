"""The result document: the verdict, and each method's own answer."""

from typing import Any, Literal

from locator.documents.base import Document
from locator.documents.line import SectionKind

Status = Literal["located", "ambiguous", "external", "no_fault", "undetermined", "error"]
FaultType = Literal["AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC", "PG", "NG", "PN", "open"]
Interval = tuple[float, float]
Reclose = Literal["held", "failed"]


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


class StationRow(Document):
    """What happened at one station, and what its recorder made of it. Null is not known.

    Times count from the fault's start. The fault current is the rms of the largest phase's fundamental.
    """

    name: str
    fault_current_ka: float | None = None
    tripped_after_ms: float | None = None  # the protection's trip command, from the status channels
    cleared_after_ms: float | None = None  # until this end has first interrupted the faulted phases
    poles_opened: str | None = None  # such as "B" or "ABC", and empty where none opened
    dead_time_ms: float | None = None
    reclose: Reclose | None = None
    recorded_until_ms: float | None = None  # nothing is known of what came later
    recorder_km: float | None = None  # the recorder's own answer, counted from this station
    recorder_fault_type: FaultType | None = None
    recorder_method: str | None = None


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
    time: str | None = None  # in UTC. Where the zone is not known, the recorder's time as if it were UTC
    local_time: str | None = None  # the same instant with its local offset, or with none where the zone is not known
    candidates: tuple[Candidate, ...] = ()
    methods: tuple[MethodRow, ...] = ()
    measured_velocity: MeasuredVelocity | None = None
    stations: tuple[StationRow, ...] = ()
    learned_from: int = 0  # how many earlier events taught the line that was used
    warnings: tuple[str, ...] = ()

    def dump(self) -> dict[str, Any]:
        """Every field is present, null where it does not apply."""
        return self.model_dump(mode="json")
