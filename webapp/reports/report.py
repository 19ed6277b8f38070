"""A stored analysis, read back into the locator's own types."""

from dataclasses import dataclass
from functools import cached_property

from lines.diagram import Mark
from locator.documents import Event, Interval, Line, MethodRow, MethodWork, Result, Workings
from webapp import wording
from webapp.wording import digits

# From this probability of a cable fault, the pages warn against reclosing: it is what a 95 % interval leaves over.
CABLE_WARNING_FROM = 0.05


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
        on_branch = f" on {self.row.branch}" if self.row.branch else ""
        return digits.distance(*self.place) + on_branch if self.place else ""

    @property
    def excuse(self) -> str:
        return wording.sentence(f"This method {self.row.skipped}") if self.row.skipped else ""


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

    @cached_property
    def spots(self) -> list[wording.Spot]:
        """The likeliest first."""
        return wording.spots_of(self.result, self.line)

    @property
    def branch(self) -> str | None:
        """That of the likeliest place."""
        return self.spots[0].branch if self.spots else None

    @property
    def marks(self) -> list[Mark]:
        """The spots as the line's diagram shows them."""
        is_sure = self.result.status == "located"
        return [
            Mark(
                spot.distance_km,
                spot.interval_km,
                ("" if is_sure else f"{rank}: ") + spot.km(spot.distance_km),
                "fault" if is_sure else "candidate",
                branch=spot.branch,
            )
            for rank, spot in enumerate(self.spots, 1)
        ]

    @property
    def may_be_in_cable(self) -> bool:
        return (self.result.cable_probability or 0) >= CABLE_WARNING_FROM

    @property
    def set_by_user(self) -> bool:
        return any(entry.picks_us or entry.window_ms for entry in self.event.recordings)
