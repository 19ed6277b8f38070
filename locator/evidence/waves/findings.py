"""What the wave evidence finds, as facts. `messages.py` puts them into words."""

from dataclasses import dataclass
from typing import Literal

# What happened


@dataclass(frozen=True)
class Between:
    """The first fronts spread from between two stations. It is not `sure` so near an end that it may be behind it."""

    left: str
    right: str
    sure: bool


@dataclass(frozen=True)
class FromSilentLeg:
    """`branch` is None for a part of the main route, which then lies `past` the tee or before it."""

    tee_km: float
    branch: str | None
    past: bool


@dataclass(frozen=True)
class FromUnwatchedPart:
    """The wave passed every station, but the one that it reached first is not at the line's `end`."""

    entry: str
    exit: str
    end: Literal["first", "far"]


@dataclass(frozen=True)
class PassedThrough:
    """`doubt_km` is how far inside the line the times allow a fault, or None where the currents' signs rule it out."""

    entry: str
    exit: str
    doubt_km: float | None


@dataclass(frozen=True)
class OppositeSigns:
    first: str
    last: str
    at_ends: bool


@dataclass(frozen=True)
class FromBehind:
    station: str


@dataclass(frozen=True)
class Closing:
    station: str


@dataclass(frozen=True)
class Energised:
    measured_velocity: bool


@dataclass(frozen=True)
class Frontless:
    cause: Literal["threshold", "steady", "slow_change"]


@dataclass(frozen=True)
class TooSlow:
    """Records that give no phasors either, so that waves were their only use."""

    rates_hz: tuple[tuple[str, float], ...]  # by station


@dataclass(frozen=True)
class FromFarEnd:
    """The echoes at a lone station put the source at the end `end_km`, or behind it."""

    station: str
    end_km: float


@dataclass(frozen=True)
class OtherLine:
    """The waves time a line of `length_km`, with the fault `fault_km` from `station`."""

    stated_km: float
    length_km: float
    station: str
    fault_km: float
    chance: float
    by_clocks: bool  # the first fronts' times had a say, and not only the echoes


Cause = (
    Between
    | FromSilentLeg
    | FromUnwatchedPart
    | PassedThrough
    | OppositeSigns
    | FromBehind
    | Closing
    | Energised
    | Frontless
    | TooSlow
    | FromFarEnd
    | OtherLine
)

# What is amiss


@dataclass(frozen=True)
class MixedClocks:
    left_out: tuple[str, ...]


@dataclass(frozen=True)
class WholeSeconds:
    station: str
    reference: str
    ahead_s: int


@dataclass(frozen=True)
class Unsynchronised:
    stations: tuple[str, ...]


@dataclass(frozen=True)
class ImpossibleLag:
    first: str
    last: str
    lag_us: float
    travel_us: float


@dataclass(frozen=True)
class NoSinglePlace:
    stations: tuple[str, ...]


@dataclass(frozen=True)
class Dropped:
    station: str
    late_us: float


@dataclass(frozen=True)
class ClockOff:
    """By the echoes, which give `by_echoes_km` where the clocks give `by_clocks_km`."""

    station: str
    reference: str
    ahead_us: float
    by_clocks_km: float
    by_echoes_km: float


@dataclass(frozen=True)
class UnsurePairing:
    chance: float


@dataclass(frozen=True)
class NoFront:
    station: str


@dataclass(frozen=True)
class ReversedCurrent:
    left: str
    right: str


@dataclass(frozen=True)
class OtherPhase:
    by_relays: str
    by_waves: str


@dataclass(frozen=True)
class SlowSections:
    velocities_km_per_ms: tuple[tuple[str, float], ...]  # by section


@dataclass(frozen=True)
class TravelMisfit:
    stated_us: float
    misfit_us: float


Flaw = (
    MixedClocks
    | WholeSeconds
    | Unsynchronised
    | ImpossibleLag
    | NoSinglePlace
    | Dropped
    | ClockOff
    | UnsurePairing
    | NoFront
    | ReversedCurrent
    | OtherPhase
    | SlowSections
    | TravelMisfit
    | TooSlow
    | OtherLine
)
