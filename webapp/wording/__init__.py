"""The verdict in words. Nothing here needs Django, so the command line shares it."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from lines import towers
from locator.documents import END_SLACK_KM, Candidate, FaultType, Interval, Line, Result, Status, Tower
from webapp.wording import digits

FAULT_TYPES: dict[FaultType, str] = {
    "AG": "Phase A to earth",
    "BG": "Phase B to earth",
    "CG": "Phase C to earth",
    "AB": "Phase A to phase B",
    "BC": "Phase B to phase C",
    "CA": "Phase C to phase A",
    "ABG": "Phases A and B to earth",
    "BCG": "Phases B and C to earth",
    "CAG": "Phases C and A to earth",
    "ABC": "Three-phase fault",
    "PG": "Positive pole to earth",
    "NG": "Negative pole to earth",
    "PN": "Pole to pole",
    "open": "Open conductor",
}
STATUSES: dict[Status, str] = {
    "located": "Located",
    "ambiguous": "Ambiguous",
    "external": "External",
    "no_fault": "No fault",
    "undetermined": "Undetermined",
    "error": "Error",
}
HEADLINES: dict[Status, str] = {
    "external": "The fault is not on this line",
    "no_fault": "The evidence shows no fault",
    "undetermined": "The evidence does not give a place",
    "error": "The event could not be analysed",
}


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
    reason, cable = sentence(reason), _cable(result, line)
    if result.status == "ambiguous" and result.candidates:
        candidates = tuple(_candidate(candidate, line) for candidate in ranked(result))
        return Words(f"{summary(result)}.", where=_elsewhere(result), cable=cable, reason=reason, candidates=candidates)
    if place := located(result):
        return Words(
            f"{_fault(result)}, {_from_ends(*place, line)}.",
            where=_where(*place, result.section, line),
            search=" ".join(filter(None, [_reach(*place, result.section, line), _search(*place, line)])),
            cable=cable,
            reason=reason,
        )
    return Words(f"{summary(result)}.", cable=cable, reason=reason)


def summary(result: Result) -> str:
    """A few words for a list: "Phase B to earth, 84.1 km (± 0.3 km)"."""
    if place := located(result):
        return f"{_fault(result)}, {digits.distance(*place)}"
    if result.status == "ambiguous" and result.candidates:
        count = len(result.candidates)
        return f"{_fault(result)}, " + (f"at one of {count} places" if count > 1 else "at an uncertain place")
    if result.status == "undetermined" and result.fault_type:
        return f"{_fault(result)}, at a place that the evidence does not give"
    return HEADLINES.get(result.status, HEADLINES["undetermined"])


def located(result: Result) -> tuple[float, Interval] | None:
    """The distance and its interval, only where the verdict stands by them."""
    if result.status == "located" and result.distance_km is not None and result.interval_km is not None:
        return result.distance_km, result.interval_km
    return None


def ranked(result: Result) -> list[Candidate]:
    return sorted(result.candidates, key=lambda candidate: -candidate.probability)


def end_names(line: Line) -> tuple[str, str]:
    """The stations at the line's two ends, or words for an end that has none."""
    first = (station.name for station in line.stations if station.at_km <= END_SLACK_KM)
    last = (station.name for station in line.stations if station.at_km >= line.length_km - END_SLACK_KM)
    return next(first, "the first end"), next(last, "the far end")


def sentence(text: str) -> str:
    if not text:
        return ""
    return text[0].upper() + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")


def _fault(result: Result) -> str:
    return FAULT_TYPES[result.fault_type] if result.fault_type else "Fault"


def _from_ends(distance_km: float, interval_km: Interval, line: Line) -> str:
    first, last = end_names(line)
    near, far = digits.km(distance_km, interval_km), digits.km(line.length_km - distance_km, interval_km)
    return f"{near} from {first} ({digits.margin(distance_km, interval_km)}), {far} from {last}"


