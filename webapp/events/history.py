"""A line's real faults along its length, and how far each location was from where the crew found the fault."""

import statistics
from bisect import bisect_right
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from lines.models import OWN_FINDING, Line
from lines.places import Edit, Place, apart_km, holds, legs
from locator.documents import Interval
from locator.documents import Line as LineDocument
from locator.recordings import family
from webapp import wording
from webapp.analyses.models import LineCopy
from webapp.events import listing
from webapp.events.models import REAL

# Faults this close together share a span or two, and often a cause.
SPOT_KM = 1.0
# On a short cable the same idea needs a finer scale.
SPOT_SHARE_OF_LINE = 0.02
MOST_SPOTS = 5
# Recorders start within this time of each other for one fault, and a second fault needs a reclose first.
SAME_FAULT_S = 0.25


@dataclass(frozen=True)
class PastFault:
    """Places count along the line as it is now. `again` are other uploads of the same fault."""

    row: listing.Row
    edit: Edit  # from the line as the analysis had it
    located: Place | None
    found: Place | None
    again: tuple[listing.Row, ...] = ()
    knew_finding: bool = False  # through what the line had learned, so its error proves nothing

    @property
    def verdict(self) -> tuple[Place, Interval] | None:
        return _verdict(self.row)

    @property
    def is_recounted(self) -> bool:
        return bool(self.verdict and self.located and str(self.located) != str(self.verdict[0]))

    @property
    def place(self) -> Place | None:
        """The best knowledge: the crew's, else the verdict's."""
        return self.found or self.located

    @property
    def error_km(self) -> float | None:
        """Positive where the verdict lay beyond the fault, seen from the first end."""
        if self.knew_finding or not (self.found and self.located):
            return None
        return apart_km(self.edit.after, self.located, self.found) * (-1 if self.located.km < self.found.km else 1)

    @property
    def covered(self) -> bool:
        then = self.found and self.edit.undone.carry(self.found)
        return bool(self.verdict and then and holds(self.edit.before, *self.verdict, then))


@dataclass(frozen=True)
class Spot:
    """A short stretch with more than one fault."""

    from_km: float
    to_km: float
    count: int
    branch: str | None = None


@dataclass(frozen=True)
class Accuracy:
    count: int
    median_km: float
    worst_km: float
    bias_km: float
    covered: int


def past_faults(line: Line) -> list[PastFault]:
    """The line's real faults that have a place, newest first, and each once however often it was uploaded."""
    inputs = {f"latest_{name}": listing.latest(name) for name in ("evidence", "files")}
    real = line.events.filter(REAL).order_by(listing.moment("time").desc(), "-created_at")
    events = list(listing.with_verdicts(real).annotate(**inputs))
    now = line.parsed()
    edits: dict[str | None, Edit] = {None: Edit(now, now)}
    informed = set()
    for copy in LineCopy.objects.filter(pk__in={event.latest_line_copy for event in events}).iterator():
        then = dict(copy.document)
        if any(each["label"] == OWN_FINDING for each in then.pop("learned", {}).get("events", ())):
            informed.add(copy.pk)
        edits[copy.pk] = edits[None] if then == line.document else Edit(LineDocument.parse(then), now)
    faults = []
    for event, row in zip(events, listing.rows(events), strict=True):
        edit, verdict = edits[event.latest_line_copy], _verdict(row)
        located = verdict and edit.carry(verdict[0])
        faults.append(PastFault(row, edit, located, event.found, knew_finding=event.latest_line_copy in informed))
    return [fault for group in _by_fault(faults) if (fault := _as_one(group)).place]


def repeat_spots(places: Sequence[Place], line: LineDocument) -> list[Spot]:
    """The stretches that hold several faults, the fullest first."""
    width_km = min(SPOT_KM, SPOT_SHARE_OF_LINE * line.length_km)
    spots = [
        spot
        for branch, _, _ in legs(line)
        for spot in _spots(sorted(place.km for place in places if place.branch == branch), width_km, branch)
    ]
    return sorted(spots, key=lambda spot: -spot.count)[:MOST_SPOTS]


