"""Which station each recording comes from. Swapped ends mirror the distance, so a guess always says that it is one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from lines.models import Line
from lines.places import stations_in_order
from locator.documents import InputError
from locator.documents import Line as LineDocument
from locator.recordings import base_name, stem
from webapp.events.file_summary import Survey, Surveyed
from webapp.events.recorders import Memory

# A bay is named after the station that it leads to, so a name that follows one of these is not the recorder's own.
TOWARD = {"to", "line", "lt", "ll", "bay", "feeder", "nach", "vers", "para", "вл"}
# After one of these a lone letter tells apart the equipment of one station, as in "Main A" and "Main B".
LETTERED = {"phase", "main", "relay", "prot", "protection", "set", "system", "bus", "circuit", "panel"}
# Two recordings whose rates are further apart than this are different kinds of record, as a relay's and a wave's are.
LIKE_RATES = 20
SHORTEST_ABBREVIATION = 3


@dataclass(frozen=True)
class Placement:
    """`reason` is a sentence for the user."""

    station: str
    reason: str
    certain: bool


@dataclass(frozen=True)
class Clue:
    reason: str
    text: Callable[[Surveyed], str]


CLUES = (
    Clue("The recorder names this station.", lambda each: each.station),
    Clue("The file is named after this station.", lambda each: base_name(stem(each.path))),
    Clue("Its folder or archive is named after this station.", lambda each: each.path.rpartition("/")[0]),
)


def place(
    recordings: Sequence[Surveyed], line: LineDocument, memory: Memory, settled: Mapping[str, str]
) -> dict[str, Placement]:
    """A station for each recording that can be given one, by its key. `settled` holds those that a user has placed."""
    names = stations_in_order(line)
    if len(names) == 1:
        return {each.key: Placement(names[0], "", certain=True) for each in recordings}
    placed = _by_clues(recordings, names)
    placed = _by_abbreviations(recordings, names) | placed | _by_memory(recordings, memory, placed)
    placed |= {key: Placement(station, "", certain=True) for key, station in settled.items()}
    groups = _groups(recordings, len(names))
    for group in groups:
        known = [placed[each.key] for each in group if each.key in placed]
        if len({each.station for each in known}) == 1:
            beside = Placement(known[0].station, "It came with another recording of this station.", known[0].certain)
            placed = {each.key: beside for each in group} | placed
    return placed | _by_order(groups, names, placed)


def certain_entries(survey: Survey, line: Line) -> list[dict[str, Any]]:
    """Every recording's entry, for a caller who cannot be asked. Anything short of certain is refused."""
    document, memory = line.parsed(), Memory(line)
    lost = [problem for problem in survey.problems if not (survey.recordings and problem.is_paperwork)]
    if lost:
        raise InputError(" ".join(f"{problem.file}: {problem.message}" for problem in lost[:5]))
    recordings = list({each.content: each for each in reversed(survey.recordings)}.values())[::-1]
    placed = place(recordings, document, memory, {})
    if unsure := [each.path for each in recordings if each.key not in placed or not placed[each.key].certain]:
        stations = ", ".join(station.name for station in document.all_stations)
        raise InputError(
            f"Nothing settles which station recorded {', '.join(unsure)}. "
            f"List each file under `recordings` with its `station`, one of {stations}."
        )
    return [
        entry_of(each, placed[each.key].station) | memory.choices(each, placed[each.key].station) for each in recordings
    ]


def entry_of(recording: Surveyed, station: str) -> dict[str, Any]:
    return {"station": station, "file": recording.file} | ({"member": recording.member} if recording.member else {})


def named_station(text: str, names: Sequence[str]) -> str | None:
    """The one station whose name stands in the text as whole words."""
    words = _words(text)
    found: dict[str, set[int]] = {}
    for name in names:
        own = _words(name)
        misleading = TOWARD | LETTERED if len(name) == 1 else TOWARD
        # A bare number may be anything, such as part of a date.
        if own == words or any(not word.isdigit() for word in own):
            for at in range(len(words)):
                if own and words[at : at + len(own)] == own and not (at and words[at - 1] in misleading):
                    found.setdefault(name, set()).update(range(at, at + len(own)))
    whole = [name for name in found if not any(found[name] < other for other in found.values())]
    return whole[0] if len(whole) == 1 else None


def abbreviated_station(text: str, names: Sequence[str]) -> str | None:
    """The one station with a word that begins as one of the text's does: "SE_ARA2" for Araraquara."""
    stems = [word.rstrip("0123456789") for word in _words(text)]
    stems = [each for each in stems if len(each) >= SHORTEST_ABBREVIATION]
    alike = [{name for name in names if any(word.startswith(each) for word in _words(name))} for each in stems]
    singled_out = {name for found in alike if len(found) == 1 for name in found}
    return singled_out.pop() if len(singled_out) == 1 else None


