"""What a recorder noted beside the waveforms: its header, and the commands that its status channels show."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from locator.recordings.formats.cev import FILTERED
from locator.recordings.header import Header, RecorderAnswer
from locator.recordings.recording import Recording

Kind = Literal["trip", "reclose"]
NAMES: dict[Kind, re.Pattern[str]] = {
    "trip": re.compile(
        r"trip|^TP[ABC]\d?$|^3PT$|ptrc.*tr|disparo|d[eé]clench|ausl[oö]e?s|scatto|сраб|отключение|跳闸|跳出口|跳令",
        re.IGNORECASE,
    ),
    "reclose": re.compile(
        r"^(BK\dCL|CLOSE)$|\b(AR|79|auto)[ _-]?close|reclose|religa|reenganche|r[eé]enclench|апв|重合闸",
        re.IGNORECASE,
    ),
}
# A lamp, a supervision or a state that is named after a command is not that command.
NOT_A_COMMAND = re.compile(
    r"led\b|super|circuit|coil|\btcs|block|blk|blq|bloq|ready|enabl|lock|prog|init|start|strip|запрет|闭锁|充电|启动",
    re.IGNORECASE,
)
# A name that tells of no bay is a relay's word for its own line.
OWN_TRIP = re.compile(r"(general |any )?trip([ _]?(phase )?([ABC]|L[123]|3P))?|TP[ABC]|3PT", re.IGNORECASE)
MOST_COMMANDS_A_CHANNEL = 20


@dataclass(frozen=True)
class Command:
    kind: Kind
    time_s: float  # from the record's first sample. It may lie beyond the samples that could be used
    is_own: bool  # False where it may be another bay's


@dataclass(frozen=True)
class RecorderLog:
    header: Header = field(default_factory=Header)
    answers: tuple[RecorderAnswer, ...] = ()  # those of the header that are about the line's own circuit
    commands: tuple[Command, ...] = ()  # in order of time
    end_s: float = 0.0  # of the status channels
    filter_cycles: float = 0.0  # over which the recorder's filter smears each change


def log_of(recording: Recording, used: Collection[str], start_s: float) -> RecorderLog:
    """`used` names the line's channels, and `start_s` is the record's first sample on the recording's own time."""
    times_s, rate_hz = recording.sampling.times_s, recording.rate_hz or 1.0

    def time_s(sample: int) -> float:
        return float(sample / rate_hz if times_s is None else times_s[sample]) - start_s

    commands = []
    for status in recording.statuses:
        kind = next((kind for kind, pattern in NAMES.items() if pattern.search(status.name)), None)
        if kind and not NOT_A_COMMAND.search(status.name):
            states = status.values()
            rises = np.flatnonzero(states[1:] & ~states[:-1])[:MOST_COMMANDS_A_CHANNEL] + 1
            commands += [Command(kind, time_s(at), bool(OWN_TRIP.fullmatch(status.name))) for at in rises.tolist()]
    commands.sort(key=lambda command: command.time_s)
    end_s, filter_cycles = time_s(recording.samples - 1), float(FILTERED in recording.warnings)
    return RecorderLog(recording.header, _own_answers(recording, used), tuple(commands), end_s, filter_cycles)


def _own_answers(recording: Recording, used: Collection[str]) -> tuple[RecorderAnswer, ...]:
    """A recorder of several circuits answers for each by name. A name that no channel has counts if it stands alone."""
    answers = recording.header.answers

    def is_own(circuit: str) -> bool:
        named = [each for each in recording.channels if circuit in each.name or circuit in each.circuit]
        return any(each.name in used for each in named) if named else len(answers) == 1

    return tuple(answer for answer in answers if not answer.circuit or is_own(answer.circuit))
