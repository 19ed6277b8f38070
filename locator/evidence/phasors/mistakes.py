"""The mistakes that may keep two ends' phasors from fitting the stated line.

Each suspect loosens or corrects one thing. Its cost is −2 ln of how often that mistake is made.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from locator.documents.line import END_SLACK_KM
from locator.evidence.phasors.span import Span
from locator.measurement.phasors.terminal import QUANTITIES
from locator.network.sequences import size
from locator.network.tolerances import capacitor_ohm

COMMON, OCCASIONAL, RARE, VERY_RARE = 3.0, 6.0, 9.0, 14.0
# Standard deviations, as shares. A wrong length, base or line scales every impedance alike, and a wrong conductor
# or tower moves the positive sequence by itself.
LOOSE_SCALE = 0.4
LOOSE_IMPEDANCE = 0.1
LOOSE_EARTH = 0.45
LOOSE_SHUNT = 0.4
# Protection cores and aged capacitive dividers are often this many times worse than a metering class.
LOOSE_TRANSFORMERS = 3.0
BEST_TRANSFORMERS = 0.002
# Transformers' taps are at least this far apart, so a smaller misfit is no wrong ratio.
LEAST_WRONG_RATIO = 0.06
# A corrected ratio is good to the first share, or to the second where the line's losses and reactors blur it.
CORRECTED_RATIO_DOUBT = (0.02, 0.05)
# Natural logarithms of ratios that no line or load makes between its ends: in voltage, then in current.
CERTAINLY_WRONG_RATIO = (0.3, 4.0)
# Series capacitors and shunt reactors pay only on long lines.
SHORTEST_COMPENSATED_KM = 100.0
# Lines above 300 kV are seldom tapped.
HIGHEST_TAPPED_VOLTS = 300e3 / np.sqrt(3)
# The active current measures a ratio where it is this share of the whole.
LEAST_POWER_FACTOR = 0.3


@dataclass(frozen=True, eq=False)
class Suspect:
    name: str
    span: Span
    cost: float
    warning: str | None = None
    certain: bool = False  # nothing else could explain it, and only the station is in question
    # It frees the distance so far that the records of two different faults would fit as well.
    sweeping: bool = False


def with_inner_capacitors(span: Span) -> Span:
    """Stated capacitors away from the stations are surely between the voltage transformers."""
    for each in span.line.series_capacitors:
        if span.first.km + END_SLACK_KM < each.at_km < span.second.km - END_SLACK_KM:
            span = _with_capacitor(span, each.at_km, each.x_ohm)
    return span


def usual_suspects(span: Span) -> Iterator[Suspect]:
    """What is tried on every event: what is often wrong, and what the phasors hint at by themselves."""
    # A capacitor at a station counts only if the voltage transformers are on its bus side, which the phasors must show.
    for end in span.ends:
        for each in span.line.series_capacitors:
            if abs(each.at_km - end.km) <= END_SLACK_KM:
                yield Suspect(f"capacitor {end.name}", _with_capacitor(span, end.km, each.x_ohm), 0.0)
    warning = (
        f"The recordings at {span.names} contradict the line's impedance, so the intervals are wider. Check the "
        "length, the impedances and the current transformers' ratios, and that both records are of one fault on "
        "this line."
    )
    loose = _loosened(span, scale=LOOSE_SCALE, impedance=LOOSE_IMPEDANCE, impedance_angle_rad=LOOSE_IMPEDANCE / 2)
    yield Suspect("impedance", loose, OCCASIONAL, warning, sweeping=True)
    warning = (
        f"The recordings at {span.names} contradict the line's zero-sequence impedance, so the one-ended methods' "
        "intervals are wider. Check it, and state any parallel circuit."
    )
    yield Suspect("earth", _loosened(span, zero_sequence=LOOSE_EARTH), COMMON, warning)
    for index in (0, 1):
        yield from wrong_ratios(span, index)
    if span.rings:
        yield from _unstated_capacitors(span, COMMON)


def rarer_suspects(span: Span) -> Iterator[Suspect]:
    """What is tried only when the fit is poor."""
    warning = (
        f"The charging current between {span.names} is not what the line's data give. "
        "State the line's shunt reactors, and check its capacitance."
    )
    yield Suspect("shunt", with_any_reactors(span), COMMON, warning)
    warning = (
        f"The phasors at {span.names} agree less well than the line's tolerances allow. "
        "Check the instrument transformers, or state wider tolerances for ratio and angle."
    )
    ratio, angle_rad = (
        LOOSE_TRANSFORMERS * max(sigma, BEST_TRANSFORMERS) for sigma in (span.doubts.ratio, span.doubts.angle_rad)
    )
    yield Suspect("transformers", _loosened(span, ratio=ratio, angle_rad=angle_rad, skew=1), OCCASIONAL, warning)
    yield from _unstated_tap(span)
    if not span.rings:
        yield from _unstated_capacitors(span, RARE)
    first, second = (replace(end.reversed(), km=other.km) for end, other in (span.ends[::-1], span.ends))
    warning = (
        f"The recordings fit the line far better with {span.names} swapped. Check which file belongs to which "
        "station, and the order of the sections."
    )
    yield Suspect("ends", replace(span, first=first, second=second), VERY_RARE, warning)


def wrong_ratios(span: Span, index: int) -> Iterator[Suspect]:
    """One end's voltages or currents, scaled to what the other end gives for them before the fault."""
    end, other = span.ends[index], span.ends[1 - index]
    if end.before is None or other.before is None or span.tapped:
        return
    expected = span.chain.carry(other.before, other.km, [end.km], 1 if index else -1)[0, 0]
    if not other.off_rating or end.off_rating:
        yield from _rescaled(span, index, 0, size(expected[0]) / size(end.before[0]), RARE)
    if not (end.is_connected and other.is_connected and end.before[1].any()):
        return
    yield from _rescaled(span, index, 1, size(expected[1]) / size(end.before[1]), RARE)
    # Reactors that the line leaves out change the size of the current, but not its active part.
    ours, theirs = (complex(state[0] @ state[1].conj()) / size(state[0]) for state in (end.before, expected))
    if _may_have_reactors(span) and abs(ours.real) > LEAST_POWER_FACTOR * abs(ours):
        yield from _rescaled(with_any_reactors(span), index, 1, theirs.real / ours.real, RARE + OCCASIONAL)


