"""What the one-ended methods share: the choice of station, and the errors that one station cannot see."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from locator.findings import SIGMAS_95, Estimate, Place, Skipped
from locator.signals.phasors import limits
from locator.signals.phasors.fault_type import SINGLES
from locator.signals.phasors.reach import Sight

# One standard deviation of a one-ended method's own error: of the line ahead on any line, and of the distance on a
# real one, whose towers, sag and earth change along it.
OWN_ERROR = 0.001
UNEVEN_LINE_ERROR = 0.008
DISAGREEMENT_MARGIN = 1.3


def narrowest(sights: tuple[Sight, ...] | Skipped, method: Callable[[Sight], Estimate | Skipped]) -> Estimate | Skipped:
    """The method's answer from the station that gives the narrowest interval, with the other's in a note."""
    if isinstance(sights, Skipped):
        return sights
    answers = [(sight, sight.lacks() or method(sight)) for sight in sights]
    found = [(sight, answer) for sight, answer in answers if isinstance(answer, Estimate)]
    if not found:
        return answers[0][1]
    (sight, best), *others = sorted(found, key=lambda pair: pair[1].place.half_width_km)
    for other_sight, other in others:
        name, place = other_sight.terminal.name, other.place
        note = f"{name} gives {place.distance_km:.1f} km (± {place.half_width_km:.1f} km)."
        best = replace(_reconciled(sight, best, place), notes=(*best.notes, note))
    return best


def _reconciled(sight: Sight, best: Estimate, other: Place) -> Estimate:
    """Two stations' intervals that do not meet are too narrow, by the factor that it takes to make them meet."""
    km, (low_km, high_km) = best.place.distance_km, best.place.interval_km
    apart_km = abs(km - other.distance_km)
    gap_km = max(other.interval_km[0] - high_km, low_km - other.interval_km[1])
    if gap_km <= 0:
        return best
    factor = DISAGREEMENT_MARGIN * apart_km / max(apart_km - gap_km, 1e-9)
    wider = limits.place(km, factor * (km - low_km), factor * (high_km - km), (sight.terminal.km, sight.end_km))
    data = "zero-sequence impedance" if sight.fault_type in SINGLES else "impedance"
    warning = (
        f"Each end alone puts the fault in a different place, so the recordings contradict the line's {data}. "
        "Check it, and state any parallel circuit or series capacitor."
    )
    return replace(best, place=wider or best.place, warnings=(*best.warnings, warning))


def bounded(sight: Sight, km: float, scatter_km: tuple[float, float], spread_km: float) -> Place | Skipped:
    """The place at `km`, with its interval from the doubts' scatter, the windows' spread and the method's own error."""
    name, bounds_km = sight.terminal.name, (sight.terminal.km, sight.end_km)
    distance_km = abs(km - sight.terminal.km)
    own_km = SIGMAS_95 * np.hypot(OWN_ERROR * sight.ahead_km, UNEVEN_LINE_ERROR * sight.doubts.skew * distance_km)
    past_tap_km = limits.tap_km(sight.line, sight.terminal.km, km + sight.heading * max(scatter_km))
    nearer_km, further_km = np.hypot(scatter_km, np.linalg.norm([own_km, spread_km, 2 * past_tap_km]))[:: sight.heading]
    # A capacitor cancels part of the line, so the fault behind it seems nearer than it is.
    below_km, above_km = (float(nearer_km), float(further_km) + sight.capacitor_km(km))[:: sight.heading]
    found = limits.place(km, below_km, above_km, bounds_km)
    if found is None:
        return Skipped(
            f"puts the fault {distance_km:.1f} km from {name}, which is not on the line",
            "Check the line's impedances and the transformers' ratios, and add the far end's record.",
        )
    if limits.says_nothing(found, sight.ahead_km):
        return Skipped(
            f"cannot place the fault from {name}: within the errors it could be anywhere on the line",
            "Add the far end's record, which removes the effect of the fault's resistance.",
        )
    return found


def warnings_of(sight: Sight, found: Place) -> list[str]:
    warnings = limits.plant_warnings(sight.line, [sight.terminal], earth=sight.fault_type in SINGLES)
    if sight.alone and sight.end_km in found.interval_km:
        warnings.append(
            f"From {sight.terminal.name} alone, a fault near the far end cannot be told from one just past it. "
            "Add the far end's record, or check that its breaker tripped too."
        )
    return warnings
