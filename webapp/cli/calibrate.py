"""`faultline calibrate`: what a line's earlier events teach, with no database."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import locator
from locator.documents import Event, InputError, Learned, Replay
from locator.recordings import load_event


def run(options: Namespace) -> int:
    try:
        line = locator.calibrate(map(_loaded, options.events), map(str, options.events))
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    assert line.learned is not None
    if options.json:
        print(json.dumps(line.dump()))
        sys.stderr.writelines(f"{each.label}: {each.reason}\n" for each in line.learned.events if each.reason)
    else:
        print(*_in_words(line.name, line.learned), sep="\n")
    return 0


def _loaded(path: Path) -> tuple[Event, dict[str, bytes]]:
    try:
        return load_event(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _in_words(name: str, learned: Learned) -> Iterator[str]:
    yield f"{name} learned from {sum(each.used for each in learned.events)} of {len(learned.events)} events."
    width = max((len(value.name) for value in learned.values), default=0)
    for value in learned.values:
        stated = "" if value.stated is None else f", stated {value.stated:.5g}"
        yield f"  {value.name:{width}}  {value.learned:.5g} ± {value.within:g} {value.unit}{stated}"
    for station, echoes in learned.fixed_echoes.items():
        yield f"  Fixed echoes at {station}: {', '.join(f'{each.delay_us:g}' for each in echoes)} µs"
    yield from learned.notes
    for event in learned.events:
        found = "" if event.found_km is None else f", found at {event.found_km:g} km"
        yield f"\n{event.label}: {event.kind.replace('_', '-')}{found}{'' if event.used else ', left out'}"
        if event.reason:
            yield f"  {event.reason}"
        yield from map(_replay, event.replays)


def _replay(replay: Replay) -> str:
    stated, learned = ("no place" if km is None else f"{km:.2f} km" for km in (replay.stated_km, replay.learned_km))
    return f"  From {' and '.join(replay.stations)}: {stated} as stated, {learned} with what the other events teach"
