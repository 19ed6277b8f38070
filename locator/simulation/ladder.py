"""One mode of a chain of two-ports, solved at many frequencies at once.

It works with the admittance seen each way, which stays finite where a product of cosh and sinh would overflow.
Link k lies between cuts k and k + 1. A link of None is a plain connection, where a source or a meter can stand.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from locator.arrays import Complexes

Values = Complexes | complex


@dataclass(frozen=True)
class TwoPort:
    """A symmetric two-port's chain matrix divided by its A: `series` is B/A, `shunt` C/A and `through` 1/A."""

    series: Values = 0.0
    shunt: Values = 0.0
    through: Values = 1.0

    def loaded(self, load: Values) -> tuple[Values, Values]:
        """The admittance at the input and the voltage ratio of output to input, with `load` at the output."""
        divider = 1 / (1 + self.series * load)
        return (self.shunt + load) * divider, self.through * divider


@dataclass(frozen=True)
class Medium:
    propagation_per_km: Complexes
    surge_ohm: Complexes

    @classmethod
    def of(cls, impedance: Complexes, admittance: Complexes) -> "Medium":
        propagation = np.sqrt(impedance * admittance)
        # On a lossless line rounding can put the root on the branch that runs backward.
        propagation = np.where(propagation.real + propagation.imag < 0, -propagation, propagation)
        return cls(propagation, propagation / admittance)

    def span(self, length_km: float) -> TwoPort:
        decay = np.exp(-length_km * self.propagation_per_km)
        secant = 2 * decay / (1 + decay * decay)
        tangent = 1 - decay * secant
        return TwoPort(self.surge_ohm * tangent, tangent / self.surge_ohm, secant)


@dataclass(frozen=True)
class Source:
    """A current drawn to earth at a connection, or if `series` a voltage dropped across it toward rising cuts."""

    series: bool
    strength: Values


@dataclass(frozen=True)
class Side:
    """Looking one way from each cut: the admittance, and the voltage ratio across each link."""

    admittances: list[Values]
    ratios: list[Values]

    @classmethod
    def behind(cls, links: Sequence[TwoPort | None]) -> "Side":
        """Looking toward cut 0, which is open."""
        admittances: list[Values] = [0.0]
        ratios: list[Values] = []
        for link in links:
            admittance, ratio = (admittances[-1], 1.0) if link is None else link.loaded(admittances[-1])
            admittances.append(admittance)
            ratios.append(ratio)
        return cls(admittances, ratios)


@dataclass(frozen=True)
class Ladder:
    back: Side
    ahead: Side

    @classmethod
    def of(cls, links: Sequence[TwoPort | None]) -> "Ladder":
        mirrored = Side.behind(links[::-1])
        return cls(Side.behind(links), Side(mirrored.admittances[::-1], mirrored.ratios[::-1]))

    def respond(self, sources: Mapping[int, Source], cuts: Sequence[int]) -> list[tuple[Values, Values]]:
        """The voltage, and the current toward rising cuts, at each of `cuts`. Sources are keyed by their link."""
        launched = {link: self._launch(link, source) for link, source in sources.items()}
        forward: dict[int, Values] = {}
        voltage: Values = 0.0
        for link in range(min(sources), max(cuts)):
            voltage = voltage * self.ahead.ratios[link] + (launched[link][1] if link in launched else 0.0)
            if link + 1 in cuts:
                forward[link + 1] = voltage
        backward: dict[int, Values] = {}
        voltage = 0.0
        for link in range(max(sources), min(cuts) - 1, -1):
            voltage = voltage * self.back.ratios[link] + (launched[link][0] if link in launched else 0.0)
            if link in cuts:
                backward[link] = voltage
        parts = [(cut, forward.get(cut, 0.0), backward.get(cut, 0.0)) for cut in cuts]
        return [(f + b, f * self.ahead.admittances[cut] - b * self.back.admittances[cut]) for cut, f, b in parts]

    def _launch(self, link: int, source: Source) -> tuple[Values, Values]:
        """The voltages that a source raises just behind itself and just ahead."""
        back, ahead = self.back.admittances[link], self.ahead.admittances[link]
        share = source.strength / (back + ahead)
        return (share * ahead, -share * back) if source.series else (-share, -share)
