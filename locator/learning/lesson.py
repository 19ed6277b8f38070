"""What one event measured. It holds no verdict's distance but that of its waves, which place a relay's fault."""

from dataclasses import replace
from typing import Literal, Self, get_args

import numpy as np

from locator.arrays import Complexes
from locator.documents.base import Document
from locator.documents.learned import LessonKind
from locator.documents.line import Line
from locator.evidence.waves import Sighting
from locator.measurement.phasors.terminal import Terminal, place_of
from locator.network.place import Place

Numbers = tuple[float, ...]
Flag = Literal["between_phases", "typed", "steady", "energised", "tripped", "saturated", "magnetises"]


class StationPhasors(Document):
    """A `Terminal` without its samples. Complex numbers are pairs, and `during` holds the shorter windows too."""

    station: str
    frequency_hz: float
    before: Numbers | None
    during: Numbers
    drifts: Numbers
    noise: Numbers
    parallel_amps: Numbers | None
    ratio_doubt: Numbers
    onset_rad: float | None
    lead_cycles: float
    odd_current: int | None
    flags: tuple[Flag, ...]

    @classmethod
    def of(cls, terminal: Terminal) -> Self:
        return cls.model_validate(
            {
                "station": terminal.name,
                "before": _numbers(terminal.before),
                "during": _numbers(np.array([terminal.during, *terminal.parts])),
                "drifts": _numbers(terminal.drifts),
                "noise": np.ravel([terminal.before_noise, terminal.during_noise]).tolist(),
                "parallel_amps": _numbers(terminal.parallel_amps),
                "ratio_doubt": terminal.ratio_doubt.tolist(),
                "flags": [flag for flag in get_args(Flag) if getattr(terminal, flag)],
            }
            | {name: getattr(terminal, name) for name in ("frequency_hz", "onset_rad", "lead_cycles", "odd_current")}
        )

    def on(self, line: Line) -> Terminal:
        station = line.station(self.station)
        (branch, km), (during, *parts) = place_of(line, station), _states(self.during)
        before_noise, during_noise = np.reshape(self.noise, (2, 2, 3))
        terminal = Terminal(
            station,
            km,
            self.frequency_hz,
            before=_states(self.before)[0] if self.before else None,
            during=during,
            before_noise=before_noise,
            during_noise=during_noise,
            parts=tuple(parts),
            drifts=_states(self.drifts),
            branch=branch,
            parallel_amps=np.array(self.parallel_amps).view(complex) if self.parallel_amps else None,
            onset_rad=self.onset_rad,
            lead_cycles=self.lead_cycles,
            odd_current=self.odd_current,
            ratio_doubt=np.array(self.ratio_doubt),
        )
        return replace(terminal, **dict.fromkeys(self.flags, True))  # type: ignore[arg-type]


class Timing(Document):
    """A first front on the event's common clock, or the round trip from a station to the fault."""

    kind: Literal["front", "echo"]
    station: str
    time_us: float
    sigma_us: float


class Crossing(Document):
    """A velocity that a wave measured by running to an open end and back. `section` is one that it holds for."""

    section: int
    velocity_km_per_ms: float
    tolerance_percent: float


class WaveSource(Document):
    """Where the timed waves began, on the stated line. From elsewhere, it is the station they enter by."""

    km: float
    within_km: float
    branch: str | None = None


class Lesson(Document):
    """`sections` is the `Line.sections_key` that it was studied on. `reason` says why it teaches nothing."""

    version: Literal[1] = 1
    label: str
    sections: str
    kind: LessonKind
    reason: str | None = None
    found_km: float | None = None
    found_branch: str | None = None
    found_within_km: float = 0.3
    rated_hz: float = 50.0
    actual_hz: float = 50.0
    phasors: tuple[StationPhasors, ...] = ()
    source: WaveSource | None = None
    timings: tuple[Timing, ...] = ()
    crossing: Crossing | None = None
    sightings: dict[str, Sighting] = {}

    @property
    def stations(self) -> set[str]:
        return {each.station for each in self.phasors} | {each.station for each in self.timings} | set(self.sightings)

    def finding(self, line: Line) -> Place | None:
        if self.found_km is None or self.found_branch not in (None, *(branch.name for branch in line.branches)):
            return None
        return place_on(line, self.found_km, self.found_within_km, self.found_branch)


def place_on(line: Line, km: float, within_km: float, branch: str | None) -> Place:
    return Place(km, (km - within_km, km + within_km), 1.0, branch, line.branch(branch).from_km if branch else 0.0)


def _numbers(values: Complexes | None) -> list[float] | None:
    return None if values is None else list(np.array(values, complex).ravel().view(float).tolist())


def _states(numbers: Numbers) -> Complexes:
    return np.array(numbers).view(complex).reshape(-1, 2, 3)
