"""Everything that a method may draw on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from locator.documents.event import Event
from locator.documents.line import Line
from locator.evidence.estimate import Estimate
from locator.evidence.phasors import PhasorEvidence
from locator.evidence.waves import WaveEvidence
from locator.network.route import Route
from locator.recordings.station_record import Record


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
