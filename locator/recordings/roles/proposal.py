"""Chooses the line's circuit among those in a recording, and says where that is only a guess."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import TYPE_CHECKING

import numpy as np

from locator.recordings.recording import Channel, Recording
from locator.recordings.roles.circuits import Circuit, Kind, circuits_of
from locator.recordings.roles.derived import is_differential, is_foreign, measured_currents
from locator.recordings.roles.labels import capitals, is_magnitude
from locator.recordings.roles.shapes import NAMED_TREND, TREND, is_trend, primary

if TYPE_CHECKING:
    from locator.documents.event import Role
    from locator.documents.line import System

KIND_WORDS: dict[Kind, str] = {"I": "currents", "V": "voltages", "W": "wave channels"}
# An input with nothing on it shows noise or crosstalk: a small share of a connected one's swing, and few steps of its
# converter. A lightly loaded line is as small beside a faulted one, but smooth and finely resolved.
IDLE_SHARE = 0.05
IDLE_STEPS = 16
# A later circuit is preferred to an earlier one only if the event disturbs it this much more.
CLEARLY_MORE = 1.25


@dataclass(frozen=True)
class Proposal:
    circuits: tuple[Circuit, ...]  # all that a user may choose from
    chosen: tuple[Circuit, ...]  # at most one of each kind
    doubts: Mapping[Kind, str]  # for each kind whose circuit is a guess, a sentence that says so
    rivals: Mapping[Kind, int]  # how many circuits of each kind could be the line's
    left_out: tuple[str, ...] = ()  # for each kind that has channels but none of use, why

    @property
    def channels(self) -> "dict[Role, tuple[str, ...]]":
        """The roles, in the form of an event's `channels`."""
        return {role: names for circuit in self.chosen for role, names in circuit.roles.items()}


def propose(recording: Recording, system: "System | None" = None) -> Proposal:
    """The roles that the file supports. Where several live circuits could be the line's, `doubts` says so."""
    circuits = circuits_of(recording, system)
    by_name = {channel.name: channel for channel in recording.channels}
    chosen: list[Circuit] = []
    doubts: dict[Kind, str] = {}
    counts: dict[Kind, int] = {}
    left_out: list[str] = []
    for kind, words in KIND_WORDS.items():
        flaws = [(each, _flaw(each, circuits, recording, system)) for each in circuits if each.kind == kind]
        rivals = _rivals([circuit for circuit, flaw in flaws if not flaw], recording, by_name)
        left_out += [flaw for _, flaw in flaws[:1] if not rivals]
        if not rivals or (kind == "W" and chosen and not rivals[0].name.upper().startswith("TW")):
            continue
        own = measured_currents(rivals, circuits, recording, by_name) if kind == "I" and len(rivals) > 1 else None
        best, reason = _best(rivals, chosen, by_name)
        best, reason = own if own and own[0] is not best else (best, reason)
        chosen.append(best)
        counts[kind] = len(rivals)
        if len(rivals) > 1:
            doubts[kind] = (
                f"It holds {len(rivals)} sets of {words} that could be the line's, and “{best.name}” was taken, "
                f"{reason}. Confirm it or choose another."
            )
        elif is_foreign(best):
            doubts[kind] = f"Its only {words}, “{best.name}”, are named as if they were not this end's. Confirm them."
        elif best.is_unnamed:
            doubts[kind] = (
                f"Its {words} “{best.name}” name no phases. They are a balanced set, and were taken as A, B and C in "
                "that order. Confirm them."
            )
    if not circuits and sum(is_magnitude(channel) for channel in recording.channels) > 1:
        left_out.append(NAMED_TREND)
    return Proposal(circuits, tuple(chosen), doubts, counts, tuple(left_out))


def _flaw(circuit: Circuit, circuits: tuple[Circuit, ...], recording: Recording, system: "System | None") -> str:
    """Why the circuit cannot be the line's, if its signals show that."""
    if system in ("dc", "ac1") or circuit.kind == "W" or any(role[1] in "+-" for role in circuit.channels):
        return ""
    if is_trend([each for each in recording.channels if each.name in circuit.names], recording):
        return TREND.format(KIND_WORDS[circuit.kind])
    if is_differential(circuit, circuits, recording):
        return (
            f"“{circuit.name}” are differential currents, the sum of all ends', and were left out. "
            "Export the record with this end's own currents."
        )
    return ""


