"""A recording whose roles are known, and whose factors to primary values may still change."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from locator.arrays import Complexes
from locator.documents.event import RecordingEntry, Role
from locator.recordings.derivation import PAIRS
from locator.recordings.formats.units import Quantity, to_primary
from locator.recordings.recording import Channel, Recording
from locator.recordings.roles.wiring import Term
from locator.recordings.scales.levels import phasors_of

PHASES: dict[Quantity, list[Role]] = {"V": ["VA", "VB", "VC"], "I": ["IA", "IB", "IC"]}
# Near enough to both power frequencies for the size of a cycle's fundamental.
ANY_FREQUENCY_HZ = 55.0


@dataclass(frozen=True)
class Wired:
    entry: RecordingEntry
    recording: Recording
    terms: Mapping[Role, tuple[Term, ...]]  # that add up to each role
    frequency_hz: float  # the line's, else the file's; 0 on DC or where neither says
    warnings: tuple[str, ...]

    def roles(self, quantity: Quantity) -> list[Role]:
        phases = [role for role in PHASES[quantity] if role in self.terms]
        return phases or [role for role in PAIRS if role in self.terms and quantity == "V"]

    def channel(self, quantity: Quantity) -> Channel:
        return self.terms[self.roles(quantity)[0]][0].channel

    def is_settled(self, quantity: Quantity) -> bool:
        """Whether the user has given the ratio."""
        return self.entry.units.get(self.channel(quantity).name, "").strip()[:1].isdigit()

    def phasors(self, roles: list[Role]) -> Complexes | None:
        return phasors_of(self.recording, [self.terms[role] for role in roles], self.frequency_hz or ANY_FREQUENCY_HZ)

    def times(self, factor: float, *roles: Role) -> "Wired":
        scaled = {role: tuple(Term(each.channel, each.factor * factor) for each in self.terms[role]) for role in roles}
        return replace(self, terms={**self.terms, **scaled})

    def with_ratios(self) -> Recording:
        """The recording, with any channel whose factor has been corrected in volts or amperes by that ratio."""
        corrected = {
            term.channel.name: replace(term.channel, unit="VA"[role[0] == "I"], ratio=abs(term.factor))
            for role, terms in self.terms.items()
            for term in terms
            if role[0] != "W" and not math.isclose(abs(term.factor), to_primary(term.channel))
        }
        return replace(
            self.recording, channels=tuple(corrected.get(each.name, each) for each in self.recording.channels)
        )

    def warned(self, warning: str) -> "Wired":
        return replace(self, warnings=(*self.warnings, warning))