def _words(text: str) -> list[str]:
    """In lower case and without accents, which recorders seldom keep."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.findall(r"[^\W_]+", plain.casefold())


def _by_clues(recordings: Sequence[Surveyed], names: Sequence[str]) -> dict[str, Placement]:
    said: dict[str, list[tuple[str, str]]] = {}
    for clue in CLUES:
        stations = _distinct(recordings, {each.key: named_station(clue.text(each), names) for each in recordings})
        for key, station in stations.items():
            said.setdefault(key, []).append((station, clue.reason))
    placed = {}
    for key, ((station, reason), *others) in said.items():
        rival = next((other for other, _ in others if other != station), None)
        doubt = f" But its file or folder is named after {rival}." if rival else ""
        placed[key] = Placement(station, reason + doubt, certain=rival is None)
    return placed


def _by_abbreviations(recordings: Sequence[Surveyed], names: Sequence[str]) -> dict[str, Placement]:
    stations = _distinct(recordings, {each.key: abbreviated_station(each.station, names) for each in recordings})
    reason = "The recorder's own name looks like this station's."
    return {key: Placement(station, reason, certain=False) for key, station in stations.items()}


def _by_memory(recordings: Sequence[Surveyed], memory: Memory, clued: Mapping[str, Placement]) -> dict[str, Placement]:
    stations = _distinct(recordings, {each.key: memory.station(each) for each in recordings})
    placed = {}
    for each in recordings:
        if station := stations.get(each.key):
            borne_out = each.key in clued and clued[each.key].station == station
            certain = borne_out or memory.tells_stations_apart(each)
            placed[each.key] = Placement(station, "This recorder was at this station before.", certain)
    return placed


def _distinct(recordings: Sequence[Surveyed], stations: Mapping[str, str | None]) -> dict[str, str]:
    """A clue that puts two look-alike recordings at one station is more likely blind to their difference."""
    counts = Counter((each.recorder, stations[each.key]) for each in recordings)
    return {
        each.key: station
        for each in recordings
        if (station := stations[each.key]) and counts[each.recorder, station] == 1
    }


def _groups(recordings: Sequence[Surveyed], most: int) -> list[list[Surveyed]]:
    """The recordings that seem to come from one place, by the station that they name or else by their folder."""
    for source in (lambda each: each.station or each.key, _folder):
        groups: dict[str, list[Surveyed]] = {}
        for each in recordings:
            groups.setdefault(source(each), []).append(each)
        pairs = (pair for group in groups.values() for pair in combinations(group, 2))
        if 1 < len(groups) <= most and not any(_alike(*pair) for pair in pairs):
            return list(groups.values())
    if len(recordings) == 2 and recordings[0].station == recordings[1].station != "" and not _alike(*recordings):
        return [list(recordings)]
    return [[each] for each in recordings]


def _folder(recording: Surveyed) -> str:
    return recording.file.rpartition("/")[0] or recording.path.rpartition("/")[0]


def _alike(first: Surveyed, second: Surveyed) -> bool:
    """Whether they are the same kind of record, as the two ends' usually are."""
    slower_hz, faster_hz = sorted((first.rate_hz or 1.0, second.rate_hz or 1.0))
    return faster_hz < LIKE_RATES * slower_hz


def _by_order(groups: list[list[Surveyed]], names: list[str], placed: Mapping[str, Placement]) -> dict[str, Placement]:
    """The groups that nothing places get the stations that are left, where their numbers allow a guess."""
    waiting = [group for group in groups if not any(each.key in placed for each in group)]
    # Files are often named by their time, so the recorders' own names give the steadier order.
    waiting.sort(key=lambda group: (not group[0].station, group[0].station))
    free = [name for name in names if name not in {each.station for each in placed.values()}]
    if len(groups) == len(waiting) == 2:
        free = [free[0], free[-1]]
    if len(waiting) != len(free):
        return {}
    others = [each for group in groups for each in group if each.key in placed]
    if len(waiting) == 1 and all(placed[each.key].certain for each in others):
        certain = any(_alike(each, other) for each in waiting[0] for other in others)
        return {each.key: Placement(free[0], "It is the only station left.", certain) for each in waiting[0]}
    reason = "Nothing names the station, so this is a guess."
    return {
        each.key: Placement(name, reason, certain=False)
        for group, name in zip(waiting, free, strict=True)
        for each in group
    }
