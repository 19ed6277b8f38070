"""What a crew needs of a report, cut to fit one sheet and one phone screen."""

from dataclasses import dataclass, replace
from typing import Any

from lines import towers
from lines.diagram import Mark
from lines.places import on_leg
from lines.units import KM_PER_UNIT
from locator.documents import Line, Tower
from webapp import wording
from webapp.events.models import Event
from webapp.reports.report import Report
from webapp.wording import Spot, Stretch, digits

MOST_PLACES = 3
MOST_TOWERS = 6
# Besides the two ends.
MOST_STATIONS = 2


@dataclass(frozen=True)
class End:
    name: str
    distance: str
    miles: str


@dataclass(frozen=True)
class TowerRow:
    name: str
    distance: str
    position: towers.Position | None
    is_at_span: bool


@dataclass(frozen=True)
class Order:
    """Where to go for one place."""

    spot: Spot
    in_miles: bool

    @property
    def ends(self) -> list[End]:
        return [End(name, self.spot.km(km), self._miles(km)) for name, km in self.spot.ends]

    @property
    def where(self) -> str:
        return " ".join(filter(None, [f"On {self.spot.branch}." if self.spot.branch else "", self.spot.where]))

    @property
    def probability(self) -> str:
        return "" if self.spot.probability is None else digits.percent(self.spot.probability)

    @property
    def patrol(self) -> str:
        """By its towers if it has one at each end, and by distance otherwise."""
        spot = self.spot
        before, after = towers.around(spot.route, spot.interval_km)
        reach = f"{digits.ends(spot.interval_km)} from {spot.ends[0][0]}"
        return f"{spot.named(before)} to {spot.named(after)}" if before and after else reach

    @property
    def length(self) -> str:
        low_km, high_km = self.spot.interval_km
        before, after = towers.around(self.spot.route, self.spot.interval_km)
        span_km = (before.at_km, after.at_km) if before and after else (low_km, high_km)
        return digits.reach(span_km, self.spot.interval_km)

    @property
    def other_legs(self) -> list[str]:
        others = zip(self.spot.other_legs, self.spot.stretches[1:], strict=True)
        return [" ".join(filter(None, [words, self._as_far_as(stretch)])) for words, stretch in others]

    @property
    def tower_count(self) -> int:
        return len(self.spot.stretches[0].towers)

    @property
    def tower_rows(self) -> list[TowerRow]:
        """The faulted span's, the patrol's first and last, and those nearest the place, in order along the line."""
        spot = self.spot
        span, positions = towers.around(spot.route, (spot.distance_km,) * 2), dict(towers.surveyed(spot.route))
        along = sorted(spot.stretches[0].towers, key=lambda tower: tower.at_km)
        ends = along[:1] + along[-1:]

        def rank(tower: Tower) -> tuple[bool, float]:
            return tower not in (*span, *ends), abs(tower.at_km - spot.distance_km)

        nearest = sorted(along, key=rank)[:MOST_TOWERS]
        return [
            TowerRow(wording.sentence(spot.named(each))[:-1], f"{each.at_km:.2f} km", positions.get(each), each in span)
            for each in sorted(nearest, key=lambda tower: tower.at_km)
        ]

    def _miles(self, distance_km: float) -> str:
        decimals = digits.decimals_for(self.spot.interval_km)
        return f"{distance_km / KM_PER_UNIT['mi']:.{decimals}f} mi" if self.in_miles else ""

    def _as_far_as(self, stretch: Stretch) -> str:
        last = towers.around(stretch.route, stretch.span_km)[1]
        there = Spot("", self.spot.line, stretch.span_km[1], stretch.span_km, stretch.branch)
        return f"Patrol it as far as {there.named(last)}." if last else ""


def context(report: Report, event: Event) -> dict[str, Any]:
    in_miles = bool(event.line and event.line.is_in_miles)
    return {
        "report": report,
        "fault": wording.fault_name(report.result),
        "words": wording.verdict(report.result, report.line),
        "time": wording.when(report.result),
        "orders": [Order(spot, in_miles) for spot in report.spots[:MOST_PLACES]],
        "sketch": _sketch(report) if report.spots else None,
        "more_places": len(report.spots[MOST_PLACES:]),
    }


def _sketch(report: Report) -> tuple[Line, list[Mark]]:
    """The route through the likeliest place, with few enough stations to stay low, and the places that lie on it."""
    spot = report.spots[0]
    along = sorted(spot.route.stations, key=lambda station: station.at_km)
    nearest = sorted(along[1:-1], key=lambda station: abs(station.at_km - spot.distance_km))[:MOST_STATIONS]
    stations = tuple(dict.fromkeys([*along[:1], *nearest, *along[-1:]]))
    marks = [
        replace(mark, branch=None)
        for mark in report.marks[:MOST_PLACES]
        if on_leg(report.line, mark.km, spot.branch) == on_leg(report.line, mark.km, mark.branch)
    ]
    return spot.route.model_copy(update={"stations": stations}), marks
