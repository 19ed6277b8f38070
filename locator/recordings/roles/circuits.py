"""The circuits in a recording: each a set of voltages, currents or wave channels that could be the line's."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from typing import TYPE_CHECKING, Literal, cast

from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ, Recording
from locator.recordings.roles.labels import Label, label_of
from locator.recordings.roles.phases import Group, first_index, phase_groups, pole_groups
from locator.recordings.roles.residuals import pair_groups, parallel_residual, residual_of, reversed_pairs
from locator.recordings.roles.shapes import is_balanced

if TYPE_CHECKING:
    from locator.documents.event import Role
    from locator.documents.line import System

Kind = Literal["V", "I", "W"]
# From this rate up, a record is a wave recorder's and not a relay's.
SLOWEST_WAVE_RATE_HZ = 100e3


@dataclass(frozen=True)
class Circuit:
    name: str
    kind: Kind  # voltages, currents, or waves of unknown quantity
    channels: "Mapping[Role, tuple[str, ...]]"  # of its phases, poles or pairs of phases; several names are summed
    residuals: "Mapping[Role, tuple[str, ...]]" = field(default_factory=dict)  # its own if it needs one, and IP
    backwards: frozenset[str] = frozenset()  # the names of the channels to reverse
    is_unnamed: bool = False  # only the signals show that the channels are three phases

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(name for names in self.channels.values() for name in names)

    @property
    def roles(self) -> "dict[Role, tuple[str, ...]]":
        """In the form of an event's `channels`."""
        return {
            role: tuple("-" * (name in self.backwards) + name for name in names)
            for role, names in {**self.channels, **self.residuals}.items()
        }

    @property
    def completeness(self) -> tuple[int, bool]:
        """How many independent quantities it gives, and whether each is a phase that was recorded as such."""
        is_between_phases = any(len(role) == 3 for role in self.channels)
        has_residual = f"{self.kind}N" in self.residuals
        independent = (2 if is_between_phases else len(self.channels)) + has_residual
        return independent, is_between_phases if independent == 2 else not has_residual


def circuits_of(recording: Recording, system: "System | None" = None) -> tuple[Circuit, ...]:
    """In the file's order. Without a system, the channels' names and the file's frequency decide it."""
    labels = [label for at, channel in enumerate(recording.channels) if (label := label_of(at, channel))]
    labels = _without_false_pairs(labels)
    single = [label for label in labels if not label.pair]
    groups = [group for group in _groups(single, system, recording) if _is_usable(group, recording)]
    if system in ("dc", "ac1") or any("+" in group for group in groups):
        circuits = [_circuit(group, recording) for group in groups]
        return _named_apart([*circuits, *_breaker_sums(circuits)])
    spare = [label for label in single if not any(label in group.values() for group in groups)]
    parallel = tuple(recording.channels[label.index].name for label in parallel_residual(groups, spare))
    groups = sorted([*groups, *pair_groups(labels)], key=first_index)
    circuits = [_completed(group, spare, recording) for group in groups]
    named = {circuit.kind for circuit in circuits if circuit.completeness[0] > 1}
    circuits += _balanced_sets([label for label in single if label.quantity not in (*named, None)], recording)
    return _named_apart([_with_parallel(each, parallel) for each in (*circuits, *_breaker_sums(circuits))])


def _without_false_pairs(labels: list[Label]) -> list[Label]:
    """VTR, VTS and VTT, or V11, V12 and V13, differ in one place, as no set of voltages between phases does."""
    single: set[int] = set()
    for three in zip(labels, labels[1:], labels[2:], strict=False):
        if any(label.pair for label in three) and len({len(label.text) for label in three}) == 1:
            places = ("".join(letters) for letters in zip(*(label.text for label in three), strict=True))
            if [each for each in places if len(set(each)) > 1] in (["ABC"], ["123"], ["RST"], ["RYB"]):
                single.update(label.index for label in three)
    return [replace(label, pair="") if label.index in single else label for label in labels]


def _balanced_sets(labels: list[Label], recording: Recording) -> list[Circuit]:
    """Neighbours of one quantity whose signals are those of three phases."""
    circuits, at = [], 0
    while len(three := labels[at : at + 3]) == 3:
        is_run = three[2].index - three[0].index == 2 and len({label.quantity for label in three}) == 1
        if is_run and is_balanced([recording.channels[label.index] for label in three], recording):
            circuits.append(replace(_circuit(dict(zip("ABC", three, strict=True)), recording), is_unnamed=True))
            at += 2
        at += 1
    return circuits


