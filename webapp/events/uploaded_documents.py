"""The line and event documents that lie among an upload's files, loose or zipped."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import create_model

from locator.documents import Document, Event, InputError, Line
from locator.recordings import Archive, is_archive, is_clutter, load_json, suffix
from webapp.portable_json import check_storable

# A document has at least one of these fields.
MARKS = {"sections", "recordings", "arrivals", "phasors"}
# An upload is one event, so more than a few documents are some other program's.
MOST_PAPERS = 20

_FIELDS: dict[str, Any] = {name: (each.annotation, each) for name, each in Event.model_fields.items() if name != "line"}
# The event document without its line, which may be in a file that did not come along.
Evidence: type[Document] = create_model("Event", __base__=Document, **_FIELDS)


class Paper(Document):
    """A line document, an event document, or one that is meant as either and has a `problem`."""

    file: str
    path: str  # its name, through the archive that holds it
    line: Line | None = None
    line_file: str = ""  # as an event document names it
    evidence: dict[str, Any] | None = None
    problem: str = ""


def read_papers(files: Mapping[str, bytes]) -> list[Paper]:
    papers = []
    for _, (file, path, data) in zip(range(MOST_PAPERS), _json_files(files), strict=False):
        try:
            if fields := _fields(load_json(data)):
                papers.append(Paper(file=file, path=path, **fields))
        except InputError as error:
            papers.append(Paper(file=file, path=path, problem=str(error)))
    return papers


def _json_files(files: Mapping[str, bytes]) -> Iterator[tuple[str, str, bytes]]:
    for name, data in files.items():
        if is_archive(name, data):
            with suppress(InputError):  # the scan for recordings reports it
                archive = Archive(data)
                yield from ((name, f"{name}/{each}", archive[each]) for each in archive if suffix(each) == "json")
        elif suffix(name) == "json" and not is_clutter(name):
            yield name, name, data


def _fields(content: object) -> dict[str, Any]:
    """Empty for JSON that is about something else."""
    if not isinstance(content, dict) or MARKS.isdisjoint(content):
        return {}
    check_storable(content, "It")
    if "sections" in content:
        return {"line": Line.parse(content)}
    line = content.pop("line", "")
    fields: dict[str, Any] = {"line_file": line} if isinstance(line, str) else {"line": Line.parse(line)}
    return fields | {"evidence": Evidence.parse(content).dump()}
