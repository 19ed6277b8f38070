"""Chooses the line's circuit among those in a recording, and says where that is only a guess."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import TYPE_CHECKING

import numpy as np

from locator.formats.units import electrical_unit
from locator.recording import Channel, Recording
from locator.roles.circuits import Circuit, Kind, circuits_of
from locator.roles.labels import WORD_END, WORD_START, capitals

if TYPE_CHECKING:
    from locator.event import Role
    from locator.line import System

KIND_WORDS: dict[Kind, str] = {"I": "currents", "V": "voltages", "W": "wave channels"}
# An input with nothing on it shows noise of well under this share of a connected one's swing.
IDLE_SHARE = 0.02
# Copies of the far end's signals, computed quantities, spare inputs and other plant.
NOT_THE_LINE = re.compile(
    rf"{WORD_START}(REM\d?|REMOTE|DIFF?|BIAS|RESTR\w*|SPARE|RESERVA?|UNUSED|REAT\w*|REACTOR|SYNC\w*|D[IV]Z?[ABC]"
    rf"|[IV][ABC]R\d?|DI[ABC]|I[ABC]RST|I[ABC]L|IDL[123]){WORD_END}|对侧|同步|备用|差流|РЕЗЕРB|ДИФ"
)


@dataclass(frozen=True)
class Proposal:
    circuits: tuple[Circuit, ...]  # all that a user may choose from
    chosen: tuple[Circuit, ...]  # at most one of each kind
    doubts: Mapping[Kind, str]  # for each kind whose circuit is a guess, a sentence that says so

    @property
    def channels(self) -> "dict[Role, tuple[str, ...]]":
        """The roles, in the form of an event's `channels`."""
        return {role: names for circuit in self.chosen for role, names in circuit.channels.items()}


def propose(recording: Recording, system: "System | None" = None) -> Proposal:
    """The roles that the file supports. Where several live circuits could be the line's, `doubts` says so."""
    circuits = circuits_of(recording, system)
    by_name = {channel.name: channel for channel in recording.channels}
    chosen: list[Circuit] = []
    doubts: dict[Kind, str] = {}
    for kind, words in KIND_WORDS.items():
        rivals = _rivals([circuit for circuit in circuits if circuit.kind == kind], recording, by_name)
        if not rivals or (kind == "W" and chosen and not rivals[0].name.upper().startswith("TW")):
            continue
        best, reason = _best(rivals, chosen, by_name)
        chosen.append(best)
        if len(rivals) > 1:
            doubts[kind] = (
                f"It holds {len(rivals)} sets of {words} that could be the line's, and “{best.name}” was taken, "
                f"{reason}. Confirm it or choose another."
            )
    return Proposal(circuits, tuple(chosen), doubts)


def _rivals(circuits: list[Circuit], recording: Recording, by_name: Mapping[str, Channel]) -> list[Circuit]:
    """The circuits that are left once the file's own evidence has ruled out all that it can."""
    if stated := [circuit for circuit in circuits if set(circuit.names) == set(recording.line_channels)]:
        return stated
    if len(circuits) < 2:
        return circuits
    most_phases = max(len(circuit.channels) for circuit in circuits)
    circuits = [circuit for circuit in circuits if len(circuit.channels) == most_phases]
    circuits = [each for each in circuits if not NOT_THE_LINE.search(capitals(each.names[0]))] or circuits
    swings = {name: _swing(by_name[name]) for circuit in circuits for name in circuit.names}
    least_live = IDLE_SHARE * max(swings.values())
    circuits = [circuit for circuit in circuits if _is_live(circuit, swings, least_live)] or circuits[:1]
    # A relay that records IA beside IAW and IAX has itself added up the line's current.
    totals = [each for each in circuits if re.fullmatch(r"[IV]A", each.names[0]) and f"{each.names[0]}W" in by_name]
    return totals or circuits


def _is_live(circuit: Circuit, swings: Mapping[str, float], least: float) -> bool:
    """Whether a signal is on the circuit, and on both parts of a sum."""
    parts = zip(*circuit.channels.values(), strict=True)
    return all(max(swings[name] for name in part) > least for part in parts)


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
    return max(rivals, key=lambda each: _disturbance(each, by_name)), "as the one that the event disturbs most"


def _description(circuit: Circuit, by_name: Mapping[str, Channel]) -> str:
    channel = by_name[circuit.names[0]]
    return capitals(f"{channel.name} {channel.circuit}")


def _scale(channel: Channel) -> float:
    unit = electrical_unit(channel.unit)
    return (unit.factor if unit else 1.0) * (channel.ratio or 1.0)


def _swing(channel: Channel) -> float:
    values = channel.values()
    with np.errstate(all="ignore"):
        return float(np.nan_to_num((np.fmax.reduce(values) - np.fmin.reduce(values)) * _scale(channel)))


def _disturbance(circuit: Circuit, by_name: Mapping[str, Channel]) -> float:
    """How far the largest phase's swing grows beyond that at the record's start."""
    growths = []
    for names in circuit.channels.values():
        with np.errstate(all="ignore"):
            values = np.nan_to_num(np.sum([by_name[name].values() * _scale(by_name[name]) for name in names], axis=0))
            growths.append(float(np.ptp(values) - np.ptp(values[: len(values) // 50 + 1])))
    return max(growths)
