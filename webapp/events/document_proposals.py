"""What an upload's own documents propose. Their paths are only compared with the names of the uploaded files."""

import posixpath
from dataclasses import dataclass, field
from typing import Any

from locator.recordings import family, folded
from webapp.events.file_summary import Survey, Surveyed
from webapp.events.proposals import entry_of
from webapp.events.uploaded_documents import Paper


@dataclass(frozen=True)
class Stated:
    """`evidence` is that of the event document at `path`, with its files under their names in the upload."""

    path: str = ""
    evidence: dict[str, Any] = field(default_factory=dict)
    lines: list[Paper] = field(default_factory=list)  # the papers whose lines are on offer
    cautions: list[str] = field(default_factory=list)


def stated_in(survey: Survey) -> Stated:
    cautions = [f"{paper.path} is not used. {paper.problem}" for paper in survey.papers if paper.problem]
    events = [paper for paper in survey.papers if paper.evidence is not None]
    lines = [paper for paper in survey.papers if paper.line]
    if len(events) > 1:
        paths = ", ".join(paper.path for paper in events)
        cautions.append(f"These files are of {len(events)} events ({paths}). Discard them, and send one at a time.")
    if len(events) != 1:
        return Stated(lines=lines, cautions=cautions)

    (event,) = events
    evidence, entries = event.evidence or {}, []
    for entry, recording in _matches(event, survey):
        if recording:
            entries.append({**entry, "member": None} | entry_of(recording, entry["station"]))
        else:
            cautions.append(f"{event.path} names {entry['file']}, which matches no single recording here.")
    own = [event] if event.line else [each for each in lines if folded(each.path) == _beside(event, event.line_file)]
    return Stated(event.path, evidence | {"recordings": entries}, own or lines, cautions)


def _matches(event: Paper, survey: Survey) -> list[tuple[dict[str, Any], Surveyed | None]]:
    """Each entry with its recording. Files that came without their folders go by name, if that is unmistakable."""
    entries = (event.evidence or {}).get("recordings", ())
    paths = [_beside(event, entry["file"]) for entry in entries]
    matches = []
    for entry, path in zip(entries, paths, strict=True):
        name = posixpath.basename(path)
        is_unique = len({other for other in paths if family(posixpath.basename(other)) == family(name)}) == 1
        found = _at(path, survey) or (_at(name, survey) if is_unique else [])
        if member := entry.get("member"):
            found = [each for each in found if f"/{family(each.path)}".endswith(f"/{family(member)}")]
        matches.append((entry, found[0] if len(found) == 1 else None))
    return matches


def _at(path: str, survey: Survey) -> list[Surveyed]:
    """The recordings that this file is a part of, or holds."""
    held = [each for each in survey.recordings if f"{folded(each.path)}/".startswith(f"{path}/")]
    return held or [each for each in survey.recordings if family(each.path) == family(path)]


def _beside(paper: Paper, name: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(folded(paper.path)), folded(name)))
