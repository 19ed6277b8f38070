"""Lessons → the line with all that they teach, and each past fault located again without its own lesson."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from locator.documents.errors import InputError
from locator.documents.event import Event
from locator.documents.learned import MOST_EVENTS, MOST_UNKNOWNS, Circuit, Learned, PastEvent, Replay
from locator.documents.line import Line
from locator.evidence.estimate import Estimate
from locator.evidence.phasors import PhasorEvidence
from locator.evidence.waves import recurring_echoes
from locator.learning import messages
from locator.learning.circuit import CircuitPool, learn_circuit
from locator.learning.duplicates import repeats
from locator.learning.lesson import Lesson, StationPhasors, place_on
from locator.learning.pooling import FEW_FAULTS, Standing
from locator.learning.studying import study
from locator.learning.values import circuit_values, wave_values
from locator.learning.waves import WavePool, learn_waves
from locator.methods.joint_fit.diagnosis import diagnose
from locator.network.place import Place

MOST_REPLAYS = 9
MOST_LETTERS = 1000


def calibrate(events: Iterable[tuple[Event, Mapping[str, bytes]]], labels: Iterable[str] = ()) -> Line:
    """The events' line, with what they teach as its `learned`. Each event comes with its files, as `locate` takes them.

    Raises `InputError` where an event cannot be read, or is of another line.
    """
    names, lessons, line = iter(labels), [], None
    for number, (event, files) in enumerate(events, 1):
        label = next(names, f"Event {number}")
        if number > MOST_EVENTS:
            raise InputError(f"A line learns from at most {MOST_EVENTS:,} events. Give the latest ones.")
        if line and _identity(event.line) != _identity(line):
            raise InputError(messages.other_line(label, event.line, lessons[0].label, line))
        line = line or event.line
        try:
            lessons.append(study(event, files, label))
        except InputError as error:
            raise InputError(f"{label}: {error}") from error
    if line is None:
        raise InputError(messages.NO_EVENTS)
    return learn(line, lessons)


def _identity(line: Line) -> object:
    return line.name, line.system, line.sections_key, sorted((each.name, each.at_km) for each in line.all_stations)


@dataclass(frozen=True, eq=False)
class _Pools:
    line: Line
    waves: WavePool | None
    circuit: CircuitPool | None


def learn(line: Line, lessons: Sequence[Lesson]) -> Line:
    """`Learned.events` are in the order of `lessons`."""
    line = line.model_copy(update={"learned": None})
    usable, reasons = _usable(line, lessons)
    by_waves = learn_waves(line, usable)
    places = {k: place for k, each in usable.items() if (place := _place(line, each, _standing(by_waves, k)))}
    pools = _Pools(line, by_waves, learn_circuit(line, usable, places))
    echoes = recurring_echoes([lesson.sightings for lesson in usable.values()])
    waves, circuit = by_waves.waves() if by_waves else None, pools.circuit.circuit() if pools.circuit else None
    notes = []
    if waves and waves.route and 100 * abs(waves.route.factor - 1) > waves.route.percent / 2:
        notes.append(messages.route_scale(line, waves.route))
    if pools.circuit and pools.circuit.pool.least_roughness() >= pools.circuit.pool.stated_roughness:
        notes.append(messages.few_faults(FEW_FAULTS))
    values = [*(wave_values(by_waves) if by_waves else ()), *(circuit_values(pools.circuit) if pools.circuit else ())]
    learned = Learned(
        sections=line.sections_key,
        circuit=circuit,
        waves=waves,
        fixed_echoes=echoes,
        values=tuple(values[:MOST_UNKNOWNS]),
        events=tuple(_past(pools, k, usable.get(k, lesson), reasons.get(k)) for k, lesson in enumerate(lessons)),
        notes=tuple(notes),
    )
    return line.model_copy(update={"learned": learned})


def _usable(line: Line, lessons: Sequence[Lesson]) -> tuple[dict[int, Lesson], dict[int, str]]:
    """The lessons that count, and why the others do not, both by their numbers."""
    key, stations = line.sections_key, {station.name for station in line.all_stations}
    reasons = {number: each.reason for number, each in enumerate(lessons) if each.reason}
    reasons |= {k: messages.OTHER_DATA for k, e in enumerate(lessons) if e.sections != key or e.stations - stations}
    numbers = [number for number in range(len(lessons)) if number not in reasons]
    usable = {number: lessons[number] for number in numbers}
    for twin, kept in repeats([lessons[number] for number in numbers]).items():
        repeat, standing = usable.pop(numbers[twin]), usable[numbers[kept]]
        reasons[numbers[twin]] = messages.repeated(standing.label)
        if standing.found_km is None:
            finding = repeat.model_dump(include={"found_km", "found_branch", "found_within_km"})
            usable[numbers[kept]] = standing.model_copy(update=finding)
    return usable, reasons


def _standing(found: WavePool | CircuitPool | None, number: int) -> Standing | None:
    return found.pool.standings[found.numbers.index(number)] if found and number in found.numbers else None


def _place(line: Line, lesson: Lesson, by_waves: Standing | None) -> Place | None:
    """Where the fault was: as the crew found it, unless the waves contradict that, or else as the waves put it."""
    if lesson.kind != "fault":
        return None
    if (found := lesson.finding(line)) and (by_waves is None or by_waves.trusts_finding or not lesson.timings):
        return found
    return place_on(line, source.km, source.within_km, source.branch) if (source := lesson.source) else None


def _past(pools: _Pools, number: int, lesson: Lesson, reason: str | None) -> PastEvent:
    by_waves, by_circuit = _standing(pools.waves, number), _standing(pools.circuit, number)
    standings = [each for each in (by_waves, by_circuit) if each]
    used = reason is None and (any(not each.is_out for each in standings) or (bool(lesson.sightings) and not standings))
    replays = tuple(_replays(pools, number, lesson))[:MOST_REPLAYS] if reason is None else ()
    reason = reason or next((messages.disagrees(each.changed) for each in standings if each.is_out), None)
    if reason is None and lesson.found_km is not None:
        judge = by_waves if lesson.timings else by_circuit
        if lesson.kind != "fault":
            reason = messages.unplaced_finding(lesson.found_km)
        elif judge and not judge.trusts_finding:
            reason = messages.wrong_finding(lesson.found_km)
    reason = reason or (None if used else messages.NOTHING_MEASURED)
    return PastEvent(
        label=lesson.label[-MOST_LETTERS:],
        kind=lesson.kind,
        used=used,
        reason=reason and reason[:MOST_LETTERS],
        found_km=lesson.found_km,
        found_branch=lesson.found_branch,
        replays=replays,
    )


def _replays(pools: _Pools, number: int, lesson: Lesson) -> Iterator[Replay]:
    """From all that recorded the fault, and where a crew found it from each relay alone too."""
    line, waves, circuit, source = pools.line, pools.waves, pools.circuit, lesson.source
    if lesson.kind != "fault":
        return
    if waves and source and number in waves.numbers and len(waves.numbers) > 1:
        stations = tuple(dict.fromkeys(f"{timing.station}'s waves" for timing in lesson.timings))
        if learned := waves.replay(waves.numbers.index(number), lesson):
            yield _replay(stations, place_on(line, source.km, 0, source.branch), learned)
    if circuit and number in circuit.numbers and len(circuit.numbers) > 1:
        others = circuit.circuit(without=circuit.numbers.index(number))
        alone = [(each,) for each in lesson.phasors if any(each.during[:6]) and lesson.found_km is not None]
        for phasors in dict.fromkeys([lesson.phasors, *alone]):
            stated, learned = (_located(line, lesson, phasors, each) for each in (None, others))
            yield _replay(tuple(each.station for each in phasors), stated, learned)


def _located(line: Line, lesson: Lesson, phasors: Sequence[StationPhasors], circuit: Circuit | None) -> Place | None:
    line = line.model_copy(update={"learned": Learned(sections=lesson.sections, circuit=circuit)})
    terminals = tuple(each.on(line) for each in phasors)
    evidence = PhasorEvidence(terminals=terminals, rated_hz=lesson.rated_hz, actual_hz=lesson.actual_hz)
    return joint.place if isinstance(joint := diagnose(line, evidence).joint, Estimate) else None


def _replay(stations: tuple[str, ...], stated: Place | None, learned: Place | None) -> Replay:
    stated = stated.seen_from(learned) if stated and learned else stated
    return Replay(
        stations=stations,
        stated_km=round(stated.distance_km, 3) if stated else None,
        learned_km=round(learned.distance_km, 3) if learned else None,
        learned_interval_km=(round(learned.interval_km[0], 3), round(learned.interval_km[1], 3)) if learned else None,
        branch=either.branch if (either := learned or stated) else None,
    )
