"""The words for fault types, statuses and a line's ends."""

from collections.abc import Iterable

from locator.documents import END_SLACK_KM, FaultType, Line, Station, Status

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


def first_end(stations: Iterable[Station]) -> str:
    return next((station.name for station in stations if station.at_km <= END_SLACK_KM), "the first end")


def end_names(line: Line, branch: str | None = None) -> tuple[str, str]:
    """The stations at the two ends of the main route, or of the way through a branch, or words for an end with none."""
    leg = line.branch(branch) if branch else line
    last = (station.name for station in leg.stations if station.at_km >= leg.length_km - END_SLACK_KM)
    return first_end(line.stations), next(last, f"the end of {branch}" if branch else "the far end")


def leg_name(branch: str | None) -> str:
    return branch or "the main route"


def sentence(text: str) -> str:
    if not text:
        return ""
    return text[0].upper() + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")
