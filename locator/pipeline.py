"""The one way from files to a verdict: files → records → evidence → estimates → verdict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from locator.arrays import Floats
from locator.documents.analysis import Analysis, MethodWork, Workings
from locator.documents.errors import InputError
from locator.documents.event import Event
from locator.documents.result import Result
from locator.evidence import phasors, waves
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.methods import METHODS
from locator.methods.joint_fit.diagnosis import diagnose
from locator.network.route import Route
from locator.recordings.preparation import prepare
from locator.recordings.station_record import Record
from locator.verdict.conclusion import draw_verdict
from locator.verdict.report_clock import timeline
from locator.verdict.story import with_story

TITLES = {name: method.TITLE for name, method in METHODS.items()}


def locate(
    event: Event, files: Mapping[str, bytes] | None = None, progress: Callable[[str], None] | None = None
) -> Analysis:
    """Analyse an event. `files` holds the bytes of its recordings by name, and `progress` is told each stage.

    Raises `InputError` where a file or the event cannot be used.
    """
    tell = progress or (lambda stage: None)
    tell("Reading the recordings")
    records = prepare(event, files or {})
    return analyse(event, records, tell)


def analyse(event: Event, records: tuple[Record, ...], tell: Callable[[str], None] = lambda stage: None) -> Analysis:
    evidence, answers, result = weigh(event, records, tell)
    best = result.candidates[0] if result.candidates else result
    laid_out = timeline(evidence, best.distance_km, best.branch)
    works = tuple(MethodWork(name=name, title=TITLES[name], exhibits=each.exhibits) for name, each in answers.items())
    workings = Workings(panels=laid_out.panels, waves=laid_out.waves, methods=works)
    return Analysis(with_story(result, event, records, laid_out.panels), workings, laid_out.traces)


def weigh(
    event: Event, records: tuple[Record, ...], tell: Callable[[str], None] = lambda stage: None
) -> tuple[Evidence, dict[str, Estimate | Skipped], Result]:
    """The evidence, each method's answer by name, and the verdict."""
    _refuse_copies(records)
    route = Route.of(event.line)
    tell("Measuring phasors and picking fronts")
    phasor_evidence = diagnose(event.line, phasors.gather(event, route, records))
    wave_evidence = waves.gather(event, route, records, phasor_evidence.diagnosis)
    evidence = Evidence(event, route, records, wave_evidence, phasor_evidence)

    tell("Running the methods")
    answers: dict[str, Estimate | Skipped] = {}
    for name, method in METHODS.items():
        answers[name] = answer = method.estimate(evidence)
        if isinstance(answer, Estimate):
            evidence = replace(evidence, earlier={**evidence.earlier, name: answer})
    return evidence, answers, draw_verdict(evidence, answers, TITLES)


def _refuse_copies(records: Sequence[Record]) -> None:
    """One record at two stations would look like a fault midway between them."""
    for one, other in combinations(records, 2):
        alike = one.station != other.station and (one.samples, one.signals.keys()) == (
            other.samples,
            other.signals.keys(),
        )
        if alike and all(_same(signal, other.signals[role]) for role, signal in one.signals.items()):
            raise InputError(
                f"{one.station.name} and {other.station.name} were given the same recording. "
                "Give each station its own file, or leave one of them out."
            )


def _same(one: Floats, other: Floats) -> bool:
    # A sparse look first, since two real records differ almost at once.
    return np.array_equal(one[::997], other[::997]) and np.array_equal(one, other)
