"""What the report's template shows of an analysis that is done."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.utils.dateparse import parse_datetime

from lines import towers
from lines.diagram import Mark
from lines.number_format import figure
from webapp import wording
from webapp.analyses import traces
from webapp.events.models import Event
from webapp.reports import provenance
from webapp.reports.figures import lattice, methods
from webapp.reports.marks import MarksForm
from webapp.reports.report import Report
from webapp.reports.scopes import Scope, scopes_of
from webapp.wording import digits

log = logging.getLogger(__name__)

# From this probability of a cable fault, the page warns against reclosing: it is what a 95 % interval leaves over.
CABLE_WARNING_FROM = 0.05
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
    return {
        "report": report,
        "status": wording.STATUSES[result.status],
        "words": words,
        "clauses": re.split(r"(?<=,) | (?=\()", words.headline),
        "time": _time(result.time),
        "cable_warning": (result.cable_probability or 0) >= CABLE_WARNING_FROM,
        "resistance": _resistance(report),
        "in_miles": list(_in_miles(report)) if event.line and event.line.is_in_miles else [],
        "known_places": list(_known_places(report, event)),
        "positions": [(spot, at) for spot in report.spots if (at := towers.position(line, spot.distance_km))],
        "user_settings": list(_user_settings(report)),
        "marks": _marks(report, event),
        "answered": [method for method in report.methods if method.place],
        "skipped_count": sum(not method.place for method in report.methods),
        "excuses": _excuses(report),
        "offers_close_up": methods.gains_by_close_up(report),
        "has_unused": any(method.place and not method.used for method in worked),
        "folds_unused": any(method.used for method in worked),
        "worked": sorted(worked, key=lambda method: (method.row.name != LEADING_METHOD, not method.used)),
        "leading_method": LEADING_METHOD,
        "has_cable": any(section.kind == "cable" for section in line.sections),
        "marks_forms": forms,
        "traces_lost": scopes is None,
        "trial_km": f"{lattice.opening_km(report):.3f}" if lattice.applies(report) else None,
        "aligned": scopes["fast"].unsynchronised if scopes and "fast" in scopes else [],
        "facts": provenance.facts(report.event),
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


def _time(stated: str | None) -> datetime | None:
    try:
        return parse_datetime(stated or "")
    except ValueError:
        return None


def _resistance(report: Report) -> str:
    ohm = report.result.fault_resistance_ohm
    if ohm is None or not report.spots:
        return ""
    return "under 1 Ω" if ohm < 1 else f"about {digits.significant(ohm, 2)} Ω"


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


def _known(event: Event) -> dict[str, float]:
    places = {"Found by the crew": event.found_km, "Simulated at": event.simulated_km}
    return {label: km for label, km in places.items() if km is not None}


def _known_places(report: Report, event: Event) -> Iterator[KnownPlace]:
    place = wording.located(report.result)
    for label, km in _known(event).items():
        miss = ""
        if place:
            off_km, (low_km, high_km) = abs(place[0] - km), place[1]
            off = f"{1e3 * off_km:.0f} m" if off_km < 1 else f"{off_km:.1f} km"
            miss = f"{off} from the verdict, {'inside' if low_km <= km <= high_km else 'outside'} its interval"
        yield KnownPlace(label, f"{figure(round(km, 3), None)} km", miss)


def _user_settings(report: Report) -> Iterator[tuple[int, str]]:
    """Each recording that has marks set by the user, with them in words."""
    for index, entry in enumerate(report.event.recordings):
        named = zip(("first", "second"), entry.picks_us, strict=False)
        marks = [f"{order} front at {figure(round(time_us, 3), None)} µs" for order, time_us in named]
        if entry.window_ms:
            marks.append("phasor window from {:.2f} to {:.2f} ms".format(*entry.window_ms))
        if marks:
            yield index, f"{entry.station}'s {' and '.join(marks)}, counted from the recording's first sample."


def _marks(report: Report, event: Event) -> list[Mark]:
    marks = []
    for rank, spot in enumerate(report.spots, 1):
        label = digits.km(spot.distance_km, spot.interval_km)
        if report.result.status == "located":
            marks.append(Mark(spot.distance_km, spot.interval_km, label, "fault"))
        else:
            marks.append(Mark(spot.distance_km, spot.interval_km, f"{rank}: {label}", "candidate"))
    if event.found_km is not None and event.found_km <= report.line.length_km:
        marks.append(Mark(event.found_km, label="Found by the crew", kind="found"))
    return marks
