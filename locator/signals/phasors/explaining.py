"""When two ends do not fit the stated line, the simplest mistake that would make them fit.

Each suspect loosens or corrects one thing, at a cost that says how rare it is. The cheapest fit wins, and the others
that come near it widen the answer.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from locator.line import END_SLACK_KM
from locator.network.doubts import capacitor_ohm
from locator.network.sequences import size
from locator.signals.phasors.matching import Match, matches
from locator.signals.phasors.span import Span

# A sound fit's χ² passes this many times its degrees of freedom about once in 200 events.
SUSPECT_MISFIT = 2.5
# Five standard deviations on average: the phasors are not those of one fault on this line.
HOPELESS_MISFIT = 25.0
MOST_MISTAKES = 3
# Fits within this cost of the best are at least a twentieth as probable.
PLAUSIBLE_COST = 6.0
# Costs are −2 ln of how often each mistake is made.
COSTS = {"shunt": 3.0, "impedance": 6.0, "capacitor": 9.0, "ratio": 9.0, "transformers": 5.0, "ends": 14.0}
LOOSE_IMPEDANCE = 0.25
LOOSE_SHUNT = 0.4
# Protection cores and aged capacitive dividers are often this many times worse than a metering class.
LOOSE_TRANSFORMERS = 3.0
# Transformers' taps are at least this far apart, so a smaller misfit is no wrong ratio.
LEAST_WRONG_RATIO = 0.06
CORRECTED_RATIO_DOUBT = 0.02


@dataclass(frozen=True, eq=False)
class Suspect:
    name: str
    span: Span
    cost: float
    warning: Callable[[Match], str] | None = None


@dataclass(frozen=True, eq=False)
class Explanation:
    """`span` is corrected, with its doubts as wide as the mistakes found need."""

    span: Span
    match: Match
    rivals: tuple[Match, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def misfit(self) -> float:
        return self.match.chi_squared / self.match.freedom

    @property
    def hopeless(self) -> bool:
        return self.misfit > HOPELESS_MISFIT


def explain(span: Span) -> Explanation:
    span = _with_capacitors(span)
    found = matches(span)
    best = Explanation(span, found[0], _near(found[1:], found[0].cost))
    blamed: set[str] = set()
    for _ in range(MOST_MISTAKES):
        suspects = list(_stated_capacitors(best.span))
        if best.misfit > SUSPECT_MISFIT:
            suspects += _mistakes(best.span)
        fits = [
            (suspect, match) for suspect in suspects if suspect.name not in blamed for match in matches(suspect.span)
        ]
        fits.sort(key=lambda fit: fit[0].cost + fit[1].cost)
        least = min([best.match.cost, *(suspect.cost + match.cost for suspect, match in fits)])
        near = [(suspect, match) for suspect, match in fits if suspect.cost + match.cost < least + PLAUSIBLE_COST]
        if least == best.match.cost:
            return replace(best, rivals=(*best.rivals, *(match for _, match in near)))
        (suspect, match), *others = near
        blamed.add(suspect.name)
        rivals = (*(other for _, other in others), *_near([best.match], least))
        if suspect.name == "ends":
            # Only the user can say which file is whose, so the stated reading stays, with the other beside it.
            warnings = (*best.warnings, *_warnings(suspect, match, []))
            return Explanation(best.span, best.match, (*best.rivals, match), warnings)
        best = Explanation(suspect.span, match, rivals, (*best.warnings, *_warnings(suspect, match, others)))
    return best


def _near(found: list[Match], least: float) -> tuple[Match, ...]:
    return tuple(match for match in found if match.cost < least + PLAUSIBLE_COST)


def _warnings(suspect: Suspect, match: Match, others: list[tuple[Suspect, Match]]) -> list[str]:
    if suspect.warning is None:
        return []
    unsure = any(other.name != suspect.name for other, _ in others)
    return [suspect.warning(match) + (" Other mistakes fit nearly as well, and the interval allows for them." * unsure)]


def _with_capacitors(span: Span) -> Span:
    """Capacitors away from the stations are surely between the voltage transformers."""
    inside = [
        (each.at_km, capacitor_ohm(span.chain, each.x_ohm))
        for each in span.line.series_capacitors
        if span.first.km + END_SLACK_KM < each.at_km < span.second.km - END_SLACK_KM
    ]
    return replace(span, doubts=replace(span.doubts, capacitors=tuple(inside)))


def _with_capacitor(span: Span, at_km: float, stated_ohm: float | None) -> Span:
    capacitors = tuple(sorted({*span.doubts.capacitors, (at_km, capacitor_ohm(span.chain, stated_ohm))}))
    return replace(span, doubts=replace(span.doubts, capacitors=capacitors))


def _stated_capacitors(span: Span) -> Iterator[Suspect]:
    """One at a station counts only if the voltage transformers are on its bus side, which the phasors must show."""
    for end in span.ends:
        for each in span.line.series_capacitors:
            if abs(each.at_km - end.km) <= END_SLACK_KM:
                yield Suspect(f"capacitor {end.name}", _with_capacitor(span, end.km, each.x_ohm), 0.0)


def _loosened(span: Span, **sigmas: float) -> Span:
    return replace(span, doubts=span.doubts.widest(replace(span.doubts, **sigmas)))  # type: ignore[arg-type]


def _mistakes(span: Span) -> Iterator[Suspect]:
    doubts, names = span.doubts, f"{span.first.name} and {span.second.name}"
    shunt = (
        f"The charging current between {names} is not what the line's data give. "
        "State the line's shunt reactors, and check its capacitance."
    )
    yield Suspect("shunt", _loosened(span, shunt=LOOSE_SHUNT), COSTS["shunt"], lambda _: shunt)
    loose = _loosened(span, impedance=LOOSE_IMPEDANCE, zero_sequence=LOOSE_IMPEDANCE, impedance_angle_rad=0.05, skew=1)
    yield Suspect("impedance", loose, COSTS["impedance"], lambda match: _impedance_warning(span, match))
    ratio, angle_rad = (LOOSE_TRANSFORMERS * max(sigma, 0.002) for sigma in (doubts.ratio, doubts.angle_rad))
    transformers = (
        f"The phasors at {names} agree less well than the line's tolerances allow, so the intervals are wider. "
        "Check the instrument transformers, or state wider tolerances for ratio and angle."
    )
    loose = _loosened(span, ratio=ratio, angle_rad=angle_rad, skew=1)
    yield Suspect("transformers", loose, COSTS["transformers"], lambda _: transformers)
    for index, end in enumerate(span.ends):
        yield from _wrong_ratios(span, index)
        capacitor = (
            f"The recordings fit a series capacitor between the voltage transformers at {end.name} and the line. "
            "If there is one, state it in the line's data."
        )
        yield Suspect(
            f"capacitor {end.name}", _with_capacitor(span, end.km, None), COSTS["capacitor"], _says(capacitor)
        )
    first, second = (replace(end.reversed(), km=other.km) for end, other in (span.ends[::-1], span.ends))
    swapped = (
        f"The recordings fit the line far better with {names} swapped. Check which file belongs to which station, "
        "and the order of the sections."
    )
    yield Suspect("ends", replace(span, first=first, second=second), COSTS["ends"], _says(swapped))


def _says(sentence: str) -> Callable[[Match], str]:
    return lambda _: sentence


def _impedance_warning(span: Span, match: Match) -> str:
    fitted_ohm = match.chain.series_ohm(span.first.km, span.second.km)
    return (
        f"The recordings contradict the line's data: between {span.first.name} and {span.second.name} they give about "
        f"{fitted_ohm.real:.3g} + j{fitted_ohm.imag:.3g} Ω, and the data {span.series_ohm.real:.3g} + "
        f"j{span.series_ohm.imag:.3g} Ω. The intervals are wider. Check the length, the impedances and the current "
        "transformers' ratios, and state any series capacitor."
    )


def _wrong_ratios(span: Span, index: int) -> Iterator[Suspect]:
    """One end's voltages or currents, scaled to what the other end gives for them before the fault."""
    end, other = span.ends[index], span.ends[1 - index]
    if end.before is None or other.before is None or span.tapped:
        return
    expected = span.chain.carry(other.before, other.km, [end.km], 1 if index else -1)[0, 0]
    for quantity, kind in enumerate(("voltage", "current")):
        factor = size(expected[quantity]) / max(size(end.before[quantity]), 1e-30)
        if not LEAST_WRONG_RATIO < abs(np.log(max(factor, 1e-30))) < 25:
            continue
        chosen = np.arange(2) == quantity
        scaled = end.rewired(np.where(chosen, factor, 1.0)[:, None])
        scaled = replace(scaled, ratio_doubt=np.where(chosen, CORRECTED_RATIO_DOUBT, end.ratio_doubt))
        warning = (
            f"The {kind}s at {end.name} are {1 / factor:.3g} times what {other.name} gives for them before the fault, "
            f"and were scaled to agree. Check the {kind} transformers' ratio at {end.name}."
        )
        yield Suspect(f"{kind} ratio", span.with_end(index, scaled), COSTS["ratio"], _says(warning))
