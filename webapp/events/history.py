"""A line's real faults along its length, and how far each location was from where the crew found the fault."""

import statistics
from bisect import bisect_right
from dataclasses import dataclass

from lines.models import Line
from locator.documents import Interval
from webapp import wording
from webapp.events import listing

# Faults this close together share a span or two, and often a cause.
SPOT_KM = 1.0
# On a short cable the same idea needs a finer scale.
SPOT_SHARE_OF_LINE = 0.02
MOST_SPOTS = 5


@dataclass(frozen=True)
class PastFault:
    """`km` is the best knowledge of the place: the crew's, else the verdict's."""

    row: listing.Row
    km: float
    located_km: float | None
    interval_km: Interval | None

    @property
    def found_km(self) -> float | None:
        return self.row.event.found_km

    @property
    def error_km(self) -> float | None:
        """Positive where the verdict lay beyond the fault, seen from the first end."""
        return None if self.located_km is None or self.found_km is None else self.located_km - self.found_km

    @property
    def covered(self) -> bool:
        if self.interval_km is None or self.found_km is None:
            return False
        return self.interval_km[0] <= self.found_km <= self.interval_km[1]


@dataclass(frozen=True)
class Spot:
    """A short stretch with more than one fault."""

    from_km: float
    to_km: float
    count: int


@dataclass(frozen=True)
class Accuracy:
    count: int
    median_km: float
    worst_km: float
    bias_km: float
    covered: int


def past_faults(line: Line) -> list[PastFault]:
    """The line's real events that have a place, newest first."""
    faults = []
    for row in listing.rows(listing.with_verdicts(line.events.filter(simulated=False))):
        place = row.verdict.result and wording.located(row.verdict.result)
        located_km, interval_km = place or (None, None)
        km = located_km if row.event.found_km is None else row.event.found_km
        if km is not None:
            faults.append(PastFault(row, km, located_km, interval_km))
    return faults


def repeat_spots(places_km: list[float], length_km: float) -> list[Spot]:
    """The stretches that hold several faults, the fullest first."""
    width_km = min(SPOT_KM, SPOT_SHARE_OF_LINE * length_km)
    spots: list[Spot] = []
    left = sorted(places_km)
    while left:
        start, end = max(
            ((start, bisect_right(left, km + width_km)) for start, km in enumerate(left)),
            key=lambda span: span[1] - span[0],
        )
        if end - start < 2 or len(spots) == MOST_SPOTS:
            break
        spots.append(Spot(left[start], left[end - 1], end - start))
        del left[start:end]
    return spots


def accuracy(faults: list[PastFault]) -> Accuracy | None:
    """How the verdicts compare with the crews' findings, where there are both."""
    errors_km = [fault.error_km for fault in faults if fault.error_km is not None]
    if not errors_km:
        return None
    sizes_km = [abs(error_km) for error_km in errors_km]
    covered = sum(fault.covered for fault in faults)
    return Accuracy(len(errors_km), statistics.median(sizes_km), max(sizes_km), statistics.fmean(errors_km), covered)
