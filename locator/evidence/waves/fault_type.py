"""The faulted conductors, from how each conductor's signal departs from its course after the first front."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from locator.documents.result import FaultType
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.direction import SWING_US
from locator.measurement.waves.departure import departure
from locator.measurement.waves.picking import Picked

# Shares of the largest conductor's departure. An untransposed line alone makes a few per cent of unbalance. Between
# each pair of bounds the waves do not tell, and no type is named.
UNEARTHED_SHARE, EARTH_SHARE = 0.08, 0.15
ALIKE_SHARE, UNLIKE_SHARE = 0.25, 0.35
IDLE_SHARE, BUSY_SHARE = 0.08, 0.15

SINGLE: tuple[FaultType, ...] = ("AG", "BG", "CG")
# By the healthy phase.
PAIR: tuple[FaultType, ...] = ("BC", "CA", "AB")
PAIR_TO_EARTH: tuple[FaultType, ...] = ("BCG", "CAG", "ABG")


def fault_type(arrivals: Sequence[Arrival]) -> FaultType | None:
    """What the stations around the fault agree on."""
    votes = Counter(kind for picked in _of_known_quantity(arrivals) if (kind := _type_at(picked)))
    return next(iter(votes)) if len(votes) == 1 else None


def loudest_phase(arrivals: Sequence[Arrival]) -> str | None:
    """The phase that swings the most after the first front, if that is the same one at every station."""
    picks = [picked for picked in _of_known_quantity(arrivals) if len(picked.conductors.roles) == 3]
    swings = [np.ptp(picked.conductors.stretch(*picked.around_first(SWING_US, SWING_US)), axis=1) for picked in picks]
    phases = {picked.conductors.roles[int(swing.argmax())][1] for picked, swing in zip(picks, swings, strict=True)}
    return phases.pop() if len(phases) == 1 else None


def _of_known_quantity(arrivals: Sequence[Arrival]) -> list[Picked]:
    """The other channels clip, and have unlike gains, so their sizes say nothing of the phases."""
    return [each.picked for each in arrivals if each.picked and each.picked.conductors.quantity != "wave"]


def _type_at(picked: Picked) -> FaultType | None:
    conductors = "".join(role[1] for role in picked.conductors.roles)
    if conductors in ("+", "-"):
        return None
    areas = departure(picked)
    if areas is None or conductors not in ("ABC", "+-"):
        return None
    areas = areas / areas[np.argmax(np.abs(areas))]
    residual, largest = abs(areas.sum()), int(np.argmax(areas))
    if UNEARTHED_SHARE < residual < EARTH_SHARE:
        return None
    earthed = residual >= EARTH_SHARE
    if conductors == "+-":
        return "PN" if not earthed else "PG" if largest == 0 else "NG"
    unlike, smallest = abs(np.diff(np.delete(areas, largest))[0]), int(np.argmin(np.abs(areas)))
    if earthed:
        return SINGLE[largest] if unlike < ALIKE_SHARE else PAIR_TO_EARTH[smallest] if unlike > UNLIKE_SHARE else None
    if abs(areas[smallest]) < IDLE_SHARE:
        return PAIR[smallest]
    # One phase against two alike is also what an earth fault shows for as long as its earth mode stays away.
    return "ABC" if abs(areas[smallest]) > BUSY_SHARE and unlike > ALIKE_SHARE else None
