"""What the single-ended methods share: the choice of station, and the errors that one station cannot see."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.phasors import intervals
from locator.evidence.phasors.fault_type import SINGLES
from locator.evidence.phasors.loop_impedance import Reach, Sight
from locator.network.place import SIGMAS_95, Place

OFF_LINE_ADVICE = "Check the line's impedances and the CT and VT ratios, and add the far end's record."

Method = Callable[[Sight, Reach], Estimate | Skipped]


def narrowest(sights: tuple[Sight, ...] | Skipped, method: Method) -> Estimate | Skipped:
    """The method's answer from the station that gives the narrowest interval, with the other's in a note."""
    if isinstance(sights, Skipped):
        return sights
    answers = [(sight, _answer(sight, method)) for sight in sights]
    found = [(sight, answer) for sight, answer in answers if isinstance(answer, Estimate)]
    if not found:
        return answers[0][1]
    (sight, best), *others = sorted(found, key=lambda pair: pair[1].place.half_width_km)
    for other_sight, other in others:
        name, place = other_sight.terminal.name, other.place
        digits = int(np.clip(1 - np.floor(np.log10(place.half_width_km + 1e-6)), 0, 3))
        note = f"{name} gives {place.distance_km:.{digits}f} km (± {place.half_width_km:.{digits}f} km)."
        best = replace(_reconciled(sight, best, place), notes=(*best.notes, note))
    return best


def _answer(sight: Sight, method: Method) -> Estimate | Skipped:
    if lacking := sight.lacks():
        return lacking
    if sight.reach is None:
        advice = OFF_LINE_ADVICE if sight.alone else None
        return Skipped(f"finds no place ahead of {sight.terminal.name} at which the fault is a resistance", advice)
    return method(sight, sight.reach)


def _reconciled(sight: Sight, best: Estimate, other: Place) -> Estimate:
    """Two stations' intervals that do not meet are too narrow, by the factor that it takes to make them meet."""
    km, (low_km, high_km) = best.place.distance_km, best.place.interval_km
    apart_km = abs(km - other.distance_km)
    gap_km = max(other.interval_km[0] - high_km, low_km - other.interval_km[1])
    if gap_km <= 0:
        return best
    factor = apart_km / max(apart_km - gap_km, 1e-9)
    wider = intervals.place(km, factor * (km - low_km), factor * (high_km - km), sight.bounds_km)
    return replace(best, place=wider or best.place)


def bounded(sight: Sight, reach: Reach, spread_km: float) -> Place | Skipped:
    """The place, with its interval from the doubts' scatter, the windows' spread and the method's own error."""
    name, km, scatter_km = sight.terminal.name, reach.km, (reach.below_km, reach.above_km)
    distance_km = abs(km - sight.terminal.km)
    own_km = intervals.own_km(sight.doubts, distance_km)
    past_tap_km = intervals.tap_km(sight.line, sight.terminal.km, km + sight.heading * max(scatter_km))
    nearer_km, further_km = np.hypot(scatter_km, np.linalg.norm([own_km, spread_km, 2 * past_tap_km]))[:: sight.heading]
    # A capacitor cancels part of the line, so the fault behind it seems nearer than it is.
    below_km, above_km = (float(nearer_km), float(further_km) + sight.capacitor_km(km))[:: sight.heading]
    found = intervals.place(km, below_km, above_km, sight.bounds_km)
    if found is None:
        return Skipped(f"puts the fault {distance_km:.1f} km from {name}, which is not on the line", OFF_LINE_ADVICE)
    if intervals.says_nothing(found, sight.ahead_km):
        return Skipped(
            f"cannot place the fault from {name}: within the errors it could be anywhere on the line",
            "Add the far end's record, which removes the effect of the fault's resistance.",
        )
    if sight.alone and sight.terminal.source is not None and not sight.terminal.tripped:
        # Nothing says that the fault is on this line, so the part of the error that lies past its end counts too.
        sigma_km = (below_km + above_km) / 2 / SIGMAS_95
        return replace(found, probability=float(ndtr(-sight.past_end_km(reach.root_km) / sigma_km)))
    return found


def notes_of(sight: Sight) -> list[str]:
    return intervals.plant_notes(sight.line, earth=sight.fault_type in SINGLES)
