"""The faulted conductors, from how each conductor's signal departs from its course after the first front."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from locator.arrays import Floats
from locator.documents.result import FaultType
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.direction import SWING_US
from locator.measurement.waves.picking import Picked

# Long enough for the slow earth mode to arrive, and short enough for the load to follow a straight line.
COURSE_US = 100.0
DEPARTURE_US = 500.0
# Shares of the largest conductor's departure. An untransposed line alone makes a few per cent of unbalance.
EARTH_SHARE = 0.12
ALIKE_SHARE = 0.2
IDLE_SHARE = 0.1

SINGLE: tuple[FaultType, ...] = ("AG", "BG", "CG")
# By the healthy phase.
PAIR: tuple[FaultType, ...] = ("BC", "CA", "AB")
PAIR_TO_EARTH: tuple[FaultType, ...] = ("BCG", "CAG", "ABG")


def fault_type(arrivals: Sequence[Arrival]) -> FaultType | None:
    """What the stations around the fault agree on. Channels of unknown quantity are often wired to no stated phase."""
    picks = [a.picked for a in arrivals if a.picked and a.picked.conductors.quantity != "wave"]
    votes = Counter(kind for picked in picks if (kind := _type_at(picked)))
    return next(iter(votes)) if len(votes) == 1 else None


def loudest_phase(arrivals: Sequence[Arrival]) -> str | None:
    """The phase that swings the most after the first front, if that is the same one at every station."""
    picks = [each.picked for each in arrivals if each.picked and len(each.picked.conductors.roles) == 3]
    swings = [np.ptp(picked.conductors.stretch(*picked.around_first(SWING_US, SWING_US)), axis=1) for picked in picks]
    phases = {picked.conductors.roles[int(swing.argmax())][1] for picked, swing in zip(picks, swings, strict=True)}
    return phases.pop() if len(phases) == 1 else None


def _type_at(picked: Picked) -> FaultType | None:
    conductors = "".join(role[1] for role in picked.conductors.roles)
    if conductors in ("+", "-"):
        return None
    departure = _departure(picked)
    if departure is None or conductors not in ("ABC", "+-"):
        return None
    departure = departure / departure[np.argmax(np.abs(departure))]
    earthed = abs(departure.sum()) > EARTH_SHARE
    largest = int(np.argmax(departure))
    if conductors == "+-":
        return "PN" if not earthed else "PG" if largest == 0 else "NG"
    others = np.delete(departure, largest)
    if earthed and abs(others[0] - others[1]) < ALIKE_SHARE:
        return SINGLE[largest]
    smallest = int(np.argmin(np.abs(departure)))
    if earthed:
        return PAIR_TO_EARTH[smallest]
    return PAIR[smallest] if abs(departure[smallest]) < IDLE_SHARE else "ABC"


def _departure(picked: Picked) -> Floats | None:
    """Each conductor's area off its earlier course, up to where that is largest: a high-passed wave gives it back."""
    start, front = picked.around_first(COURSE_US, -COURSE_US / 10)
    signals = picked.conductors.stretch(start, picked.around_first(0, DEPARTURE_US)[1])
    if front - start < 4:
        return None
    samples = np.arange(signals.shape[1])
    slope, level = np.polyfit(samples[: front - start], signals[:, : front - start].T, 1)
    areas = np.cumsum(signals - slope[:, None] * samples - level[:, None], axis=1)
    area: Floats = areas[:, np.argmax(np.abs(areas).max(0))]
    return area if area.any() else None
