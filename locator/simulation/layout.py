"""What stands where: the stops along the main route, each branch and each parallel circuit, and the spans between."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Literal

from locator.documents.errors import InputError
from locator.documents.line import END_SLACK_KM, Branch, Line, ParallelCircuit, Section
from locator.simulation.circuit import Link
from locator.simulation.scenario import Bus, Fault

NEIGHBOUR = Section(kind="overhead", length_km=1.0)
# Places are kept to the millimetre, so that two which differ by rounding are one.
KM_DECIMALS = 6

Part = Literal[
    "bus", "remote", "feed", "breaker", "station", "beside", "reactor", "capacitor", "tap", "tee", "fault", "joint"
]


@dataclass(frozen=True)
class Stop:
    """Something along a conductor. `index` counts those of its kind.

    For buses and breakers it is the end: 0, 1, and from 2 each branch's. A `feed` is the source at the first or last
    end of a parallel circuit that has its own buses, and `beside` is a parallel circuit's meter at a station.
    """

    km: float
    part: Part
    index: int = 0


@dataclass(frozen=True)
class Span:
    """The first pair of points is the line's own. Any others are those of the `circuits` that are coupled to it."""

    section: Section
    length_km: float
    points: tuple[Link, ...]
    circuits: tuple[ParallelCircuit, ...] = ()


@dataclass(frozen=True)
class Layout:
    """Stop k lies between points 2k and 2k + 1."""

    stops: tuple[Stop, ...]
    links: tuple[Link, ...]
    spans: tuple[Span, ...]


def lay_out(line: Line, buses: Sequence[Bus], fault: Fault | None) -> Layout:
    circuits = _circuits(line, fault)
    route = [_main_route(line, buses, fault), *(stops for _, stops in circuits)]
    cuts_km = {stop.km for stops in route for stop in stops}
    cuts_km |= {_km(min(km, line.length_km)) for each in line.parallel_circuits for km in (each.from_km, each.to_km)}
    wires = [_cut(stops, cuts_km) for stops in route]
    wires += [_branch(line, index, buses[2 + index], fault) for index in range(len(line.branches))]
    stops = [stop for wire in wires for stop in wire]
    starts = list(accumulate(map(len, wires), initial=0))

    def point(part: Part, index: int) -> int:
        return 2 * next(k for k, stop in enumerate(stops) if (stop.part, stop.index) == (part, index))

    links = [(2 * k, 2 * k + 1) for k, stop in enumerate(stops) if stop.part != "capacitor"]
    gaps: list[dict[tuple[float, float], Link]] = [{} for _ in wires]
    for wire, start, own in zip(wires, starts, gaps, strict=False):
        for k, (before, after) in enumerate(pairwise(wire), start):
            if before.km == after.km:
                links.append((2 * k + 1, 2 * k + 2))
            else:
                own[before.km, after.km] = (2 * k + 1, 2 * k + 2)
    for k, (entries, _) in enumerate(circuits, 1):
        if entries[0].same_buses:
            links += [(point("bus", 0), 2 * starts[k]), (2 * starts[k + 1] - 1, point("bus", 1))]
    spans = _route_spans(line, gaps[0], [(entries, own) for (entries, _), own in zip(circuits, gaps[1:], strict=False)])
    for index, (branch, own) in enumerate(zip(line.branches, gaps[len(route) :], strict=True)):
        links.append((point("tee", index), 2 * starts[len(route) + index]))
        spans += [_span(branch, gap, (points,)) for gap, points in own.items()]
    return Layout(tuple(stops), tuple(links), tuple(spans))


def at_far_end(line: Line, station: str) -> bool:
    """At the last end, or at the end of its branch."""
    length_km, km = (line.branch_of(station) or line).length_km, line.station(station).at_km
    return km > length_km / 2 and km >= length_km - END_SLACK_KM


def beyond_km(line: Line, fault: Fault) -> float:
    """How far past an end of the line the fault lies."""
    return max(0.0, -fault.km, fault.km - line.via(fault.branch).length_km)


def check_place(line: Line, fault: Fault) -> None:
    if fault.branch is not None:
        if fault.branch not in (branch.name for branch in line.branches):
            raise InputError(f"The line has no branch {fault.branch!r}; put the fault on one that it has.")
        if fault.km < (tee_km := line.branch(fault.branch).from_km):
            raise InputError(f"{fault.branch} starts at {tee_km:g} km; count the fault from the line's first end.")
    if fault.circuit is not None:
        if fault.branch is not None or line.system != "ac3" or not 0 <= fault.circuit < len(line.parallel_circuits):
            raise InputError("The line has no such parallel circuit; put the fault on one that it has.")
        low_km, high_km = _reach_km(line, line.parallel_circuits[fault.circuit])
        if not low_km <= fault.km <= high_km:
            raise InputError(f"The parallel circuit runs from {low_km:g} to {high_km:g} km; put the fault there.")


def _km(km: float) -> float:
    return round(km, KM_DECIMALS)


def _reach_km(line: Line, circuit: ParallelCircuit) -> tuple[float, float]:
    low_km, high_km = (0.0, line.length_km) if circuit.same_buses else sorted((circuit.from_km, circuit.to_km))
    return _km(min(low_km, line.length_km)), _km(min(high_km, line.length_km))