def accuracy(faults: list[PastFault]) -> Accuracy | None:
    """How the verdicts compare with the crews' findings, where there are both."""
    errors_km = [error_km for fault in faults if (error_km := fault.error_km) is not None]
    if not errors_km:
        return None
    sizes_km = [abs(error_km) for error_km in errors_km]
    covered = sum(fault.covered for fault in faults if fault.error_km is not None)
    return Accuracy(len(errors_km), statistics.median(sizes_km), max(sizes_km), statistics.fmean(errors_km), covered)


def _verdict(row: listing.Row) -> tuple[Place, Interval] | None:
    """The place and interval as the report has them."""
    result = row.verdict.result
    place = wording.located(result) if result else None
    return (Place(place[0], result.branch), place[1]) if result and place else None


def _spots(left_km: list[float], width_km: float, branch: str | None) -> Iterator[Spot]:
    for _ in range(MOST_SPOTS):
        spans = ((start, bisect_right(left_km, km + width_km)) for start, km in enumerate(left_km))
        start, end = max(spans, key=lambda span: span[1] - span[0], default=(0, 0))
        if end - start < 2:
            return
        yield Spot(left_km[start], left_km[end - 1], end - start, branch)
        del left_km[start:end]


def _by_fault(faults: Sequence[PastFault]) -> list[list[PastFault]]:
    """Events are of one fault if they share a recording, or were located at one place and one instant."""
    first_with: dict[Hashable, int] = {}
    pairs = [
        (k, first_with.setdefault(key, k)) for k, fault in enumerate(faults) for key in _recordings(fault.row.event)
    ]
    timed = sorted((seconds, k) for k, fault in enumerate(faults) if (seconds := _seconds(fault)) is not None)
    pairs += [
        (one, other)
        for (earlier_s, one), (later_s, other) in pairwise(timed)
        if later_s - earlier_s <= SAME_FAULT_S and _agree(faults[one], faults[other])
    ]
    groups = {k: [k] for k in range(len(faults))}
    for one, other in pairs:
        if groups[one] is not groups[other]:
            joined = sorted(groups[one] + groups[other])
            groups |= dict.fromkeys(joined, joined)
    return [[faults[k] for k in group] for first, group in groups.items() if group[0] == first]


def _recordings(event: Any) -> Iterator[Hashable]:
    """Each by its bytes, whatever its files were called."""
    hashes = event.latest_files or {}
    for entry in (event.latest_evidence or {}).get("recordings", ()):
        yield frozenset(hashes[name] for name in hashes if family(name) == family(entry["file"])), entry.get("member")


def _seconds(fault: PastFault) -> float | None:
    time = fault.row.verdict.result and fault.row.verdict.result.time
    return datetime.fromisoformat(time).replace(tzinfo=UTC).timestamp() if time else None


def _agree(one: PastFault, other: PastFault) -> bool:
    """Files from a simulator, or from a recorder whose clock was never set, may all state one time."""
    if not (one.verdict and other.verdict and one.located and other.located):
        return False
    reach_km = sum(high_km - low_km for _, (low_km, high_km) in (one.verdict, other.verdict)) / 2
    return apart_km(one.edit.after, one.located, other.located) <= reach_km


def _as_one(group: Sequence[PastFault]) -> PastFault:
    """The sharpest verdict, with the latest upload's finding where there are several."""
    best = min(group, key=lambda each: each.verdict[1][1] - each.verdict[1][0] if each.verdict else float("inf"))
    latest_first = sorted(group, key=lambda each: each.row.event.created_at, reverse=True)
    found = next((each.found for each in latest_first if each.found), None)
    return replace(best, found=found, again=tuple(each.row for each in group if each is not best))
