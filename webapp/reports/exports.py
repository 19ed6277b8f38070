"""A report as JSON, as CSV and as KML. Fields and columns are only ever added within a version."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from lines import towers
from lines.tables.formulas import defused
from lines.towers import Position
from locator.documents import Interval
from webapp import wording
from webapp.analyses.models import Analysis
from webapp.reports.report import Report
from webapp.wording import digits

VERSION = 1
COLUMNS = (
    "version", "event", "line", "time", "analysis", "simulated", "row", "name", "status", "distance_km", "from_km",
    "to_km", "probability", "section", "fault_type", "cable_probability", "latitude", "longitude",
    "set_by_user", "text", "branch", "local_time", "fault_current_ka", "tripped_after_ms", "cleared_after_ms",
    "poles_opened", "dead_time_ms", "reclose", "recorded_until_ms", "recorder_km", "recorder_fault_type",
    "recorder_method", "fault_resistance_ohm",
)  # fmt: skip
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
KML_ACCENT = "ffc4483f"  # opacity, blue, green, red

Row = dict[str, object]


def as_json(analysis: Analysis, report: Report) -> dict[str, Any]:
    return {
        "version": VERSION,
        "title": str(analysis.event),
        "simulated": analysis.event.simulated,
        "analysis": analysis.number,
        "analysed_at": analysis.finished_at,
        "software_version": analysis.software_version,
        "verdict": str(wording.verdict(report.result, report.line)),
        "result": report.result.dump(),
        "event": analysis.document,
        "files": analysis.files,
    }


def as_csv(analysis: Analysis, report: Report) -> bytes:
    """One row for the verdict, then one for each candidate, method, warning and station."""
    shared: Row = {
        "version": VERSION,
        "event": str(analysis.event),
        "line": report.line.name,
        "time": report.result.time,
        "local_time": report.result.local_time,
        "analysis": analysis.number,
        "simulated": analysis.event.simulated,
    }
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS)
    writer.writeheader()
    writer.writerows({column: _cell(value) for column, value in (shared | row).items()} for row in _rows(report))
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel that it is UTF-8


def as_kml(analysis: Analysis, report: Report) -> bytes | None:
    """Each place with the stretch of line to search, and the towers there. None without coordinates."""
    line, root = report.line, Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _child(document, "name", f"{analysis.event}{' (simulated)' if analysis.event.simulated else ''}")
    nearby: dict[Position, str] = {}
    for spot in report.spots:
        if not (place := spot.position):
            continue
        distance = f"{digits.distance(spot.distance_km, spot.interval_km)} from {wording.end_names(line)[0]}"
        on_branch = f", on {spot.branch}" if spot.branch else ""
        _placemark(document, f"{spot.label}: {distance}{on_branch}", [place])
        for stretch in spot.stretches:
            if path := towers.path(stretch.route, stretch.span_km):
                leg = f" on {wording.leg_name(stretch.branch)}" if line.branches else ""
                _placemark(document, f"{spot.label}: 95 % interval{leg}", path)
            patrolled = set(stretch.towers)
            nearby |= {at: tower.name for tower, at in towers.surveyed(stretch.route) if tower in patrolled}
    if document.find("Placemark") is None:
        return None
    for place, name in nearby.items():
        _placemark(document, name, [place])
    kml: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return kml


def _rows(report: Report) -> Iterator[Row]:
    result = report.result
    yield _place(report, wording.located(result), result.branch) | {
        "row": "verdict",
        "status": result.status,
        "section": result.section,
        "fault_type": result.fault_type,
        "fault_resistance_ohm": result.fault_resistance_ohm,
        "cable_probability": result.cable_probability,
        "set_by_user": report.set_by_user,
        "text": str(wording.verdict(result, report.line)).replace("\n", " "),
    }
    for rank, candidate in enumerate(wording.ranked(result), 1):
        yield _place(report, (candidate.distance_km, candidate.interval_km), candidate.branch) | {
            "row": "candidate",
            "name": rank,
            "probability": candidate.probability,
            "section": candidate.section,
            "text": " ".join(candidate.methods),
        }
    for method in report.methods:
        yield _place(report, method.place, method.row.branch) | {
            "row": "method",
            "name": method.row.name,
            "status": "skipped" if not method.place else "used" if method.used else "not_used",
            "set_by_user": method.row.set_by_user,
            "text": method.row.skipped or " ".join(method.row.notes),
        }
    for warning in result.warnings:
        yield {"row": "warning", "text": warning}
    sentences = wording.story(result, report.line).sentences
    for station in result.stations:
        known = station.model_dump(include=set(COLUMNS))
        yield known | {"row": "station", "text": sentences.get(station.name)}


def _place(report: Report, place: tuple[float, Interval] | None, branch: str | None) -> Row:
    if place is None:
        return {}
    distance_km, (from_km, to_km) = place
    row: Row = {"distance_km": distance_km, "from_km": from_km, "to_km": to_km, "branch": branch}
    at = towers.position(report.line.via(branch), distance_km)
    return row | {"latitude": at.latitude, "longitude": at.longitude} if at else row


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return round(value, 6)
    return defused(value) if isinstance(value, str) else value


def _placemark(document: Element, name: str, places: list[Position]) -> None:
    mark = SubElement(document, "Placemark")
    _child(mark, "name", name)
    if len(places) > 1:
        stroke = SubElement(SubElement(mark, "Style"), "LineStyle")
        _child(stroke, "color", KML_ACCENT)
        _child(stroke, "width", "5")
    shape = SubElement(mark, "LineString" if len(places) > 1 else "Point")
    _child(shape, "coordinates", " ".join(f"{place.longitude:.6f},{place.latitude:.6f}" for place in places))


def _child(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = NOT_XML.sub("", text)
