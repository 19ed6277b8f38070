"""One calibration as the line's page shows it."""

import math
import statistics
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from django.urls import reverse

from lines.models import Calibration
from lines.places import Place, apart_km, holds, on_leg
from locator.documents import Learned, LearnedValue, Line, PastEvent, Replay
from webapp.wording import digits

KINDS = {
    "fault": "Fault",
    "through_fault": "Fault elsewhere",
    "energisation": "Energisation",
    "load": "Load",
    "unknown": "–",
}


@dataclass(frozen=True)
class EventRow:
    number: int
    past: PastEvent
    url: str  # empty if the event is not in this store

    @property
    def kind(self) -> str:
        return KINDS[self.past.kind]


@dataclass(frozen=True)
class ValueRow:
    value: LearnedValue
    teachers: list[EventRow]

    @property
    def learned(self) -> str:
        return digits.to_its_doubt(self.value.learned, self.value.within)

    @property
    def within(self) -> str:
        return digits.to_its_doubt(self.value.within, self.value.within)

    @property
    def differs(self) -> bool:
        return self.value.stated is not None and abs(self.value.learned - self.value.stated) > self.value.within

    @property
    def numbers(self) -> str:
        """Such as "1–4, 6"."""
        numbers = {each.number for each in self.teachers}
        firsts, lasts = (sorted(n for n in numbers if n + step not in numbers) for step in (-1, 1))
        return ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in zip(firsts, lasts, strict=True))


@dataclass(frozen=True)
class ReplayRow:
    """Errors are positive beyond the found place, seen from the first end."""

    event: EventRow
    replay: Replay
    found: Place | None
    stated_error_km: float | None
    learned_error_km: float | None
    covered: bool

    @property
    def stations(self) -> str:
        return (
            " and ".join(self.replay.stations) if len(self.replay.stations) != 1 else f"{self.replay.stations[0]} alone"
        )


@dataclass(frozen=True)
class Worth:
    """Median errors, over the found faults that these stations located both ways."""

    stations: str
    count: int
    stated_km: float
    learned_km: float
    covered: int


@dataclass(frozen=True)
class Shown:
    calibration: Calibration
    line: Line
    stored_ids: set[str]

    @cached_property
    def learned(self) -> Learned:
        return self.calibration.parsed()

    @property
    def applies(self) -> bool:
        return self.learned.sections == self.line.sections_key

    @cached_property
    def events(self) -> list[EventRow]:
        ids = dict(enumerate(self.calibration.event_ids))
        return [
            EventRow(k + 1, past, reverse("events:detail", args=[ids[k]]) if ids.get(k) in self.stored_ids else "")
            for k, past in enumerate(self.learned.events)
        ]

    @property
    def used_count(self) -> int:
        return sum(past.used for past in self.learned.events)

    @property
    def left_out(self) -> list[EventRow]:
        return [row for row in self.events if row.past.reason or not row.past.used]

    @property
    def values(self) -> list[ValueRow]:
        events = dict(enumerate(self.events))
        return [ValueRow(each, [events[k] for k in each.taught_by if k in events]) for each in self.learned.values]

    @cached_property
    def replays(self) -> list[ReplayRow]:
        return [self._replay(row, replay) for row in self.events for replay in row.past.replays]

    @property
    def worth(self) -> list[Worth]:
        """A finding that was left out as wrong says nothing of the errors."""
        groups: dict[str, list[tuple[float, float, bool]]] = defaultdict(list)
        for row in self.replays:
            if row.stated_error_km is not None and row.learned_error_km is not None and not row.event.past.reason:
                groups[row.stations].append((abs(row.stated_error_km), abs(row.learned_error_km), row.covered))
        return [
            Worth(stations, len(rows), statistics.median(stated), statistics.median(learned), sum(covered))
            for stations, rows in groups.items()
            for stated, learned, covered in [zip(*rows, strict=True)]
        ]

    def _replay(self, event: EventRow, replay: Replay) -> ReplayRow:
        found = self._place(event.past.found_km, event.past.found_branch)
        stated, learned = (self._place(km, replay.branch) for km in (replay.stated_km, replay.learned_km))
        interval_km = replay.learned_interval_km
        covered = bool(found and learned and interval_km and holds(self.line, learned, interval_km, found))
        return ReplayRow(event, replay, found, self._error_km(stated, found), self._error_km(learned, found), covered)

    def _place(self, km: float | None, branch: str | None) -> Place | None:
        if km is None or branch not in (None, *(each.name for each in self.line.branches)):
            return None
        return on_leg(self.line, km, branch)

    def _error_km(self, place: Place | None, found: Place | None) -> float | None:
        return math.copysign(apart_km(self.line, place, found), place.km - found.km) if place and found else None
