"""One event's recordings → its lesson. The line is taken as stated, so that nothing learned can teach itself."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from locator.documents.event import Event
from locator.documents.learned import LessonKind
from locator.documents.result import Result
from locator.evidence.bundle import Evidence
from locator.evidence.waves import unexplained_echoes
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.echo_places import Reading
from locator.learning import messages
from locator.learning.lesson import Crossing, Lesson, StationPhasors, Timing, WaveSource, place_on
from locator.network.place import Place
from locator.pipeline import weigh
from locator.recordings.preparation import prepare
from locator.verdict.location import WAVE_BASES


def study(event: Event, files: Mapping[str, bytes], label: str) -> Lesson:
    """Raises `InputError` where a file or the event cannot be used."""
    event = event.model_copy(update={"line": event.line.model_copy(update={"learned": None})})
    evidence, _, result = weigh(event, prepare(event, files))
    kind, phasors = _kind(evidence, result), evidence.phasors
    fields: dict[str, Any] = event.model_dump(include={"found_km", "found_branch", "found_within_km"})
    if kind == "unknown":
        fields["reason"] = result.reason if event.kind in ("fault", "energisation") else messages.NOT_LIVE
    else:
        fields |= _of_waves(evidence, result) | {"rated_hz": phasors.rated_hz, "actual_hz": phasors.actual_hz}
        scopes = {"fault": ("internal", "unknown"), "through_fault": ("external",)}.get(kind, ("no_fault",))
        if phasors.diagnosis.scope in scopes and phasors.diagnosis.reason and result.fault_type != "open":
            fields["phasors"] = tuple(map(StationPhasors.of, phasors.terminals))
    return Lesson(label=label, sections=event.line.sections_key, kind=kind, **fields)


def _kind(evidence: Evidence, result: Result) -> LessonKind:
    scopes = {evidence.phasors.diagnosis.scope, evidence.waves.diagnosis.scope}
    if evidence.event.kind not in ("fault", "energisation") or "wrong_line" in scopes:
        return "unknown"
    if result.status == "no_fault":
        energised = any(terminal.energised for terminal in evidence.phasors.terminals)
        return "energisation" if energised or evidence.waves.arrivals else "load"
    if result.status == "external":
        return "through_fault"
    return "fault" if result.status != "undetermined" and "external" not in scopes else "unknown"


def _of_waves(evidence: Evidence, result: Result) -> dict[str, Any]:
    waves, place = evidence.waves, _placed_by_waves(evidence, result)
    origin, source, timings = waves.origin, None, []
    if origin and (place or result.status == "external"):
        # Fronts that the verdict passed over were timed by a wrong clock.
        at = origin.route.place(origin.tau_us, origin.sigma_us)
        if place is None or _near(at, place):
            timings += [
                Timing(kind="front", station=each.name, time_us=each.recorded_us, sigma_us=each.sigma_us)
                for each in origin.agreeing
            ]
            entered = min(origin.agreeing, key=lambda each: each.recorded_us).arrival.point
            source = WaveSource(km=entered.km, within_km=0, branch=entered.branch)
    if place:
        source = WaveSource(km=place.distance_km, within_km=place.half_width_km, branch=place.branch)
        readings = (each for each in waves.readings if _near(each.route.place(each.tau_us, each.sigma_us), place))
        if reading := next(readings, None):
            timings += _round_trips(reading, waves.ends)
    fields: dict[str, Any] = {"source": source if timings or place else None, "timings": tuple(timings)}
    is_timed = sum(each.kind == "echo" for each in timings) > 1 or (timings and not place)
    if (velocity := waves.velocity) and not is_timed:
        measured = velocity.model_dump(include={"velocity_km_per_ms", "tolerance_percent"})
        fields["crossing"] = Crossing(section=velocity.sections[0], **measured)
    if result.status not in ("external", "no_fault"):
        fields["sightings"] = unexplained_echoes(evidence.line, waves.arrivals, place)
    return fields


def _round_trips(reading: Reading, ends: Sequence[Arrival]) -> Iterator[Timing]:
    """As all of a reading's echoes give them, at the stations that saw the fault's own."""
    for end in ends:
        if (predicted := reading.predicted(end.name, "fault")) and predicted.found:
            time_us = 2 * reading.route.way_us(reading.km, end.point) * (1 + reading.stretch)
            yield Timing(kind="echo", station=end.name, time_us=time_us, sigma_us=predicted.found.sigma_us)


def _placed_by_waves(evidence: Evidence, result: Result) -> Place | None:
    if result.distance_km is None or result.interval_km is None:
        return None
    half_km = (result.interval_km[1] - result.interval_km[0]) / 2
    estimates = (evidence.earlier[row.name] for row in result.methods if row.used)
    if not any(each.basis in WAVE_BASES and each.place.half_width_km < 2 * half_km for each in estimates):
        return None
    return place_on(evidence.line, result.distance_km, half_km, result.branch)


def _near(one: Place, other: Place) -> bool:
    apart_km = abs(one.seen_from(other).distance_km - other.distance_km)
    return apart_km <= 2 * (one.half_width_km + other.half_width_km)