def _along(line: Line, leg: Line | Branch, places: Mapping[Part, Sequence[float]]) -> list[Stop]:
    """In order. A station at the far end comes after all else there, and any other before."""
    length_km, names = _km(leg.length_km), [station.name for station in line.all_stations]
    stations = [
        Stop(length_km if at_far_end(line, each.name) else _km(each.at_km), "station", names.index(each.name))
        for each in leg.stations
    ]
    joints: dict[Part, Sequence[float]] = {"joint": list(accumulate(each.length_km for each in leg.sections[:-1]))}
    stops = [stop for stop in stations if stop.km < length_km]
    for part, kms in {**joints, **places}.items():
        stops += [Stop(min(_km(km), length_km), part, index) for index, km in enumerate(kms)]
    stops += [stop for stop in stations if stop.km >= length_km]
    return sorted(stops, key=lambda stop: stop.km)


def _plant(line: Line) -> dict[Part, Sequence[float]]:
    return {
        "reactor": [each.at_km for each in line.shunt_reactors if line.system != "dc"],
        "capacitor": [each.at_km for each in line.series_capacitors if line.system != "dc"],
    }


def _main_route(line: Line, buses: Sequence[Bus], fault: Fault | None) -> list[Stop]:
    """At each end the breaker comes first from the bus, then the station's transformers."""
    here = [fault.km] if fault and fault.branch is None and fault.circuit is None else []
    places: dict[Part, Sequence[float]] = {
        **_plant(line),
        "tap": [each.at_km for each in line.taps],
        "tee": [each.from_km for each in line.branches],
        "fault": [km for km in here if 0 <= km <= line.length_km],
    }
    first = _outward(buses[0], 0, 0.0, max((-km for km in here), default=0.0))
    last = _outward(buses[1], 1, line.length_km, max((km - line.length_km for km in here), default=0.0))
    return [*first[::-1], *_along(line, line, places), *last]


def _branch(line: Line, index: int, bus: Bus, fault: Fault | None) -> list[Stop]:
    branch = line.branches[index]
    here = [_km(fault.km - branch.from_km)] if fault and fault.branch == branch.name else []
    within = _along(line, branch, {"fault": [km for km in here if km <= branch.length_km]})
    past_km = max((km - branch.length_km for km in here), default=0.0)
    return [Stop(0.0, "joint"), *within, *_outward(bus, 2 + index, branch.length_km, past_km)]


def _outward(bus: Bus, end: int, end_km: float, fault_beyond_km: float) -> list[Stop]:
    """From a line end away from the line. The neighbour grows, where it must, to hold a fault."""
    sign = 1 if end else -1
    stops = [Stop(_km(end_km), "breaker", end), Stop(_km(end_km), "bus", end)]
    if fault_beyond_km > 0:
        stops.append(Stop(_km(end_km + sign * fault_beyond_km), "fault"))
    neighbour_km = max((*bus.neighbours_km[:1], 1.2 * fault_beyond_km))
    if neighbour_km > 0:
        stops.append(Stop(_km(end_km + sign * neighbour_km), "remote", end))
    return stops


def _circuits(line: Line, fault: Fault | None) -> list[tuple[list[ParallelCircuit], list[Stop]]]:
    """Each parallel circuit's entries and stops. Entries for a twin of one name are stretches of one circuit."""
    numbers: dict[str | int, list[int]] = defaultdict(list)
    for number, each in enumerate(line.parallel_circuits if line.system == "ac3" else ()):
        numbers[each.name if each.same_buses else number].append(number)
    circuits = []
    for own in numbers.values():
        entries = [line.parallel_circuits[number] for number in own]
        low_km, high_km = _reach_km(line, entries[0])
        places = _plant(line) if entries[0].same_buses else {}
        places["fault"] = [fault.km] if fault and fault.circuit in own else []
        stops = [
            replace(stop, part="beside") if stop.part == "station" else stop
            for stop in _along(line, line, places)
            if low_km <= stop.km <= high_km
        ]
        end: Part = "joint" if entries[0].same_buses else "feed"
        circuits.append((entries, [Stop(low_km, end, 0), *stops, Stop(high_km, end, 1)]))
    return circuits


def _cut(stops: Sequence[Stop], cuts_km: set[float]) -> list[Stop]:
    """Circuits that run side by side are cut at the same places."""
    fresh = [km for km in cuts_km - {stop.km for stop in stops} if stops[0].km < km < stops[-1].km]
    return sorted([*stops, *(Stop(km, "joint") for km in fresh)], key=lambda stop: stop.km)


def _route_spans(
    line: Line,
    gaps: Mapping[tuple[float, float], Link],
    beside: Sequence[tuple[Sequence[ParallelCircuit], Mapping[tuple[float, float], Link]]],
) -> list[Span]:
    spans = []
    for gap, points in gaps.items():
        coupled: dict[Link, ParallelCircuit] = {}
        for entries, own in beside:
            near = [each for each in entries if (sum(gap) / 2 - each.from_km) * (sum(gap) / 2 - each.to_km) < 0]
            if near and gap in own:
                coupled[own[gap]] = near[0]
            elif gap in own:
                spans.append(_span(line, gap, (own[gap],)))
        spans.append(replace(_span(line, gap, (points, *coupled)), circuits=tuple(coupled.values())))
    return spans


def _span(leg: Line | Branch, gap: tuple[float, float], points: tuple[Link, ...]) -> Span:
    middle_km = sum(gap) / 2
    ends_km = accumulate(section.length_km for section in leg.sections)
    section = next((each for each, km in zip(leg.sections, ends_km, strict=True) if 0 < middle_km < km), NEIGHBOUR)
    # Sections of one make then share their constants.
    return Span(section.model_copy(update={"name": "", "length_km": 1.0}), gap[1] - gap[0], points)