def _completed(group: Group, spare: list[Label], recording: Recording) -> Circuit:
    """With the residual, where that gives the phases that were not recorded."""
    circuit = _circuit(group, recording)
    is_between_phases = any(label.pair for label in group.values())
    if is_between_phases:
        backwards = (recording.channels[label.index].name for label in reversed_pairs(group, recording))
        circuit = replace(circuit, backwards=frozenset(backwards))
    if (is_between_phases or len(group) == 2) and circuit.kind != "W" and (residual := residual_of(group, spare)):
        channel = recording.channels[residual.index]
        if (channel.values() < 0).any():  # else it is a magnitude, or an idle input
            return replace(circuit, residuals={cast("Role", f"{circuit.kind}N"): (channel.name,)})
    return circuit


def _with_parallel(circuit: Circuit, parallel: tuple[str, ...]) -> Circuit:
    if circuit.kind != "I" or not parallel or parallel[0] in circuit.names:
        return circuit
    return replace(circuit, residuals={**circuit.residuals, "IP": parallel})


def _groups(labels: list[Label], system: "System | None", recording: Recording) -> list[Group]:
    groups = phase_groups(labels)
    if system == "dc":
        # A wave recorder names its inputs A, B and C whatever line it watches.
        waves = [group for group in groups if all(label.quantity is None for label in group.values())]
        return _with_loners(pole_groups(labels), labels, "+") + waves
    if system == "ac1":
        lone = [{"A": next(iter(group.values()))} if len(group) == 1 else group for group in groups]
        return _with_loners(lone, labels, "A")
    if system is None and not groups:
        return [group for group in pole_groups(labels) if len(group) == 2 and not recording.frequency_hz]
    return groups


def _with_loners(groups: list[Group], labels: list[Label], conductor: str) -> list[Group]:
    """On one conductor, a quantity with no named phase or pole may be any channel of that quantity."""
    named = {label.quantity for group in groups for label in group.values()}
    loners = [label for label in labels if label.quantity not in named and (label.quantity or len(labels) == 1)]
    return groups + [{conductor: label} for label in loners]


def _is_usable(group: Group, recording: Recording) -> bool:
    """A slow channel of unknown quantity is of no use: it shows no front and gives no phasor."""
    known = next(iter(group.values())).quantity is not None
    return known or (recording.rate_hz or SLOWEST_FRONT_RATE_HZ) >= SLOWEST_FRONT_RATE_HZ


def _circuit(group: Group, recording: Recording) -> Circuit:
    kind: Kind = next(iter(group.values())).quantity or "W"
    channels = {phase: recording.channels[group[phase].index] for phase in sorted(group)}
    roles = {
        cast("Role", kind + ("A" if kind == "W" and phase == "+" else phase)): (channel.name,)
        for phase, channel in channels.items()
    }
    return Circuit(_joint_name([channel.name for channel in channels.values()]), kind, roles)


def _joint_name(names: list[str]) -> str:
    """What the names share is written once, as in "Line 1 IA, IB, IC" or "IA, IB, IC North"."""
    if len(names) == 1:
        return names[0]
    before = _shared_words(names)
    after = _shared_words([name.removeprefix(before)[::-1] for name in names])[::-1]
    return before + ", ".join(name.removeprefix(before).removesuffix(after) for name in names) + after


def _shared_words(names: list[str]) -> str:
    shared = "".join(letters[0] for letters in takewhile(lambda each: len(set(each)) == 1, zip(*names, strict=False)))
    return shared[: max(shared.rfind(separator) for separator in " _:-") + 1]


def _breaker_sums(circuits: list[Circuit]) -> list[Circuit]:
    """In a ring or breaker-and-a-half bay, the line's current is that of two breakers together."""
    currents = {circuit.names[0].upper(): circuit for circuit in circuits if circuit.kind == "I"}
    banks = [name for name in currents if re.fullmatch(r"[A-Z][15] ?- ?IA", name)]
    sums = []
    for name, first in currents.items():
        partner = re.sub(r"(?<=IA)W$", "X", name)
        partner = re.sub(r"((?:CB|BKR?|BRK|BREAKER|CT|Q|В)[ _-]?)1(?!\d)", r"\g<1>2", partner)
        # A GE relay with two banks of current inputs names them by their slots, as in F1-IA and M1-IA.
        if len(banks) == 2 and name == banks[0]:
            partner = banks[1]
        second = currents.get(partner)
        if second and second is not first and first.channels.keys() == second.channels.keys():
            channels = {role: names + second.channels[role] for role, names in first.channels.items()}
            sums.append(Circuit(f"{first.name} + {second.name}", "I", channels))
    return sums


def _named_apart(circuits: list[Circuit]) -> tuple[Circuit, ...]:
    seen: Counter[str] = Counter()
    named = []
    for circuit in circuits:
        seen[circuit.name] += 1
        named.append(
            replace(circuit, name=f"{circuit.name} ({seen[circuit.name]})") if seen[circuit.name] > 1 else circuit
        )
    return tuple(named)
