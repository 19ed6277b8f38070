"""From an event's records and typed phasors to its phasor evidence."""

from collections.abc import Sequence

from locator.event import Event
from locator.record import Record
from locator.route import Route
from locator.signals.phasors.evidence import PhasorEvidence


def gather(event: Event, route: Route, records: Sequence[Record]) -> PhasorEvidence:
    return PhasorEvidence()
