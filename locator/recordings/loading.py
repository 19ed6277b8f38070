"""Line and event documents from JSON files. Only `load_event` touches the file system."""

import json
from collections.abc import Iterable
from pathlib import Path

from locator.documents.errors import InputError
from locator.documents.event import Event
from locator.documents.line import Line
from locator.recordings.formats import limits
from locator.recordings.formats.disk import load_files, read_file
from locator.recordings.formats.text import decode


def load_json(data: bytes) -> object:
    """The value in a JSON file of any encoding."""
    limits.check_size(len(data), limits.MOST_DOCUMENT_BYTES)
    text = decode(data)
    if not text.strip():
        raise InputError("The document is empty. Check that it is the right file.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The document is not valid JSON: {error.msg.removesuffix(' at').lower()} at line {error.lineno}, "
            f"column {error.colno}. Correct it there."
        ) from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError("The document is nested too deeply or has an endless number. Check the file.") from error


def _without_repeats(pairs: Iterable[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for name, value in pairs:
        if name in fields and fields[name] != value:
            raise InputError(f"The document gives {name!r} twice, with different values. Remove one.")
        fields[name] = value
    return fields


def load_line(data: bytes) -> Line:
    return Line.parse(load_json(data))


def load_event(path: Path | str) -> tuple[Event, dict[str, bytes]]:
    """An event file on this machine, and the files of its recordings by the names that it gives them."""
    path = Path(path)
    content = load_json(read_file(path, limits.MOST_DOCUMENT_BYTES))
    if isinstance(content, dict) and isinstance(name := content.get("line"), str):
        content["line"] = _line_beside(path, name)
    event = Event.parse(content)
    used = (entry.file for entry in event.recordings if entry.station not in event.settings.left_out)
    return event, load_files(path.parent, used)


def _line_beside(event_path: Path, name: str) -> Line:
    data = read_file(event_path.parent / name.replace("\\", "/"), limits.MOST_DOCUMENT_BYTES)
    try:
        return load_line(data)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