def _candidate(candidate: Candidate, line: Line) -> str:
    place = _from_ends(candidate.distance_km, candidate.interval_km, line)
    where = _where(candidate.distance_km, candidate.interval_km, candidate.section, line)
    return f"{place}. {where} Probability {digits.percent(candidate.probability)}.".replace("  ", " ")


def _elsewhere(result: Result) -> str:
    rest = 1 - sum(candidate.probability for candidate in result.candidates)
    return f"The probability that it is somewhere else is {digits.percent(rest)}." if rest >= 0.01 else ""


def _where(distance_km: float, interval_km: Interval, section_name: str | None, line: Line) -> str:
    index = _section_index(distance_km, section_name, line)
    section = line.sections[index]
    kind = "" if section.kind in section.name.lower() else f"{section.kind} "
    parts = [f"{kind}section {line.section_name(index)}" if len(line.sections) > 1 else ""]
    match towers.around(line, (distance_km, distance_km)):
        case (Tower() as before, Tower() as after):
            parts.append(f"between {_named(line, before, after)}")
        case (Tower() as before, None):
            parts.append(f"beyond {_named(line, before)}")
        case (None, Tower() as after):
            parts.append(f"before {_named(line, after)}")
        case _:
            parts.append(_from_nearest_station(distance_km, interval_km, line))
    return sentence(", ".join(filter(None, parts)))


def _from_nearest_station(distance_km: float, interval_km: Interval, line: Line) -> str:
    """A crew sets out from there. The headline has it already if it is at an end."""
    station = min(line.stations, key=lambda station: abs(station.at_km - distance_km))
    if station.name in end_names(line):
        return ""
    toward = end_names(line)[distance_km > station.at_km]
    return f"{digits.km(abs(distance_km - station.at_km), interval_km)} from {station.name} toward {toward}"


def _reach(distance_km: float, interval_km: Interval, section_name: str | None, line: Line) -> str:
    """Naming one section would claim too much where the interval holds a part of others."""
    own = _section_index(distance_km, section_name, line)
    joints_km = [0, *accumulate(section.length_km for section in line.sections)]
    others = [
        line.section_name(index)
        for index, (from_km, to_km) in enumerate(pairwise(joints_km))
        if index != own and min(to_km, interval_km[1]) - max(from_km, interval_km[0]) > END_SLACK_KM
    ]
    if len(others) > 2:
        return f"The interval reaches into {len(others)} other sections."
    return f"The interval reaches into section{'s' * (len(others) - 1)} {' and '.join(others)}." if others else ""


def _search(distance_km: float, interval_km: Interval, line: Line) -> str:
    before, after = enclosing = towers.around(line, interval_km)
    if enclosing == towers.around(line, (distance_km, distance_km)):
        return ""
    first, last = end_names(line)
    return f"Search from {_named(line, before) if before else first} to {_named(line, after) if after else last}."


def _cable(result: Result, line: Line) -> str:
    if result.cable_probability is None or len({section.kind for section in line.sections}) < 2:
        return ""
    return f"The probability that the fault is in a cable is {digits.percent(result.cable_probability)}."


def _section_index(distance_km: float, section_name: str | None, line: Line) -> int:
    """The section that holds a distance. At a joint, the name that the verdict gave decides."""
    misses, start_km = [], 0.0
    for index, section in enumerate(line.sections):
        end_km = start_km + section.length_km
        outside_km = max(start_km - distance_km, distance_km - end_km, 0)
        misses.append((outside_km > END_SLACK_KM, line.section_name(index) != section_name, outside_km, index))
        start_km = end_km
    return min(misses)[-1]


def _named(line: Line, *marks: Tower) -> str:
    """ "towers 212 and 213". Names that are more than a number, such as "Joint 4", speak for themselves."""
    names = " and ".join(mark.name for mark in marks)
    if not all(mark.name[0].isdigit() for mark in marks):
        return names
    kinds = {line.sections[_section_index(mark.at_km, None, line)].kind for mark in marks}
    return f"{'joint' if kinds == {'cable'} else 'tower'}{'s' if len(marks) > 1 else ''} {names}"