def _rivals(circuits: list[Circuit], recording: Recording, by_name: Mapping[str, Channel]) -> list[Circuit]:
    """The circuits that are left once the file's own evidence has ruled out all that it can."""
    if stated := [circuit for circuit in circuits if set(circuit.names) == set(recording.line_channels)]:
        return stated
    if len(circuits) < 2:
        return circuits
    fullest = max(circuit.completeness for circuit in circuits)
    circuits = [circuit for circuit in circuits if circuit.completeness == fullest]
    # An SEL line differential relay records its local current, the far ends' (X and Y) and the total of all.
    if {"IAL", "IAT"} <= by_name.keys():
        circuits = [circuit for circuit in circuits if circuit.names[0] not in ("IAX", "IAY", "IAT")] or circuits
    circuits = [circuit for circuit in circuits if not is_foreign(circuit)] or circuits
    swings = {name: _swing(by_name[name]) for circuit in circuits for name in circuit.names}
    small = IDLE_SHARE * max(swings.values())
    idle = {name for name, swing in swings.items() if swing <= small and _is_noise(by_name[name])}
    circuits = [circuit for circuit in circuits if _is_live(circuit, idle)] or circuits[:1]
    # SEL relays take the line's voltage on their Y inputs, and the busbar's for synchronising on Z.
    circuits = [circuit for circuit in circuits if circuit.names[0] != "VAZ"] or circuits
    # A relay that records IA beside IAW and IAX has itself added up the line's current.
    totals = [each for each in circuits if re.fullmatch(r"[IV]A", each.names[0]) and f"{each.names[0]}W" in by_name]
    return totals or circuits


def _is_live(circuit: Circuit, idle: set[str]) -> bool:
    """Whether a signal is on the circuit, and on both parts of a sum."""
    return not any(idle.issuperset(part) for part in zip(*circuit.channels.values(), strict=True))


def _is_noise(channel: Channel) -> bool:
    values = primary(channel)
    steps = np.abs(np.diff(values))
    if not steps.any():
        return True
    return bool(np.ptp(values) <= IDLE_STEPS * steps[steps > 0].min() or steps.mean() > 0.7 * values.std())


def _best(rivals: list[Circuit], chosen: list[Circuit], by_name: Mapping[str, Channel]) -> tuple[Circuit, str]:
    if len(rivals) == 1:
        return rivals[0], ""
    if rivals[0].kind == "V" and chosen:
        wanted = _description(chosen[0], by_name)
        likeness = {each.name: SequenceMatcher(None, wanted, _description(each, by_name)).ratio() for each in rivals}
        best = max(rivals, key=lambda each: round(likeness[each.name], 2))
        return best, "as the first of those named most like the currents"
    if rivals[0].kind == "V":
        return rivals[0], "as the first in the file"
    # The faulted line carries the sum of what the others feed in, so its current changes most.
    disturbances = [_disturbance(each, by_name) for each in rivals]
    best = next(
        each for each, size in zip(rivals, disturbances, strict=True) if CLEARLY_MORE * size >= max(disturbances)
    )
    return best, "as the first of those that the event disturbs most"


def _description(circuit: Circuit, by_name: Mapping[str, Channel]) -> str:
    channel = by_name[circuit.names[0]]
    return capitals(f"{channel.name} {channel.circuit}")


def _swing(channel: Channel) -> float:
    return float(np.ptp(primary(channel)))


def _disturbance(circuit: Circuit, by_name: Mapping[str, Channel]) -> float:
    """How far the largest phase's swing grows beyond that at the record's start."""
    phases = (np.sum([primary(by_name[name]) for name in names], axis=0) for names in circuit.channels.values())
    return max(float(np.ptp(values) - np.ptp(values[: len(values) // 50 + 1])) for values in phases)
