"""The stretch of line between two stations."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Complexes
from locator.documents.line import Line
from locator.evidence.phasors import intervals
from locator.measurement.phasors.terminal import Terminal
from locator.network.chain import Chain
from locator.network.sequences import line_modes
from locator.network.tolerances import Doubts

# Two records of one fault show its onset within this angle of each other, beside a sample at each.
ONSET_SLACK_RAD = np.radians(35)
# A search goes this share of the span past each end, so that a fault at a station is not pressed against a wall.
OVERREACH = 0.1


@dataclass(frozen=True, eq=False)
class Span:
    """`first` stands at the lower kilometre."""

    line: Line
    chain: Chain
    doubts: Doubts
    first: Terminal
    second: Terminal

    @property
    def ends(self) -> tuple[Terminal, Terminal]:
        return self.first, self.second

    @property
    def names(self) -> str:
        return f"{self.first.name} and {self.second.name}"

    @property
    def length_km(self) -> float:
        return self.second.km - self.first.km

    @property
    def middle_km(self) -> float:
        return (self.first.km + self.second.km) / 2

    @property
    def series_ohm(self) -> complex:
        return self.chain.series_ohm(self.first.km, self.second.km)

    @property
    def tapped(self) -> bool:
        return any(self.first.km <= tap.at_km <= self.second.km for tap in self.line.taps)

    @property
    def has_prefault(self) -> bool:
        return self.first.before is not None and self.second.before is not None

    @property
    def searched_km(self) -> tuple[float, float]:
        return self.first.km - OVERREACH * self.length_km, self.second.km + OVERREACH * self.length_km

    def unseen_km(self, spread_km: float) -> float:
        """The 95 % bound of what no variant of the line shows: its unevenness, its taps, and the windows' spread."""
        own_km = intervals.own_km(self.doubts, self.length_km)
        return float(np.linalg.norm([own_km, spread_km, intervals.tap_km(self.line, self.first.km, self.second.km)]))

    def with_end(self, index: int, terminal: Terminal) -> "Span":
        return replace(self, second=terminal) if index else replace(self, first=terminal)

    def windows(self) -> list["Span"]:
        """This span as each pair of shorter windows measures it."""
        firsts, seconds = (end.windows() for end in self.ends)
        count = max(len(firsts), len(seconds))
        pairs = zip(firsts or [self.first] * count, seconds or [self.second] * count, strict=True)
        return [replace(self, first=first, second=second) for first, second in pairs]

    def carried(self, first: Complexes, second: Complexes, km: ArrayLike) -> tuple[Complexes, Complexes]:
        """A state of each end at the places `km` on the stated line, each on its own clock."""
        return self.chain.carry(first, self.first.km, km, 1)[0], self.chain.carry(second, self.second.km, km, -1)[0]

    def clock_turn(self) -> complex | None:
        """The factor that puts the second end on the first's clock, from the voltages before the fault."""
        if self.first.before is None or self.second.before is None or not self.second.has_volts:
            return None
        first, second = self.carried(self.first.before, self.second.before, [self.middle_km])
        return complex(turn_onto(first[0, 0], second[0, 0])[0])

    def onsets_differ(self) -> bool:
        """Whether the two records' faults strike at different points on the wave. Angles count from each onset."""
        turn, sources = self.clock_turn(), (self.first.source, self.second.source)
        if turn is None or None in sources:
            return False
        samples_rad = sum(2 * np.pi / source.waveform.cycle for source in sources if source)
        # Reversed VTs add half a turn. That is rare, so it is given less slack.
        return bool(ONSET_SLACK_RAD + samples_rad < abs(np.angle(turn)) < np.pi - ONSET_SLACK_RAD / 2)


def turn_onto(target: Complexes, volts: Complexes) -> Complexes:
    """The unit factor that best lays the line modes of `volts` on those of `target`. It keeps a last axis of one."""
    overlap = (line_modes(target) * line_modes(volts).conj()).sum(axis=-1, keepdims=True)
    return np.asarray(np.exp(1j * np.angle(overlap)), complex)
