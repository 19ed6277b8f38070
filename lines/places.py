"""A place on a line that may have branches, and the same place once the line has been edited."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate, combinations

from lines.number_format import kilometres
from locator.documents import END_SLACK_KM, Branch, Line

# A tower farther away than this says less of a place than its section does.
TOWER_REACH_KM = 1.0
# A new survey moves a tower by less than this share of the line. One that moves more is counted from the wrong end.
RESURVEY_SHARE = 0.03
KM_DECIMALS = 6


@dataclass(frozen=True)
class Place:
    """As a result counts it: on a branch, from the first end through the tee."""

    km: float
    branch: str | None = None

    def __str__(self) -> str:
        return kilometres(self.km) + (f" on {self.branch}" if self.branch else "")


def legs(line: Line) -> list[tuple[str | None, float, Line | Branch]]:
    """The main route and each branch: its name in a place, where it starts, and what it holds."""
    return [(None, 0.0, line), *((branch.name, branch.from_km, branch) for branch in line.branches)]


def on_leg(line: Line, km: float, branch: str | None) -> Place:
    """A distance toward a branch's end. Short of the tee it is on the main route."""
    return Place(round(km, KM_DECIMALS), branch if branch and km > line.branch(branch).from_km else None)


def is_on(line: Line, place: Place) -> bool:
    return any(
        name == place.branch and -END_SLACK_KM <= place.km - start_km <= leg.length_km + END_SLACK_KM
        for name, start_km, leg in legs(line)
    )


def apart_km(line: Line, one: Place, other: Place) -> float:
    """Along the conductors."""
    if one.branch == other.branch:
        return abs(one.km - other.km)
    feet_km = _foot_km(line, one), _foot_km(line, other)
    return one.km + other.km - 2 * min(feet_km)


def holds(line: Line, located: Place, interval_km: tuple[float, float], place: Place) -> bool:
    """An interval that reaches the tee between two legs covers both."""
    forks_km = [line.branch(each.branch).from_km for each in (located, place) if each.branch]
    fork_km = min(forks_km, default=0.0)
    same_way = located.branch == place.branch or place.km <= fork_km or interval_km[0] <= fork_km
    return same_way and interval_km[0] <= place.km <= interval_km[1]


def stations_in_order(line: Line) -> list[str]:
    """Along the main route, then along each branch."""
    return [each.name for _, _, leg in legs(line) for each in sorted(leg.stations, key=lambda each: each.at_km)]


def _foot_km(line: Line, place: Place) -> float:
    return line.branch(place.branch).from_km if place.branch else place.km


