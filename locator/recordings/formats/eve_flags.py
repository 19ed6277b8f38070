"""The flags of an SEL text report: a column of one letter for each element, under a name that is written downward."""

import re

import numpy as np

from locator.recordings.formats import limits
from locator.recordings.recording import StatusChannel

ROW = re.compile(r"[\w .*<>^+-]*")
CYCLE_MARK = re.compile(r" *\[-?\d{1,4}\][ >*]*")
# A word across the top, such as 51 or Out, names the columns from there on.
GROUP = re.compile(r"\d{2,}|[A-Z][a-z]+")
COMMANDS = {"TR": "TRIP", "CL": "CLOSE"}
MOST_HEADING_LINES = 6


def flags_of(heading: list[str], rows: list[str]) -> list[StatusChannel]:
    """A channel for each column. Letters mean other things in each model, so each that appears has a channel."""
    width = max(map(len, rows), default=0)
    limits.check_count(width * len(rows), limits.MOST_CELLS, "flags")
    padded = "".join(row.ljust(width) for row in rows).encode("ascii", "replace")
    letters = np.frombuffer(padded, np.uint8).reshape(len(rows), width)
    channels = []
    for column in np.flatnonzero((letters != ord(" ")).sum(axis=0) > len(rows) / 2).tolist():
        name = _name(heading, column)
        for letter in sorted(set(letters[:, column].tobytes().decode()) - set(". ")) or ["*"]:
            states = (letters[:, column] == ord(letter)).view(np.uint8)
            channels.append(StatusChannel(name if letter == "*" else f"{name} = {letter}", states))
        limits.check_count(len(channels), limits.MOST_STATUS_CHANNELS, "status channels or more")
    return channels


def _name(heading: list[str], column: int) -> str:
    top, *lower = [line for line in heading if line.strip()] or [""]
    words = [word for word in re.finditer(r"\S+", top) if word.start() <= column]
    group = words[-1][0] if lower and words and GROUP.fullmatch(words[-1][0]) else ""
    downward = "".join(line[column : column + 1].strip() for line in (lower if group else [top, *lower]))
    if re.fullmatch(r"\d\d \d\d.*", f"{group} {downward}"):  # a device number of its own, as 79 beside 81
        group = ""
    return f"{group} {COMMANDS.get(downward, downward)}".strip() or f"Column {column + 1}"


def later_flags(lines: list[str], samples: int) -> tuple[list[StatusChannel], list[str]]:
    """The channels of the tables that follow the samples, and the lines that belong to none."""
    channels: list[StatusChannel] = []
    others: list[str] = []
    at = 0
    while at < len(lines):
        if not CYCLE_MARK.fullmatch(lines[at]):
            others.append(lines[at])
            at += 1
            continue
        heading: list[str] = []
        while others and others[-1] and len(heading) < MOST_HEADING_LINES:
            heading.insert(0, others.pop())
        rows = []
        while at < len(lines) and lines[at] and (CYCLE_MARK.fullmatch(lines[at]) or ROW.fullmatch(lines[at])):
            rows += [] if CYCLE_MARK.fullmatch(lines[at]) else [lines[at]]
            at += 1
        if len(rows) == samples:
            channels += flags_of(heading, rows)
            limits.check_count(len(channels), limits.MOST_STATUS_CHANNELS, "status channels or more")
    return channels, others
