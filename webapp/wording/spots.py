"""A place that the verdict names, as a crew finds it: by the ends, the tee, the section and the towers."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from lines import towers
from lines.places import Place, legs
from locator.documents import END_SLACK_KM, Candidate, Interval, Line, Result, Tower
from webapp.wording import digits
from webapp.wording.terms import end_names, leg_name, sentence


@dataclass(frozen=True)
class Stretch:
    """A part of one leg that may hold the fault. `route` is the plain line through that leg, and counts `span_km`."""

    route: Line
    branch: str | None
    span_km: Interval
    tee_km: float | None = None  # where it leaves the verdict's own leg, if it is another

    @property
    def towers(self) -> list[Tower]:
        """Those inside it, and the one beyond each end. Another leg's start at its tee."""
        low_km, high_km = self.span_km
        before, after = towers.around(self.route, self.span_km)
        inside = sorted((each for each in self.route.towers if low_km < each.at_km <= high_km), key=lambda t: t.at_km)
        return [each for each in (before if self.tee_km is None else None, *inside, after) if each]


@dataclass(frozen=True)
class Spot:
    """The fault, or one of its candidates. On a branch, distances run from the first end through the tee."""

    label: str
    line: Line
    distance_km: float
    interval_km: Interval
    branch: str | None = None
    section: str | None = None
    probability: float | None = None

    @cached_property
    def route(self) -> Line:
        """The plain line from the first end through this place's leg."""
        return self.line.via(self.branch)

    @property
    def place(self) -> Place:
        return Place(self.distance_km, self.branch)

    @property
    def position(self) -> towers.Position | None:
        return towers.position(self.route, self.distance_km)

    @property
    def ends(self) -> tuple[tuple[str, float], tuple[str, float]]:
        """Each end of the route, and how far away it is."""
        first, last = end_names(self.line, self.branch)
        return (first, self.distance_km), (last, self.route.length_km - self.distance_km)

    @property
    def from_ends(self) -> str:
        near, far = (f"{self.km(away_km)} from {name}" for name, away_km in self.ends)
        return f"{near} ({digits.margin(self.distance_km, self.interval_km)}), {far}"

    @property
    def where(self) -> str:
        """The leg, the section and the span."""
        index = self._section_index(self.distance_km, self.section)
        section = self.route.sections[index]
        kind = "" if section.kind in section.name.lower() else f"{section.kind} "
        own_sections = (self.line.branch(self.branch) if self.branch else self.line).sections
        parts = [self._leg, f"{kind}section {self.route.section_name(index)}" if len(own_sections) > 1 else ""]
        match towers.around(self.route, (self.distance_km, self.distance_km)):
            case (Tower() as before, Tower() as after):
                parts.append(f"between {self.named(before, after)}")
            case (Tower() as before, None):
                parts.append(f"beyond {self.named(before)}")
            case (None, Tower() as after):
                parts.append(f"before {self.named(after)}")
            case _:
                parts.append(self._from_nearest_station)
        return sentence(", ".join(filter(None, parts)))

    @property
    def search(self) -> str:
        """The other sections that the interval reaches, the towers that enclose it, and the other legs to search."""
        return " ".join(filter(None, [self._reach, self._enclosing, *self.other_legs]))

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The interval, and where it holds a tee, as much of the other leg."""
        low_km, high_km = self.interval_km
        found = [Stretch(self.route, self.branch, self.interval_km)]
        for name, start_km, leg in legs(self.line) if self.line.branches else ():
            tee_km = min(self._tee_km(name), self._tee_km(self.branch))
            end_km = min(high_km, start_km + leg.length_km)
            if name != self.branch and low_km <= tee_km and max(tee_km, start_km) < end_km:
                found.append(Stretch(self.line.via(name), name, (max(tee_km, start_km), end_km), tee_km))
        return found

    @property
    def other_legs(self) -> list[str]:
        return [
            f"It may lie on {leg_name(each.branch)} too, up to {digits.reach(each.span_km, self.interval_km)} past "
            f"{f'the tee toward {end_names(self.line)[1]}' if each.branch is None else 'the tee'}."
            for each in self.stretches[1:]
        ]

    def km(self, distance_km: float) -> str:
        """With as many digits as the interval supports."""
        return digits.km(distance_km, self.interval_km)

    def named(self, *marks: Tower) -> str:
        """ "towers 212 and 213". Names that are more than a number, such as "Joint 4", speak for themselves."""
        on_main = [bool(self.branch) and mark.at_km <= self._tee_km(self.branch) for mark in marks]
        if len(set(on_main)) > 1:
            return " and ".join(self.named(mark) for mark in marks)
        # A branch often numbers its towers from 1 again.
        names = " and ".join(mark.name for mark in marks) + " of the main route" * on_main[0]
        if not all(mark.name[0].isdigit() for mark in marks):
            return names
        kinds = {self.route.sections[self._section_index(mark.at_km, None)].kind for mark in marks}
        return f"{'joint' if kinds == {'cable'} else 'tower'}{'s' if len(marks) > 1 else ''} {names}"

    def _tee_km(self, branch: str | None) -> float:
        return self.line.branch(branch).from_km if branch else self.line.length_km

    @property
    def _leg(self) -> str:
        if self.branch:
            return f"{self.km(self.distance_km - self._tee_km(self.branch))} past the tee"
        return "on the main route" if self.line.branches else ""

    @property
    def _from_nearest_station(self) -> str:
        """A crew sets out from there. The headline has it already if it is at an end."""
        names = end_names(self.line, self.branch)
        station = min(self.route.stations, key=lambda each: abs(each.at_km - self.distance_km), default=None)
        if station is None or station.name in names:
            return ""
        toward = names[self.distance_km > station.at_km]
        return f"{self.km(abs(self.distance_km - station.at_km))} from {station.name} toward {toward}"

    @property
    def _reach(self) -> str:
        """Naming one section would claim too much where the interval holds a part of others."""
        own, (low_km, high_km) = self._section_index(self.distance_km, self.section), self.interval_km
        joints_km = [0, *accumulate(section.length_km for section in self.route.sections)]
        others = [
            self.route.section_name(index)
            for index, (from_km, to_km) in enumerate(pairwise(joints_km))
            if index != own and min(to_km, high_km) - max(from_km, low_km) > END_SLACK_KM
        ]
        if len(others) > 2:
            return f"The interval reaches into {len(others)} other sections."
        return f"The interval reaches into section{'s' * (len(others) - 1)} {' and '.join(others)}." if others else ""

    @property
    def _enclosing(self) -> str:
        before, after = enclosing = towers.around(self.route, self.interval_km)
        if enclosing == towers.around(self.route, (self.distance_km, self.distance_km)):
            return ""
        first, last = end_names(self.line, self.branch)
        return f"Search from {self.named(before) if before else first} to {self.named(after) if after else last}."

    def _section_index(self, distance_km: float, section_name: str | None) -> int:
        """The section that holds a distance. At a joint, the name that the verdict gave decides."""
        misses, start_km = [], 0.0
        for index, section in enumerate(self.route.sections):
            end_km = start_km + section.length_km
            outside_km = max(start_km - distance_km, distance_km - end_km, 0)
            misses.append(
                (outside_km > END_SLACK_KM, self.route.section_name(index) != section_name, outside_km, index)
            )
            start_km = end_km
        return min(misses)[-1]


def located(result: Result) -> tuple[float, Interval] | None:
    """The distance and its interval, only where the verdict stands by them."""
    if result.status == "located" and result.distance_km is not None and result.interval_km is not None:
        return result.distance_km, result.interval_km
    return None


def ranked(result: Result) -> list[Candidate]:
    return sorted(result.candidates, key=lambda candidate: -candidate.probability)


def spots_of(result: Result, line: Line) -> list[Spot]:
    """The places that the verdict stands by, the likeliest first."""
    if place := located(result):
        return [Spot("Fault", line, *place, result.branch, result.section)]
    return [
        Spot(f"Candidate {rank}", line, each.distance_km, each.interval_km, each.branch, each.section, each.probability)
        for rank, each in enumerate(ranked(result) if result.status == "ambiguous" else (), 1)
    ]
