"""A line's records to groups, one for each disturbance. The answer does not depend on the order in which they came."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from locator.documents.line import Line
from locator.evidence.pairing.clock_offsets import (
    ONSET_S,
    SHORTEST_GAP_S,
    UNDATED_WITHIN_S,
    Offset,
    time_odds,
    undated_odds,
)
from locator.evidence.pairing.imprint import Imprint
from locator.evidence.pairing.likeness import LEAST_ODDS, feeds_more, waveform_odds

# A wrong pair gives a confident wrong place, while a missed one only gives two wider answers.
PAIRING_ODDS = 10.0
# From here up a person is asked.
DOUBTFUL_ODDS = 1.0
# At these odds the clocks outweigh anything that the waveforms could say.
SETTLED_ODDS = PAIRING_ODDS / LEAST_ODDS


@dataclass(frozen=True, eq=False)
class Candidate:
    """`recorder` tells the recorders of the line apart. Records that a person has put together share a `pinned_to`."""

    key: int
    station: str
    recorder: str
    imprint: Imprint
    arrived_s: float
    pinned_to: object = None

    @property
    def time_s(self) -> float:
        return self.arrived_s if self.imprint.onset_ns is None else self.imprint.onset_ns / 1e9


@dataclass(frozen=True)
class Grouping:
    """By the candidates' keys."""

    faults: list[list[int]]
    aftermath: list[int]  # a recorder's further triggers while the breakers cleared a fault
    doubtful: list[tuple[int, int]]  # of two faults that may be one


def group(line: Line, candidates: Collection[Candidate], history: Iterable[Offset] = ()) -> Grouping:
    """Join the likeliest pair first. Each pair teaches its clocks' offset, which then weighs on the others."""
    ordered = sorted(candidates, key=lambda each: (each.recorder, each.time_s, each.key))
    aftermath = _aftermath(ordered)
    groups = _Groups(line, [each for each in ordered if each not in aftermath], history)
    for pair in groups.open_pairs():
        if groups.time_odds(*pair) >= SETTLED_ODDS and groups.can_join(*pair):
            groups.join(*pair)
    while True:
        ranked = sorted(((groups.odds(*pair), pair) for pair in groups.open_pairs()), key=lambda each: -each[0])
        likely = (pair for odds, pair in ranked if odds >= PAIRING_ODDS and groups.can_join(*pair))
        # The first pair that teaches an offset changes the odds of the rest.
        if not any(groups.join(*pair) for pair in likely):
            break
    faults = [members for members in groups.all() if any(map(_may_be_a_fault, members)) or _is_fed(members)]
    in_faults = {each for members in faults for each in members}
    return Grouping(
        faults=[[each.key for each in members] for members in faults],
        aftermath=[each.key for each in aftermath],
        doubtful=[
            (one.key, other.key)
            for odds, (one, other) in ranked
            if odds >= DOUBTFUL_ODDS and {one, other} <= in_faults and groups.can_join(one, other)
        ],
    )


def offsets_within(members: Collection[Candidate]) -> Iterator[Offset]:
    """What the records of one event say of their recorders' clocks."""
    dated = sorted((each for each in members if each.imprint.onset_ns), key=lambda each: each.recorder)
    for one, other in combinations(dated, 2):
        yield Offset(one.recorder, other.recorder, other.time_s - one.time_s, one.time_s)


def _may_be_a_fault(candidate: Candidate) -> bool:
    return candidate.pinned_to is not None or candidate.imprint.kind in ("fault", "unknown")


def _is_fed(members: Sequence[Candidate]) -> bool:
    """A balanced fault through a high resistance looks like load at each end, but both ends feed it."""
    return len({each.station for each in members if feeds_more(each.imprint)}) > 1


def _aftermath(ordered: Sequence[Candidate]) -> list[Candidate]:
    found: list[Candidate] = []
    fault: Candidate | None = None
    for each in ordered:
        is_next = fault and fault.recorder == each.recorder and each.imprint.onset_ns and each.pinned_to is None
        if fault and is_next and ONSET_S < each.time_s - fault.time_s < SHORTEST_GAP_S:
            found.append(each)
        elif each.imprint.onset_ns and _may_be_a_fault(each):
            fault = each
    return found


class _Groups:
    def __init__(self, line: Line, ordered: Sequence[Candidate], history: Iterable[Offset]) -> None:
        self._line, self._ordered = line, ordered
        self._waveform_odds: dict[tuple[Candidate, Candidate], float] = {}
        self._offsets: dict[tuple[str, str], list[Offset]] = {}
        self._batch = {each: sum(_came_together(each, other) for other in ordered) for each in ordered}
        pinned: dict[object, list[Candidate]] = {}
        self._of = {each: [] if each.pinned_to is None else pinned.setdefault(each.pinned_to, []) for each in ordered}
        for each in ordered:
            self._of[each].append(each)
        for offset in (*history, *(offset for members in pinned.values() for offset in offsets_within(members))):
            self._offsets.setdefault((offset.first, offset.second), []).append(offset)

    def all(self) -> list[list[Candidate]]:
        return list({id(members): members for members in self._of.values()}.values())

    def open_pairs(self) -> Iterator[tuple[Candidate, Candidate]]:
        return (pair for pair in combinations(self._ordered, 2) if self.can_join(*pair))

    def can_join(self, one: Candidate, other: Candidate) -> bool:
        """Not where that would give one recorder two onsets, or undo what a person has split."""
        ours, theirs = self._of[one], self._of[other]
        return ours is not theirs and not any(_exclude_each_other(a, b) for a in ours for b in theirs)

    def time_odds(self, one: Candidate, other: Candidate) -> float:
        if one.imprint.onset_ns is None or other.imprint.onset_ns is None:
            return undated_odds(other.arrived_s - one.arrived_s, max(self._batch[one], self._batch[other]))
        known = self._known(one.recorder, other.recorder, one.time_s)
        loose = one.imprint.loose_clock or other.imprint.loose_clock
        return time_odds(other.time_s - one.time_s, one.time_s, known, loose=loose)

    def odds(self, one: Candidate, other: Candidate) -> float:
        if not (by_time := self.time_odds(one, other)):
            return 0.0
        if (one, other) not in self._waveform_odds:
            stations = (one.station, other.station)
            self._waveform_odds[one, other] = waveform_odds(self._line, stations, one.imprint, other.imprint)
        return by_time * self._waveform_odds[one, other]

    def join(self, one: Candidate, other: Candidate) -> bool:
        """Says whether that taught an offset which was not known."""
        members = self._of[one] + self._of[other]
        self._of.update(dict.fromkeys(members, members))
        taught = False
        for offset in offsets_within(members):
            known = self._known(offset.first, offset.second, offset.at_s)
            if known is None or abs(known.ahead_s - offset.ahead_s) > 3 * ONSET_S:
                self._offsets.setdefault((offset.first, offset.second), []).append(offset)
                taught = True
        return taught

    def _known(self, first: str, second: str, at_s: float) -> Offset | None:
        return min(self._offsets.get((first, second), ()), key=lambda each: abs(each.at_s - at_s), default=None)


def _came_together(one: Candidate, other: Candidate) -> bool:
    return one.recorder == other.recorder and abs(one.arrived_s - other.arrived_s) <= UNDATED_WITHIN_S


def _exclude_each_other(one: Candidate, other: Candidate) -> bool:
    if one.pinned_to is not None and other.pinned_to is not None:
        return True
    return one.recorder == other.recorder and (not one.imprint.onset_ns or abs(one.time_s - other.time_s) > ONSET_S)
