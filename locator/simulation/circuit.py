"""One mode of a network, solved by nodal analysis at many frequencies at once.

Admittances lie between numbered points, and plain links join points into nodes. A source or a meter stands in a link.
The network is passive, so its nodes can be eliminated in any order without pivoting.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from locator.arrays import Complexes

Values = Complexes | complex
# The current drawn at the first point for each volt at the second.
Admittance = tuple[int, int, Values]
Link = tuple[int, int]


@dataclass(frozen=True)
class Source:
    """A current drawn to earth at a link's second point, or if `series` a voltage dropped from its first point."""

    series: bool
    strength: Values


def between(first: int, second: int, own: Values, through: Values) -> list[Admittance]:
    """A symmetric two-port, by its short-circuit admittances."""
    return [(first, first, own), (second, second, own), (first, second, through), (second, first, through)]


class Circuit:
    def __init__(self, links: Iterable[Link], admittances: Iterable[Admittance]) -> None:
        self.linked: dict[int, list[int]] = defaultdict(list)
        for first, second in links:
            self.linked[first].append(second)
            self.linked[second].append(first)
        self.node = cache(lambda point: min(self._reach(point)))
        self.drawn: dict[int, list[tuple[int, Values]]] = defaultdict(list)
        rows: dict[int, dict[int, Values]] = defaultdict(dict)
        for point, other, siemens in admittances:
            self.drawn[point].append((other, siemens))
            _add(rows[self.node(point)], self.node(other), siemens)
        self.steps = _eliminate(rows)

    def respond(self, sources: Mapping[Link, Source], meters: Sequence[Link]) -> list[tuple[Values, Values]]:
        """The voltage at each meter's first point, and the current from there to its second."""
        dropped: dict[int, Values] = {}
        taken: dict[int, Values] = {}
        fed: dict[int, Values] = {}
        for (first, second), source in sources.items():
            if source.series:
                for point in self._reach(second, first):
                    _add(dropped, point, source.strength)
            else:
                _add(taken, second, source.strength)
                _add(fed, self.node(second), -source.strength)
        for point, volts in dropped.items():
            for other, siemens in self.drawn[point]:
                _add(fed, self.node(other), siemens * volts)
        node_volts = self._solve(fed)

        def voltage(point: int) -> Values:
            volts = node_volts[self.node(point)]
            return volts - dropped[point] if point in dropped else volts

        def current(points: set[int]) -> Values:
            drawn = (siemens * voltage(other) for point in points for other, siemens in self.drawn[point])
            return sum(drawn, sum((taken[point] for point in points if point in taken), 0j))

        return [(voltage(first), current(self._reach(second, first))) for first, second in meters]

    def _reach(self, start: int, barred: int | None = None) -> set[int]:
        """The points that plain links join to `start`, without passing `barred`."""
        reached, edge = {start}, [start]
        while edge:
            fresh = set(self.linked[edge.pop()]) - reached - {barred}
            reached |= fresh
            edge += fresh
        return reached

    def _solve(self, fed: dict[int, Values]) -> dict[int, Values]:
        for node, _, shares in self.steps:
            for other, share in shares.items() if node in fed else ():
                _add(fed, other, share * fed[node])
        volts: dict[int, Values] = {}
        for node, ohms, shares in reversed(self.steps):
            volts[node] = ohms * fed.pop(node) if node in fed else 0j
            for other, share in shares.items():
                volts[node] += share * volts[other]
        return volts


def _add(totals: dict[int, Values], key: int, amount: Values) -> None:
    totals[key] = totals[key] + amount if key in totals else amount


def _eliminate(rows: dict[int, dict[int, Values]]) -> list[tuple[int, Values, dict[int, Values]]]:
    """Each node in turn, with its impedance and the share of its current that passes to each node that is left."""
    steps = []
    while rows:
        node = min(rows, key=lambda each: len(rows[each]))
        row = rows.pop(node)
        ohms = 1 / row.pop(node)
        shares = {other: -ohms * siemens for other, siemens in row.items()}
        for other, share in shares.items():
            del rows[other][node]
            for third, siemens in row.items():
                _add(rows[other], third, share * siemens)
        steps.append((node, ohms, shares))
    return steps
