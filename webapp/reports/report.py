"""A stored analysis, read back into the locator's own types."""

from dataclasses import dataclass

from locator.documents import Event, Interval, Line, MethodRow, MethodWork, Result, Workings
from webapp import wording
from webapp.wording import digits


@dataclass(frozen=True)
class Method:
    """A method's row of the result, with the work that it showed."""

    row: MethodRow
    work: MethodWork
    used: bool  # by the verdict, or by one of its candidates

    @property
    def place(self) -> tuple[float, Interval] | None:
        if self.row.distance_km is None or self.row.interval_km is None:
            return None
        return self.row.distance_km, self.row.interval_km

    @property
    def answer(self) -> str:
        return digits.distance(*self.place) if self.place else ""

    @property
    def excuse(self) -> str:
        return wording.sentence(f"This method {self.row.skipped}") if self.row.skipped else ""


@dataclass(frozen=True)
class Spot:
    """A place that the verdict names: the fault, or one of its candidates."""

    label: str
    distance_km: float
    interval_km: Interval


@dataclass(frozen=True)
class Report:
    event: Event
    result: Result
    workings: Workings
    traces: str = ""  # their name in the trace store

    @property
    def line(self) -> Line:
        return self.event.line

    @property
    def methods(self) -> list[Method]:
        works = {work.name: work for work in self.workings.methods}
        backing = {name for candidate in self.result.candidates for name in candidate.methods}
        return [
            Method(
                row, works.get(row.name) or MethodWork(name=row.name, title=row.name), row.used or row.name in backing
            )
            for row in self.result.methods
        ]

    @property
    def spots(self) -> list[Spot]:
        """The likeliest first."""
        if place := wording.located(self.result):
            return [Spot("Fault", *place)]
        if self.result.status != "ambiguous":
            return []
        return [
            Spot(f"Candidate {rank}", candidate.distance_km, candidate.interval_km)
            for rank, candidate in enumerate(wording.ranked(self.result), 1)
        ]

    @property
    def set_by_user(self) -> bool:
        return any(entry.picks_us or entry.window_ms for entry in self.event.recordings)