@dataclass(frozen=True)
class Edit:
    """Carries places from one description of a line to another, by the landmarks that both have.

    A place keeps its distance from the tower beside it, or else its place in a section that is as it was, or else its
    distance from the landmark before it. The stations say which way that distance now runs.
    """

    before: Line
    after: Line

    def carry(self, place: Place) -> Place | None:
        """None if the line no longer runs there."""
        if not is_on(self.before, place) or self._is_removed(place.branch):
            return None
        if self.before is self.after:
            return place
        anchors = self._anchors(place)
        for old, new in anchors:
            options = _at_distance(self.after, new, apart_km(self.before, old, place))
            best = min(options, key=partial(self._rank, place, (old, new)), default=None)
            if best and max(map(abs, self._changes_km(place, best, "station")), default=0.0) <= self._leeway_km:
                return best
        return place if not anchors and is_on(self.after, place) else None

    @cached_property
    def undone(self) -> "Edit":
        return Edit(self.after, self.before)

    @cached_property
    def _shared(self) -> dict[str, list[tuple[Place, Place]]]:
        old, new = _landmarks(self.before), _landmarks(self.after)
        shared: dict[str, list[tuple[Place, Place]]] = {"station": [], "section": [], "tower": []}
        for key in old:
            if key in new:
                shared[key[0]].append((old[key], new[key]))
        return shared

    @cached_property
    def _leeway_km(self) -> float:
        """How far the edit can have changed a place's distance from a station."""
        old_km, new_km = _total_km(self.before), _total_km(self.after)
        changes_km = (
            abs(apart_km(self.before, one[0], other[0]) - apart_km(self.after, one[1], other[1]))
            for one, other in combinations(self._shared["station"], 2)
        )
        return max([abs(new_km - old_km), *changes_km]) + RESURVEY_SHARE * old_km

    def _is_removed(self, branch: str | None) -> bool:
        if branch is None or branch in (each.name for each in self.after.branches):
            return False
        return all(old.branch != branch for pairs in self._shared.values() for old, _ in pairs)

    def _anchors(self, place: Place) -> list[tuple[Place, Place]]:
        """The landmarks to measure from, the most telling first."""

        def away_km(pair: tuple[Place, Place]) -> float:
            return apart_km(self.before, pair[0], place)

        towers = [pair for pair in self._shared["tower"] if pair[0].branch == place.branch]
        beside = [pair for pair in sorted(towers, key=away_km)[:1] if away_km(pair) <= TOWER_REACH_KM]
        middles = [middle for middle, half_km, _ in _sections(self.before) if abs(middle.km - place.km) <= half_km]
        own = [pair for pair in self._shared["section"] if pair[0] in middles and pair[0].branch == place.branch]
        others = sorted([*self._shared["section"], *self._shared["station"]], key=away_km)
        earlier = [pair for pair in others if abs(pair[0].km + away_km(pair) - place.km) <= END_SLACK_KM]
        # A place near an end that a new survey has drawn in stays near that end. One on a part cut off is lost.
        is_cut = _total_km(self.after) < (1 - RESURVEY_SHARE) * _total_km(self.before)
        return [*beside, *own, *earlier, *(() if is_cut and earlier else others)]

    def _changes_km(self, place: Place, option: Place, kind: str) -> list[float]:
        """How much farther `option` is from each such landmark than `place` was."""
        pairs = self._shared[kind]
        return [apart_km(self.after, new, option) - apart_km(self.before, old, place) for old, new in pairs]

    def _rank(self, place: Place, anchor: tuple[Place, Place], option: Place) -> tuple[float, ...]:
        """The right option has moved against the other landmarks just as its anchor has."""
        misfits_km = (
            round(math.dist(self._changes_km(place, option, kind), self._changes_km(*anchor, kind)), KM_DECIMALS - 1)
            for kind in ("station", "section")
        )
        return *misfits_km, option.branch != place.branch, abs(option.km - place.km)


def _total_km(line: Line) -> float:
    return sum(leg.length_km for _, _, leg in legs(line))


def _sections(line: Line) -> Iterator[tuple[Place, float, Hashable]]:
    """Each section's middle, half its length, and what it is known by."""
    for name, start_km, leg in legs(line):
        for section, end_km in zip(leg.sections, accumulate(each.length_km for each in leg.sections), strict=True):
            half_km = section.length_km / 2
            yield Place(start_km + end_km - half_km, name), half_km, (section.name, section.kind, section.length_km)


def _landmarks(line: Line) -> dict[tuple[str, Hashable], Place]:
    """Those that can be told from the others of their kind."""
    found = [(("section", key), middle) for middle, _, key in _sections(line)]
    for name, start_km, leg in legs(line):
        found += [(("station", each.name), Place(start_km + each.at_km, name)) for each in leg.stations]
        found += [(("tower", (name, each.name)), Place(start_km + each.at_km, name)) for each in leg.towers]
    counts = Counter(key for key, _ in found)
    return {key: place for key, place in found if counts[key] == 1}


def _at_distance(line: Line, start: Place, distance_km: float) -> list[Place]:
    """Every place that lies this far from `start`."""
    options = []
    for name, tee_km, leg in legs(line):
        # Away from the first end, toward it, and back to a tee and out along another leg.
        turns_km = (start.km, _foot_km(line, start), tee_km)
        for km in (start.km - distance_km, *(distance_km + 2 * turn_km - start.km for turn_km in turns_km)):
            option = on_leg(line, min(max(km, tee_km), tee_km + leg.length_km), name)
            if abs(apart_km(line, start, option) - distance_km) <= END_SLACK_KM and abs(option.km - km) <= END_SLACK_KM:
                options.append(option)
    # The slack lets a place past a rounded end stand at that end, but must not pull one aside that fits exactly.
    exact = [option for option in options if abs(apart_km(line, start, option) - distance_km) < 10 ** (1 - KM_DECIMALS)]
    return [option for option in options if option in exact or all(apart_km(line, option, e) > 0.1 for e in exact)]
