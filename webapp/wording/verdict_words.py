"""The verdict in words."""

from dataclasses import dataclass

from lines.places import legs
from locator.documents import Line, Result
from webapp.wording import digits
from webapp.wording.spots import Spot, located, spots_of
from webapp.wording.terms import FAULT_TYPES, HEADLINES, sentence


@dataclass(frozen=True)
class Words:
    """Whole sentences, empty where they do not apply. `str` gives them all, a line each."""

    headline: str
    where: str = ""  # the section and the span, or the chance that no candidate is right
    search: str = ""  # the other sections that the interval reaches, and the towers that enclose it
    cable: str = ""
    reason: str = ""
    candidates: tuple[str, ...] = ()  # the likeliest first

    def __str__(self) -> str:
        ranked = [f"({rank}) {candidate}" for rank, candidate in enumerate(self.candidates, 1)]
        return "\n".join(filter(None, [self.headline, *ranked, self.where, self.search, self.cable, self.reason]))


def verdict(result: Result, line: Line) -> Words:
    """Everything that the verdict says, but for its warnings."""
    reason = result.reason or ""
    for warning in result.warnings:
        reason = reason.replace(f" {warning}", "")
    reason, cable, spots = sentence(reason), _cable(result, line), spots_of(result, line)
    if located(result):
        (spot,) = spots
        headline = f"{fault_name(result)}{_on(spot.branch)}, {spot.from_ends}."
        return Words(headline, where=spot.where, search=spot.search, cable=cable, reason=reason)
    candidates = tuple(map(_candidate, spots))
    elsewhere = _elsewhere(result) if spots else ""
    return Words(f"{summary(result)}.", where=elsewhere, cable=cable, reason=reason, candidates=candidates)


def summary(result: Result, first_end: str = "the first end") -> str:
    """A few words for a list: "Phase B to earth, 84.1 km from North (± 0.3 km)"."""
    if place := located(result):
        return (
            f"{fault_name(result)}{_on(result.branch)}, {digits.km(*place)} from {first_end} ({digits.margin(*place)})"
        )
    if result.status == "ambiguous" and result.candidates:
        count = len(result.candidates)
        return f"{fault_name(result)}, " + (f"at one of {count} places" if count > 1 else "at an uncertain place")
    if result.status == "undetermined" and result.fault_type:
        return f"{fault_name(result)}, at a place that the evidence does not give"
    return HEADLINES.get(result.status, HEADLINES["undetermined"])


def fault_name(result: Result) -> str:
    return FAULT_TYPES[result.fault_type] if result.fault_type else "Fault"


def resistance(result: Result) -> str:
    """No method knows it to better than an ohm or two digits."""
    ohm = result.fault_resistance_ohm
    if ohm is None or result.status not in ("located", "ambiguous"):
        return ""
    return "under 1 Ω" if ohm < 1 else f"about {digits.significant(ohm, 1 if ohm < 9.5 else 2)} Ω"


def _on(branch: str | None) -> str:
    return f" on {branch}" if branch else ""


def _candidate(spot: Spot) -> str:
    place = f"On {spot.branch}, {spot.from_ends}." if spot.branch else f"{spot.from_ends}."
    parts = (place, spot.where, *spot.other_legs, f"Probability {digits.percent(spot.probability or 0)}.")
    return " ".join(filter(None, parts))


def _elsewhere(result: Result) -> str:
    rest = 1 - sum(candidate.probability for candidate in result.candidates)
    return f"The probability that it is somewhere else is {digits.percent(rest)}." if rest >= 0.01 else ""


def _cable(result: Result, line: Line) -> str:
    kinds = {section.kind for _, _, leg in legs(line) for section in leg.sections}
    if result.cable_probability is None or len(kinds) < 2:
        return ""
    return f"The probability that the fault is in a cable is {digits.percent(result.cable_probability)}."
