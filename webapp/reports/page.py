"""What the report's template shows of an analysis that is done."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from lines.diagram import Mark
from lines.number_format import figure
from lines.places import Place, apart_km, holds, on_leg
from webapp import wording
from webapp.analyses import traces
from webapp.events import findings
from webapp.events.models import Event
from webapp.reports import provenance
from webapp.reports.figures import lattice, methods
from webapp.reports.marks import MarksForm, set_by_user
from webapp.reports.report import Report
from webapp.reports.scopes import Scope, scopes_of
from webapp.wording import digits

log = logging.getLogger(__name__)

# The linear-fit plot is a part of the report by itself, ahead of the other methods' pictures.
LEADING_METHOD = "linear_fit"


@dataclass(frozen=True)
class KnownPlace:
    """Where the fault is known to have been, and how far the verdict is from it."""

    label: str
    distance: str
    miss: str


def context(report: Report, event: Event, bound: MarksForm | None = None) -> dict[str, Any]:
    """`bound` is a form of marks that was sent back with errors."""
    result, line, scopes = report.result, report.line, stored_scopes(report)
    forms = [bound if bound and bound.scope.key == s.key else MarksForm(report, s) for s in (scopes or {}).values()]
    words = wording.verdict(result, line)
    worked = [method for method in report.methods if method.place or method.work.exhibits]
    found = findings.found_on(event, line)
    known = {"Found by the crew": found, "Simulated at": findings.simulated_on(event, line)}
    found_marks = [Mark(found.km, label="Found by the crew", kind="found", branch=found.branch)] if found else []
    return {
        "report": report,
        "status": wording.STATUSES[result.status],
        "words": words,
        "clauses": re.split(r"(?<=,) | (?=\()", words.headline),
        "time": wording.when(result),
        "exact_time": wording.when(result, to_ms=True),
        "story": wording.story(result, line),
        "resistance": wording.resistance(result),
        "in_miles": list(_in_miles(report)) if event.line and event.line.is_in_miles else [],
        "known_places": list(_known_places(report, known)),
        "positions": [(spot, at) for spot in report.spots if (at := spot.position)],
        "user_settings": list(set_by_user(report)),
        "marks": [*report.marks, *found_marks],
        "answered": [method for method in report.methods if method.place],
        "skipped_count": sum(not method.place for method in report.methods),
        "excuses": _excuses(report),
        "offers_close_up": methods.gains_by_close_up(report),
        "has_unused": any(method.place and not method.used for method in worked),
        "folds_unused": any(method.used for method in worked),
        "worked": sorted(worked, key=lambda method: (method.row.name != LEADING_METHOD, not method.used)),
        "leading_method": LEADING_METHOD,
        "has_cable": any(section.kind == "cable" for section in line.via(report.branch).sections),
        "marks_forms": forms,
        "traces_lost": scopes is None,
        **(_lattice(report) if lattice.applies(report) else {}),
        "aligned": scopes["fast"].unsynchronised if scopes and "fast" in scopes else [],
        "facts": provenance.facts(report),
        "learning": provenance.learning(line, result),
        "tables": provenance.tables(report),
    }


def stored_scopes(report: Report) -> dict[str, Scope] | None:
    """None if the traces' file is gone. The verdict and the other figures do not need it."""
    if not report.traces:
        return {}
    try:
        with traces.opened(report.traces) as reader:
            return scopes_of(report, reader.traces)
    except OSError:
        log.warning("The traces in %s cannot be read", report.traces)
        return None


def _lattice(report: Report) -> dict[str, Any]:
    start = lattice.opening(report)
    return {
        "trial_km": f"{start.km:.3f}",
        "trial_route": report.line.via(start.branch),
        "trial_spots": [s for s in report.spots if on_leg(report.line, s.distance_km, start.branch).branch == s.branch],
        "trial_ends": wording.end_names(report.line, start.branch),
        "stations_aside": lattice.stations_aside(report),
    }


def _in_miles(report: Report) -> Iterator[tuple[str, str]]:
    first_end = wording.end_names(report.line)[0]
    for spot in report.spots:
        yield f"{spot.label}: miles from {first_end}", digits.in_miles(spot.distance_km, spot.interval_km)


def _excuses(report: Report) -> list[tuple[list[str], str]]:
    """Each reason for giving no distance, once, with the titles of the methods that gave it."""
    titles: dict[str, list[str]] = {}
    for method in report.methods:
        if not method.place:
            titles.setdefault(method.row.skipped or "", []).append(method.work.title)
    return [(sharing, wording.sentence(reason)) for reason, sharing in titles.items()]


def _known_places(report: Report, known: dict[str, Place | None]) -> Iterator[KnownPlace]:
    spot = report.spots[0] if wording.located(report.result) else None
    for label, place in known.items():
        if place is None:
            continue
        miss = ""
        if spot:
            side = "inside" if holds(report.line, spot.place, spot.interval_km, place) else "outside"
            miss = f"{digits.gap(apart_km(report.line, spot.place, place))} from the verdict, {side} its interval"
        on_branch = f" on {place.branch}" if place.branch else ""
        yield KnownPlace(label, f"{figure(round(place.km, 3), None)} km{on_branch}", miss)
