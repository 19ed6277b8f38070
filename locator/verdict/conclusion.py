"""The result document, from the diagnoses and the methods' answers."""

from collections.abc import Mapping, Sequence
from typing import Any

from locator.documents.line import Line
from locator.documents.result import Candidate, FaultType, Interval, MethodRow, Result
from locator.evidence.bundle import Evidence
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.likelihood import discord
from locator.evidence.waves.clock_alignment import duration
from locator.network.place import Place
from locator.network.route import Route
from locator.recordings.station_record import Record
from locator.verdict.choosing import SAME_PLACE
from locator.verdict.location import Location, leg_of, locate_among

# Candidates are worth listing once they hold this much probability together.
WORTH_LISTING = 0.5
# Tenths of a metre: finer than any method, so that rounding never counts.
DECIMALS_KM = 4
# No two time zones are further apart.
WIDEST_ZONES_NS = 27 * 3600 * 10**9


def draw_verdict(evidence: Evidence, answers: Mapping[str, Estimate | Skipped], titles: Mapping[str, str]) -> Result:
    route = evidence.route
    estimates = {name: answer for name, answer in answers.items() if isinstance(answer, Estimate)}
    diagnoses = (evidence.phasors.diagnosis, evidence.waves.diagnosis)
    location = (
        locate_among(route, estimates, titles, evidence.waves.misfit_us) if estimates else Location(None, (), None)
    )
    fields = _conclusion(evidence, location, answers, titles)
    on_line = fields["status"] not in ("external", "no_fault")
    place = location.place if fields["status"] == "located" else None
    used = [name for name, estimate in estimates.items() if place and discord(place, estimate.place) <= SAME_PLACE]

    warnings = [*(location.warnings if on_line else ())]
    warnings += [warning for diagnosis in reversed(diagnoses) for warning in diagnosis.warnings]
    warnings += [warning for estimate in estimates.values() for warning in estimate.warnings]
    warnings += _date_warnings(evidence.records)
    warnings += [warning for record in evidence.records for warning in record.warnings]
    resistances = [estimates[name].fault_resistance_ohm for name in used]
    velocities = [evidence.waves.velocity, *(estimate.velocity for estimate in estimates.values())]
    return Result(
        **fields,
        fault_type=_fault_type(diagnoses, estimates) if on_line else None,
        fault_resistance_ohm=next((ohms for ohms in resistances if ohms is not None), None),
        methods=tuple(_row(name, answer, name in used) for name, answer in answers.items()),
        measured_velocity=next((velocity for velocity in velocities if velocity), None),
        learned_from=_learned_from(evidence.line),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _learned_from(line: Line) -> int:
    """An edit of the sections leaves only the stations' own values, which is too little to count."""
    applies = line.learned is not None and line.learned.sections == line.sections_key
    return sum(event.used for event in line.learned.events) if line.learned and applies else 0


def _conclusion(
    evidence: Evidence, location: Location, answers: Mapping[str, Estimate | Skipped], titles: Mapping[str, str]
) -> dict[str, Any]:
    """The status, and the fields that go with it."""
    route, phasors, waves = evidence.route, evidence.phasors.diagnosis, evidence.waves.diagnosis
    if misfits := [each.reason for each in (phasors, waves) if each.scope == "wrong_line"]:
        return {"status": "undetermined", "reason": " ".join(misfits)}
    inside = [each for each in (phasors, waves) if each.scope == "internal"]
    outside = [each for each in (waves, phasors) if each.scope == "external"]
    outside += [each for each in (phasors, waves) if each.scope == "no_fault"]
    if evidence.event.kind == "energisation" and not inside:
        return {"status": "no_fault", "reason": waves.reason or "The event is an energisation, and no fault shows."}
    # Fast records that show nothing may simply have missed the fault, so they deny nothing that phasors show.
    if waves.scope == "no_fault" and (inside or location.place):
        outside.remove(waves)
    if outside and not inside:
        return {"status": outside[0].scope, "reason": outside[0].reason}

    places = (location.place,) if location.place else location.candidates
    listed = {
        "candidates": _candidates(route, places, answers),
        "cable_probability": _rounded(location.cable_probability),
    }
    if outside:
        reason = (
            f"The evidence disagrees on whether the fault is on this line. {inside[0].reason} {outside[0].reason} "
            "Check that all the records are of one event, and the CTs' polarity."
        )
        return {"status": "ambiguous" if places else "undetermined", "reason": reason, **listed}
    if location.place:
        return _located(route, location.place, location, titles)
    advice = [answer.advice for answer in answers.values() if isinstance(answer, Skipped) and answer.advice]
    if sum(place.probability for place in places) >= WORTH_LISTING:
        doubt = "The evidence allows more than one place." if len(places) > 1 else "One place fits, but not surely."
        return {"status": "ambiguous", "reason": f"{doubt} {_remedy(evidence)}", **listed}
    said = [each.reason for each in (phasors, waves) if each.reason]
    reason = " ".join(dict.fromkeys(["No method could place the fault.", *said, *(advice or [_remedy(evidence)])]))
    return {"status": "undetermined", "reason": reason}


def _located(route: Route, place: Place, location: Location, titles: Mapping[str, str]) -> dict[str, Any]:
    route = leg_of(route, place)
    index = route.section_index(place.distance_km)
    reason = "Several nearby places fit, and the interval covers them."
    if location.source:
        reason = f"The distance and its interval come from the method “{titles[location.source]}”."
    if location.source and (echo := location.echo):
        reason = (
            f"The interval comes from the method “{titles[location.source]}”. Look first at {echo.distance_km:.1f} km "
            f"(± {echo.half_width_km:.1f} km): an echo gives that place a chance of {100 * echo.probability:.0f} %."
        )
    return {
        "status": "located",
        "reason": reason,
        "distance_km": round(place.distance_km, DECIMALS_KM),
        "interval_km": _interval(place),
        "branch": place.branch,
        "section": route.line.section_name(index),
        "section_kind": route.line.sections[index].kind,
        "cable_probability": _rounded(location.cable_probability),
    }


def _date_warnings(records: Sequence[Record]) -> list[str]:
    dated = sorted((record.start_ns, record.entry.file) for record in records if record.start_ns is not None)
    if not dated or (apart_ns := dated[-1][0] - dated[0][0]) <= WIDEST_ZONES_NS:
        return []
    files = f"{dated[0][1]} and {dated[-1][1]}"
    return [f"{files} are dated {duration(apart_ns / 1e3)} apart. Check that they are of one event."]


def _remedy(evidence: Evidence) -> str:
    stations = {record.station.name for record in evidence.records} | {a.name for a in evidence.waves.arrivals}
    if evidence.event.kind != "fault":
        return "A second test, from the other end, would settle it."
    if len(stations) < 2:
        return "A record from the other end would settle it."
    if evidence.waves.arrivals and not evidence.phasors.inception_us:
        return "Check that this is the right line. The relays' records of this fault would settle it."
    return "Check each recording's station and channels, and the line's data."


def _candidates(
    route: Route, places: tuple[Place, ...], answers: Mapping[str, Estimate | Skipped]
) -> tuple[Candidate, ...]:
    named = {name: answer.place for name, answer in answers.items() if isinstance(answer, Estimate)}
    return tuple(
        Candidate(
            distance_km=round(place.distance_km, DECIMALS_KM),
            interval_km=_interval(place),
            probability=round(place.probability, 3),
            branch=place.branch,
            section=(leg := leg_of(route, place)).line.section_name(leg.section_index(place.distance_km)),
            methods=tuple(name for name, other in named.items() if discord(place, other) <= SAME_PLACE),
        )
        for place in places
    )


def _fault_type(diagnoses: tuple[Diagnosis, Diagnosis], estimates: Mapping[str, Estimate]) -> FaultType | None:
    """Phasors watch the fault for cycles and waves for a millisecond, so phasors come first."""
    kinds = [
        diagnoses[0].fault_type,
        *(estimate.fault_type for estimate in estimates.values()),
        diagnoses[1].fault_type,
    ]
    return next((kind for kind in kinds if kind), None)


def _row(name: str, answer: Estimate | Skipped, used: bool) -> MethodRow:
    if isinstance(answer, Skipped):
        return MethodRow(name=name, skipped=answer.reason)
    return MethodRow(
        name=name,
        distance_km=round(answer.place.distance_km, DECIMALS_KM),
        interval_km=_interval(answer.place),
        branch=answer.place.branch,
        used=used,
        set_by_user=answer.set_by_user,
        notes=answer.notes,
    )


def _interval(place: Place) -> Interval:
    step_km = 10.0**-DECIMALS_KM
    low_km, high_km = place.interval_km
    return max(0.0, round(low_km - step_km / 2, DECIMALS_KM)), round(high_km + 0.499 * step_km, DECIMALS_KM)


def _rounded(probability: float | None) -> float | None:
    return None if probability is None else round(probability, 4)
