"""What an event's files hold, without their samples. It is taken once and stored, so no page reads a file again."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Literal, get_args

import numpy as np

from locator.documents import Document, InputError, RecordingEntry, Role, System
from locator.recordings import (
    Channel,
    Found,
    LineSettings,
    Proposal,
    Recording,
    folded,
    iso_time,
    lacks,
    propose,
    recorder_key,
    scan,
    stem,
    suffix,
)
from webapp.analyses.originals import StoredContents
from webapp.events import apart
from webapp.events.models import Event
from webapp.events.uploaded_documents import Paper, read_papers

# This many samples of each channel tell any two recordings apart.
SAMPLES_COMPARED = 4096
PAPERWORK = ("json", "xml", "pdf", "doc", "docx", "md", "html", "png", "jpg", "jpeg", "msg", "eml", "kml", "log")


class SurveyedChannel(Document):
    name: str
    unit: str
    unit_unknown: bool
    span: tuple[float, float] | None  # least and greatest value; None where every sample is missing


class Circuit(Document):
    name: str
    kind: str  # the first letter of its roles
    channels: dict[Role, tuple[str, ...]]
    proposed: bool


class Circuits(Document):
    """The circuits that a user may choose from, and the kinds of them where the proposed one is only a guess."""

    circuits: tuple[Circuit, ...]
    doubted: tuple[str, ...]
    rival_currents: int = 0  # sets that could be the line's, once reactors and idle inputs are left out

    @property
    def proposed(self) -> dict[Role, tuple[str, ...]]:
        return {role: names for each in self.circuits if each.proposed for role, names in each.channels.items()}

    def of_kind(self, kind: str) -> list[Circuit]:
        return [circuit for circuit in self.circuits if circuit.kind == kind]


class Surveyed(Document):
    """One recording."""

    file: str
    member: str | None
    companions: tuple[str, ...]
    format: str
    station: str
    device: str
    recorder: str  # the same for all recordings of one recorder
    content: str  # the same for copies of this recording under other names
    start: str | None
    rate_hz: float | None
    samples: int
    cut_short: bool = False
    frequency_hz: float
    warnings: tuple[str, ...]
    channels: tuple[SurveyedChannel, ...]
    wiring: dict[System, Circuits]
    line_settings: LineSettings = LineSettings()

    @property
    def key(self) -> str:
        return hashlib.sha256(repr((self.file, self.member)).encode()).hexdigest()[:16]

    @property
    def files(self) -> tuple[str, ...]:
        return (self.file, *self.companions)

    @property
    def companion_suffixes(self) -> list[str]:
        return sorted({f".{suffix(name)}" for name in self.companions})

    @property
    def path(self) -> str:
        """Its name, through the archive that holds it."""
        return f"{self.file}/{self.member}" if self.member else self.file


class Problem(Document):
    file: str
    message: str

    @property
    def is_paperwork(self) -> bool:
        """Whether the file is of a kind that lies beside recordings in a folder, and was never meant as one."""
        return suffix(self.file) in PAPERWORK


class Survey(Document):
    version: Literal[1] = 1
    hashes: dict[str, str]
    recordings: tuple[Surveyed, ...] = ()
    problems: tuple[Problem, ...] = ()
    papers: tuple[Paper, ...] = ()

    @property
    def title(self) -> str:
        """A name for the event, until a user gives it one."""
        if start := next((recording.start for recording in self.recordings if recording.start), None):
            return f"Event of {start[:16].replace('T', ' ')}"
        return title_after([*(recording.file for recording in self.recordings), *self.hashes])

    def find(self, entry: RecordingEntry) -> Surveyed | None:
        """The recording that an entry means. It may name any of its files, and leave out an archive's only member."""
        in_file = [recording for recording in self.recordings if entry.file in recording.files]
        if entry.member:
            in_file = [each for each in in_file if stem(each.member or "") == stem(entry.member)]
        return in_file[0] if len(in_file) == 1 else None

    def label(self, recording: Surveyed) -> str:
        """Its file's name, and its own only where the file holds others too."""
        return recording.path if sum(each.file == recording.file for each in self.recordings) > 1 else recording.file


