"""`faultline locate`: the worker's analysis, on files, with no database."""

import json
import logging
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import locator
from locator.documents import InputError, Line, Result
from locator.recordings import load_event
from webapp.wording import resistance, story, verdict, when
from webapp.wording.digits import distance

logger = logging.getLogger(__name__)


def run(options: Namespace) -> int:
    failed = False
    for number, path in enumerate(options.events):
        result, line = _located(path)
        failed |= result.status == "error"
        if options.json:
            print(json.dumps(result.dump()))
        else:
            print(f"\n{path}" if number else path, *_in_words(result, line), sep="\n  ")
    return int(failed)


def _located(path: Path) -> tuple[Result, Line | None]:
    """Whatever goes wrong with one event is its result, so that the others still get theirs."""
    try:
        event, files = load_event(path)
        return locator.locate(event, files).result, event.line
    except InputError as error:
        reason = str(error)
    except MemoryError:
        reason = "The recordings do not fit in memory. Use shorter ones, or a machine with more memory."
    except Exception as error:
        logger.exception("The analysis of %s crashed", path)
        reason = f"The analysis met an error in Faultline itself ({type(error).__name__}: {error})."
    return Result(status="error", reason=reason), None


def _in_words(result: Result, line: Line | None) -> Iterator[str]:
    if line is None:
        yield f"Error: {result.reason}"
        return
    yield from str(verdict(result, line)).splitlines()
    if ohm := resistance(result):
        yield f"Fault resistance: {ohm}."
    yield from (f"Warning: {warning}" for warning in result.warnings)
    if time := when(result, to_ms=True):
        yield f"Time: {time}"
    yield from story(result, line).sentences.values()
    width = max((len(row.name) for row in result.methods), default=0)
    for row in sorted(result.methods, key=lambda row: row.distance_km is None):
        if row.distance_km is None or row.interval_km is None:
            yield f"  {row.name:{width}}  skipped: {row.skipped}"
        else:
            on_branch = f" on {row.branch}" if row.branch else ""
            yield f"  {row.name:{width}}  {distance(row.distance_km, row.interval_km)}{on_branch}"
