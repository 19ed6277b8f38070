"""Everything that a method may draw on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from locator.event import Event
from locator.findings import Estimate
from locator.line import Line
from locator.record import Record
from locator.route import Route
from locator.signals.phasors import PhasorEvidence
from locator.signals.waves import WaveEvidence


@dataclass(frozen=True)
class Evidence:
    event: Event
    route: Route
    records: tuple[Record, ...]
    waves: WaveEvidence
    phasors: PhasorEvidence
    earlier: Mapping[str, Estimate] = field(default_factory=dict)  # from the methods that have run, by name

    @property
    def line(self) -> Line:
        return self.event.line
