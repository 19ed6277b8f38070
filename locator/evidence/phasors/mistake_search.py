"""When two ends do not fit the stated line, the simplest mistake that would make them fit.

Each suspect is fitted in turn. The cheapest fit wins, and the others that come near it widen the answer.
"""

from dataclasses import dataclass, replace

from locator.evidence.phasors.mistakes import Suspect, rarer_suspects, usual_suspects, with_inner_capacitors
from locator.evidence.phasors.span import Span
from locator.evidence.phasors.voltage_profiles import Match, matches

# A sound fit's χ² passes this many times its degrees of freedom about once in 300 events.
SUSPECT_MISFIT = 2.5
# Three standard deviations on average, with every mistake allowed for: these are not one fault on this line.
HOPELESS_MISFIT = 9.0
MOST_MISTAKES = 3
# A reactor that is left out spoils the charging grossly, so allowing for it leaves less than this of the misfit.
REACTOR_MISFIT_SHARE = 0.7
# Fits within this cost of the best are at least a twentieth as probable.
PLAUSIBLE_COST = 6.0
# A mistake is named only if it makes the phasors about ten times as probable.
NAMING_COST = 4.5


@dataclass(frozen=True, eq=False)
class Explanation:
    """`span` is corrected, with its doubts as wide as the mistakes found need."""

    span: Span
    match: Match
    rivals: tuple[Match, ...] = ()
    rewired_km: tuple[float, ...] = ()  # the rivals that need other ratios or swapped ends, and so move every method
    blamed: tuple[Suspect, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def hopeless(self) -> bool:
        """A sweeping mistake can hide much, so it is believed only if it leaves a sound fit of one onset."""
        if any(suspect.name != "shunt" for suspect in self.blamed) and self.span.onsets_differ():
            return True
        sweeping = sum(suspect.sweeping for suspect in self.blamed)
        return sweeping > 1 or self.match.misfit > (SUSPECT_MISFIT if sweeping else HOPELESS_MISFIT)


def explain(span: Span) -> Explanation:
    span = with_inner_capacitors(span)
    first, *others = matches(span)
    best = Explanation(span, first, tuple(match for match in others if match.cost < first.cost + PLAUSIBLE_COST))
    for _ in range(MOST_MISTAKES):
        fits = _fits(best)
        least = min([best.match.cost, *(cost for cost, _, _ in fits)])
        near = [fit[1:] for fit in fits if fit[0] < least + PLAUSIBLE_COST]
        if least == best.match.cost:
            return _with_rivals(best, near)
        (suspect, match), *runners_up = near
        gain = best.match.cost - least
        warnings = (*best.warnings, *_warnings(suspect, gain, [other for other, _ in runners_up]))
        if suspect.name == "ends":
            # Only the user can say which file is whose, so the stated reading stays, with the other beside it.
            return _with_rivals(replace(best, warnings=warnings), near)
        if gain < PLAUSIBLE_COST:
            runners_up.append((Suspect("nothing", best.span, 0.0), best.match))
        blamed = (*best.blamed, suspect)
        best = _with_rivals(Explanation(suspect.span, match, (), best.rewired_km, blamed, warnings), runners_up)
    return best


def _with_rivals(best: Explanation, rivals: list[tuple[Suspect, Match]]) -> Explanation:
    rewired_km = (match.km for suspect, match in rivals if suspect.span.ends != best.span.ends)
    return replace(
        best, rivals=(*best.rivals, *(match for _, match in rivals)), rewired_km=(*best.rewired_km, *rewired_km)
    )


def _fits(best: Explanation) -> list[tuple[float, Suspect, Match]]:
    """Each suspect's solutions with their whole costs, the cheapest first."""
    fits = [(each.cost + match.cost, each, match) for each in _suspects(best) for match in matches(each.span)]
    fits.sort(key=lambda fit: fit[0])
    # Reactors go with long lines. Taken later, they would let a loose impedance stand in for them and a capacitor.
    shunts = [
        fit for fit in fits if fit[1].name == "shunt" and fit[2].misfit < REACTOR_MISFIT_SHARE * best.match.misfit
    ]
    if shunts and fits[0][1].sweeping and fits[0][2].misfit > SUSPECT_MISFIT:
        return shunts
    return fits


def _suspects(best: Explanation) -> list[Suspect]:
    suspects = list(usual_suspects(best.span))
    if best.match.misfit > SUSPECT_MISFIT or not best.match.resistive:
        suspects += rarer_suspects(best.span)
    suspects = [suspect for suspect in suspects if all(suspect.name != other.name for other in best.blamed)]
    certain = [suspect for suspect in suspects if suspect.certain]
    return [suspect for suspect in certain if suspect.name == "voltage ratio"] or certain or suspects


def _warnings(suspect: Suspect, gain: float, runners_up: list[Suspect]) -> list[str]:
    """Whatever changes a channel is named, however little it gains."""
    if suspect.warning is None or (gain < NAMING_COST and not suspect.name.endswith("ratio")):
        return []
    unsure = any(other.name != suspect.name for other in runners_up)
    return [suspect.warning + (" Other mistakes fit nearly as well, and the interval allows for them." * unsure)]
