"""A line as a tree: each leg is a run of uniform stretches, with the things that stand between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Literal

from locator.documents.line import END_SLACK_KM, Line, Section

NodeKind = Literal["station", "capacitor", "shunt", "tee"]
# From the bus into the line. A capacitor at a station may lie on either side of the VTs, so the fit decides that.
INWARD: tuple[NodeKind, ...] = ("station", "capacitor", "shunt", "tee")


@dataclass(frozen=True)
class Node:
    """`branch` and `km` are a result's. `name` is the station's, the plant's, or that of the branch that leaves."""

    kind: NodeKind
    name: str
    km: float
    branch: str | None = None


@dataclass(frozen=True)
class Stretch:
    """Uniform line. `beyond` marks the grid past an end: -1 at the first end, and 1 at a leg's last."""

    branch: str | None
    from_km: float
    to_km: float
    section: Section
    circuits: tuple[int, ...] = ()  # the parallel circuits beside it
    beyond: int = 0


@dataclass(frozen=True)
class End:
    name: str
    branch: str | None
    km: float
    outward: int  # -1 at the first end
    metered: bool  # a station with evidence stands on it


@dataclass(frozen=True)
class Legs:
    """`steps` holds each leg from its start, the main route under None. `ends` begins with the main route's two."""

    steps: dict[str | None, tuple[Node | Stretch, ...]]
    ends: tuple[End, ...]
    tees_km: dict[str | None, float]

    @classmethod
    def of(cls, line: Line, nodes: Sequence[Node], reach_km: float) -> "Legs":
        """Past an end without a station the line is taken to go on for `reach_km`, since nothing shows its end."""
        nodes = [*nodes, *(Node("tee", branch.name, branch.from_km) for branch in line.branches)]
        metered = {(node.branch, node.km) for node in nodes if node.kind == "station"}
        first = End(end_name(line, None, 0.0), None, 0.0, -1, (None, 0.0) in metered)
        steps, ends = {}, [first]
        tees_km: dict[str | None, float] = {None: 0.0, **{branch.name: branch.from_km for branch in line.branches}}
        for name, start_km in tees_km.items():
            sections = line.branch(name).sections if name else line.sections
            end_km = line.via(name).length_km
            run = _run(line, name, start_km, end_km, sections, [node for node in nodes if node.branch == name])
            ends.append(End(end_name(line, name, end_km), name, end_km, 1, (name, end_km) in metered))
            if not ends[-1].metered:
                run.append(Stretch(name, end_km, end_km + reach_km, sections[-1], beyond=1))
            if name is None and not first.metered:
                run.insert(0, Stretch(None, -reach_km, 0.0, sections[0], beyond=-1))
            steps[name] = tuple(run)
        return cls(steps, tuple(ends), tees_km)

    def end_of(self, branch: str | None) -> End:
        return next(end for end in self.ends[1:] if end.branch == branch)

    def stretch_at(self, branch: str | None, km: float) -> Stretch:
        stretches = [step for step in self.steps[branch] if isinstance(step, Stretch) and not step.beyond]
        return next((each for each in stretches if km <= each.to_km), stretches[-1])

    def zones(self) -> list[list[Stretch]]:
        """The runs of stretches along which a fault's effect changes smoothly."""
        zones: list[list[Stretch]] = []
        for run in self.steps.values():
            zones.append([])
            for step in run:
                if isinstance(step, Stretch):
                    zones[-1].append(step)
                elif step.kind == "station" or (step.kind != "shunt" and 0 < step.km < self.end_of(step.branch).km):
                    zones.append([])
        return [zone for zone in zones if zone]


def end_name(line: Line, branch: str | None, km: float) -> str:
    """The station on an end, or words for an end that has none."""
    on_it = (station.name for station in line.via(branch).stations if abs(station.at_km - km) <= END_SLACK_KM)
    return next(on_it, f"the end of {branch}" if branch else "the last end" if km else "the first end")


def _run(
    line: Line, branch: str | None, start_km: float, end_km: float, sections: Sequence[Section], nodes: Sequence[Node]
) -> list[Node | Stretch]:
    joints_km = list(accumulate((section.length_km for section in sections[:-1]), initial=start_km))
    beside = [] if branch else [sorted((each.from_km, each.to_km)) for each in line.parallel_circuits]
    edges_km = {km for span in beside for km in span if END_SLACK_KM < km < end_km - END_SLACK_KM}
    run: list[Node | Stretch] = []
    for low_km, high_km in pairwise(sorted({*joints_km, *edges_km, *(node.km for node in nodes), end_km})):
        run += sorted((node for node in nodes if node.km == low_km), key=lambda node: INWARD.index(node.kind))
        middle_km = (low_km + high_km) / 2
        circuits = tuple(index for index, (low, high) in enumerate(beside) if low < middle_km < high)
        section = sections[sum(km < middle_km for km in joints_km) - 1]
        run.append(Stretch(branch, low_km, high_km, section, circuits))
    return run + sorted((node for node in nodes if node.km == end_km), key=lambda node: -INWARD.index(node.kind))