def _rescaled(span: Span, index: int, quantity: int, factor: float, cost: float) -> Iterator[Suspect]:
    if factor <= 0 or abs(np.log(factor)) < LEAST_WRONG_RATIO:
        return
    end, other, kind = span.ends[index], span.ends[1 - index], QUANTITIES[quantity]
    chosen = np.arange(2) == quantity
    scaled = end.rewired(np.where(chosen, factor, 1.0)[:, None])
    doubt = CORRECTED_RATIO_DOUBT[bool(span.doubts.shunt)]
    scaled = replace(scaled, ratio_doubt=np.where(chosen, doubt, end.ratio_doubt))
    warning = (
        f"The {kind}s at {end.name} are {1 / factor:.3g} times what {other.name} gives for them before the fault, "
        f"and were scaled to agree. Check the {kind} transformers' ratios at both stations"
        + (", and state any tap." if quantity else ".")
    )
    certain = bool(abs(np.log(factor)) > CERTAINLY_WRONG_RATIO[quantity])
    yield Suspect(f"{kind} ratio", span.with_end(index, scaled), cost, warning, certain)


def _may_have_reactors(span: Span) -> bool:
    return span.line.length_km >= SHORTEST_COMPENSATED_KM and not span.line.shunt_reactors


def with_any_reactors(span: Span) -> Span:
    return _loosened(span, shunt=LOOSE_SHUNT)


def _unstated_tap(span: Span) -> Iterator[Suspect]:
    turn = span.clock_turn()
    if span.first.before is None or span.second.before is None or turn is None or span.tapped:
        return
    (first,), (second,) = span.carried(span.first.before, span.second.before * turn, [span.middle_km])
    missing = first[1] - second[1]
    warning = (
        f"Before the fault, {abs((first[0] @ missing.conj()).real) / 1e6:.1f} MW of the load is missing between "
        f"{span.names}. If the line has a tap, state it. If not, check the current transformers' ratios."
    )
    cost = RARE if span.first.volts < HIGHEST_TAPPED_VOLTS else VERY_RARE
    yield Suspect("tap", _loosened(span, tap_siemens=size(missing) / span.first.volts), cost, warning)


def _unstated_capacitors(span: Span, cost: float) -> Iterator[Suspect]:
    if span.line.length_km < SHORTEST_COMPENSATED_KM or span.line.series_capacitors:
        return
    places = {end.km: f"between the voltage transformers at {end.name} and the line" for end in span.ends}
    for km, where in (places | {span.middle_km: f"between {span.names}"}).items():
        warning = (
            f"The recordings fit the line only with a series capacitor {where}. If there is one, state it in the "
            "line's data. If not, check that both records are of one fault."
        )
        yield Suspect("capacitor", _with_capacitor(span, km, None), cost, warning, sweeping=True)


def _with_capacitor(span: Span, at_km: float, stated_ohm: float | None) -> Span:
    capacitors = tuple(sorted({*span.doubts.capacitors, (at_km, capacitor_ohm(span.chain, stated_ohm))}))
    return replace(span, doubts=replace(span.doubts, capacitors=capacitors))


def _loosened(span: Span, **sigmas: float) -> Span:
    return replace(span, doubts=span.doubts.at_least(**sigmas))