NO_FILES = Survey(hashes={})


def title_after(files: Sequence[str]) -> str:
    """A name for an event of no known date. A file's name alone, such as "event" or "A", would say nothing."""
    return f"Event from {files[0][-180:]}" if files else ""


def survey_of(event: Event) -> Survey:
    """The event's survey, brought up to date with its files."""
    hashes, earlier = event.hashes(), NO_FILES
    with suppress(InputError):  # none yet, or of another version
        earlier = Survey.parse(event.survey)
    if earlier.hashes == hashes:
        return earlier
    survey = take_survey(StoredContents(hashes), hashes, earlier)
    event.survey = survey.dump()
    Event.objects.filter(pk=event.pk).update(survey=event.survey)
    return survey


def take_survey(files: Mapping[str, bytes], hashes: Mapping[str, str], earlier: Survey = NO_FILES) -> Survey:
    """Read the files, but for those whose recordings `earlier` has and no change of the files can touch."""
    changed = [folded(name) for name, _ in hashes.items() ^ earlier.hashes.items()]
    kept = [each for each in earlier.recordings if not any(n.startswith(folded(stem(each.file))) for n in changed)]
    settled = {name for recording in kept for name in recording.files}
    new = Survey.model_validate_json(apart.read(_survey_as_json, files, [n for n in files if n not in settled]))
    return Survey(
        hashes=dict(hashes),
        recordings=tuple(sorted([*kept, *new.recordings], key=_order)),
        problems=(*(problem for problem in earlier.problems if problem.file in settled), *new.problems),
        papers=(*(paper for paper in earlier.papers if paper.file in settled), *new.papers),
    )


def _survey_as_json(files: Mapping[str, bytes]) -> str:
    scanned = scan(files)
    return Survey(
        hashes={},
        recordings=tuple(map(_surveyed, scanned.found)),
        problems=tuple(Problem(file=problem.file, message=problem.message) for problem in scanned.problems),
        papers=tuple(read_papers(files)),
    ).model_dump_json(exclude_unset=True)


def _order(recording: Surveyed) -> tuple[bool, str]:
    """By name, with a numbered folder after the loose files that it repeats."""
    return "/" in recording.file, folded(recording.path)


def _surveyed(found: Found) -> Surveyed:
    recording = found.recording
    start_ns, unknown_units = recording.clock.start_ns, lacks(recording).units
    proposals = {system: propose(recording, system) for system in get_args(System)}
    return Surveyed(
        file=found.file,
        member=found.member,
        companions=found.companions,
        format=recording.format,
        station=recording.station,
        device=recording.device,
        recorder=recorder_key(recording),
        content=_content(recording),
        start=None if start_ns is None else iso_time(start_ns),
        rate_hz=recording.rate_hz,
        samples=recording.samples,
        cut_short=recording.cut_short,
        frequency_hz=recording.frequency_hz,
        warnings=(*recording.warnings, *recording.sampling.warnings, *proposals["ac3"].left_out),
        channels=tuple(
            SurveyedChannel(name=each.name, unit=each.unit, unit_unknown=each.name in unknown_units, span=_span(each))
            for each in recording.channels
        ),
        wiring={system: _circuits(proposal) for system, proposal in proposals.items()},
        line_settings=recording.header.line,
    )


def _span(channel: Channel) -> tuple[float, float] | None:
    values = channel.values()
    least, greatest = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    return None if np.isnan(least) else (least, greatest)


def _circuits(proposal: Proposal) -> Circuits:
    circuits = (
        Circuit(name=each.name, kind=each.kind, channels=each.roles, proposed=each in proposal.chosen)
        for each in proposal.circuits
    )
    return Circuits(
        circuits=tuple(circuits), doubted=tuple(proposal.doubts), rival_currents=proposal.rivals.get("I", 0)
    )


def _content(recording: Recording) -> str:
    digest = hashlib.sha256(repr((recording.station, recording.clock.start_ns, recording.samples)).encode())
    every = slice(None, None, recording.samples // SAMPLES_COMPARED + 1)
    for channel in recording.channels:
        digest.update(channel.values(every).tobytes())
    return digest.hexdigest()
