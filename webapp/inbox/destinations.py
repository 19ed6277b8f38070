"""Which lines and stations a recording is evidence for: by its folders, else by its recorder."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from lines.models import Line
from locator.documents import InputError
from webapp.events import proposals
from webapp.events.file_summary import Circuit, Surveyed
from webapp.events.models import Recorder
from webapp.events.recorders import Memory
from webapp.inbox.folders import LineFolders, fitting
from webapp.inbox.models import Arrival

# A line's bay may also record a reactor or a second breaker. Then the reader's choice stands, with its warning.
MOST_SETS_OF_ONE_BAY = 2
# Here a bay's name may well be "to" the far station, which `named_station` would pass over.
TOWARD = re.compile(rf"(?<![^\W_])({'|'.join(proposals.TOWARD)})(?![^\W_])", re.IGNORECASE)
ONCE = "Place it once, and the recorder's next files will follow."


@dataclass(frozen=True)
class Destination:
    """`choices` are the lasting fields of the recording's entry, such as its channels."""

    line: Line
    station: str
    choices: dict[str, Any]


def destinations(arrival: Arrival, recording: Surveyed, folders: LineFolders) -> list[Destination]:
    """Raises `InputError`, with the reason and the remedy, where a person must decide."""
    lines = [arrival.line] if arrival.line else folders.lines(arrival.line_folder) if arrival.line_folder else []
    if len(lines) > 1:
        names = " and ".join(f"“{line}”" for line in lines[:3])
        raise InputError(f"The folder “{arrival.line_folder}” fits {len(lines)} lines: {names}. Rename one of them.")
    known = list(_remembered(recording))
    if not lines:
        return _by_recorder(arrival, recording, known)
    own = at_station(lines[0], _station(arrival, recording, lines[0]), recording)
    # A recorder of several bays lies in one line's folder, and serves the others by other channels.
    others = [each for each in known if each.line != own.line and _chosen_currents(each)]
    others = [each for each in others if not _currents(each, recording) & _currents(own, recording)]
    return [own, *others] if not _clash(others, recording) else [own]


def at_station(line: Line, station: str, recording: Surveyed) -> Destination:
    """With the channels that were chosen before. Where the file has several lines' currents, their names may tell."""
    destination = Destination(line, station, Memory(line).choices(recording, station))
    rivals = rival_currents(recording, line)
    if not rivals or _chosen_currents(destination):
        return destination
    document = line.parsed()
    own_names = [line.name, *(each.name for each in document.all_stations if each.name != station)]
    named = [each for each in rivals if any(_mentions(each, name) for name in own_names)]
    if len(named) == 1:
        return Destination(line, station, with_circuits(destination.choices, named[0]))
    count = recording.wiring[document.system].rival_currents
    if count > MOST_SETS_OF_ONE_BAY or Recorder.objects.filter(signature=recording.recorder).exclude(line=line):
        raise InputError(f"It holds {len(rivals)} sets of currents, and nothing says which is that of {line}. {ONCE}")
    return destination


def rival_currents(recording: Surveyed, line: Line) -> list[Circuit]:
    wiring = recording.wiring[line.document.get("system", "ac3")]
    circuits = wiring.of_kind("I")
    return circuits if "I" in wiring.doubted and len(circuits) > 1 else []


def with_circuits(choices: dict[str, Any], *circuits: Circuit) -> dict[str, Any]:
    roles = {role: list(names) for circuit in circuits for role, names in circuit.channels.items()}
    return {**choices, "channels": {**choices.get("channels", {}), **roles}} if roles else choices


def _mentions(circuit: Circuit, name: str) -> bool:
    """As whole words. A short name, such as station A, could be a phase."""
    text = " ".join((circuit.name, *(each for names in circuit.channels.values() for each in names)))
    return (
        len(name) >= proposals.SHORTEST_ABBREVIATION and proposals.named_station(TOWARD.sub(" ", text), [name]) == name
    )


def _station(arrival: Arrival, recording: Surveyed, line: Line) -> str:
    document, memory = line.parsed(), Memory(line)
    names = [station.name for station in document.all_stations]
    fits = fitting(arrival.station_folder, names) if arrival.station_folder else []
    if arrival.line and arrival.station_folder in names:
        return arrival.station_folder
    if len(fits) > 1:
        raise InputError(f"The folder “{arrival.station_folder}” fits {' and '.join(fits)}. Rename one of them.")
    if fits:
        return fits[0]
    placement = proposals.place([recording], document, memory, {}).get(recording.key)
    if placement and (placement.certain or (recording.station and placement.station == memory.station(recording))):
        return placement.station
    lead = f"{line} has no station “{arrival.station_folder}”" if arrival.station_folder else "No station is given"
    raise InputError(f"{lead}, and the recorder is not known. Its stations are {', '.join(names[:10])}. {ONCE}")


def _by_recorder(arrival: Arrival, recording: Surveyed, known: list[Destination]) -> list[Destination]:
    lead = f"No line is named “{arrival.line_folder}”" if arrival.line_folder else "It is in no line's folder"
    if not (recording.station or recording.device):
        raise InputError(f"{lead}, and its recorder gives no name. Move it to its station's folder, or place it.")
    if not known:
        raise InputError(f"{lead}, and its recorder is not known. {ONCE}")
    if clash := _clash(known, recording):
        places = " and at ".join(f"{each.station} on {each.line}" for each in clash)
        raise InputError(f"{lead}, and recorders at {places} look alike. Move it to its station's folder, or place it.")
    return [at_station(each.line, each.station, recording) for each in known]


def _remembered(recording: Surveyed) -> Iterator[Destination]:
    if recording.station or recording.device:
        # Only a recorder of several circuits can serve several lines, so for any other two rows say enough.
        circuits = max(len(wiring.circuits) for wiring in recording.wiring.values())
        for each in Recorder.objects.filter(signature=recording.recorder).select_related("line")[: circuits + 1]:
            legs = (each.line.document, *each.line.document.get("branches", ()))
            if any(station["name"] == each.station for leg in legs for station in leg.get("stations", ())):
                yield Destination(each.line, each.station, each.choices)


def _clash(known: list[Destination], recording: Surveyed) -> tuple[Destination, Destination] | None:
    """Two places that would use the same currents are two recorders with one header."""
    for one, other in combinations(known, 2):
        ours, theirs = _currents(one, recording), _currents(other, recording)
        if one.line == other.line or ours & theirs or not (ours and theirs):
            return one, other
    return None


def _chosen_currents(destination: Destination) -> set[str]:
    """A parallel circuit's current is left out, since it is rightly another line's."""
    chosen = [names for role, names in destination.choices.get("channels", {}).items() if _is_own_current(role)]
    return {name.lstrip("-") for names in chosen if names for name in ([names] if isinstance(names, str) else names)}


def _currents(destination: Destination, recording: Surveyed) -> set[str]:
    proposed = recording.wiring[destination.line.document.get("system", "ac3")].proposed
    return _chosen_currents(destination) or {n for role in proposed if _is_own_current(role) for n in proposed[role]}


def _is_own_current(role: str) -> bool:
    return role[0] in "IW" and role != "IP"
