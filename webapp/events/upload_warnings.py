"""Signs of a wrong turn in an upload: the wrong line, another event's file, or one that was analysed before."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from lines.number_format import figure
from locator.documents import Line
from locator.recordings import SLOWEST_FRONT_RATE_HZ
from webapp.events.file_summary import Survey, Surveyed
from webapp.events.models import Event, EventFile

# Time zones put two clocks up to 26 hours apart, and a loose one adds a little.
WIDEST_CLOCK_GAP = timedelta(hours=27)
# Some recorders state the frequency that they measured.
FREQUENCY_SLACK_HZ = 3.0
MOST_EVENTS_NAMED = 3


def seen_before(event: Event, survey: Survey) -> dict[str, list[Event]]:
    """The other events that hold each recording's samples, by its key. Headers may repeat, so they do not count."""
    sizes = dict(event.files.values_list("name", "stored__size"))
    samples = {
        each.key: survey.hashes[max(each.files, key=lambda name: sizes.get(name, 0))] for each in survey.recordings
    }
    uses = EventFile.objects.filter(stored__in=samples.values()).exclude(event=event).select_related("event")
    events: dict[str, list[Event]] = {}
    for use in uses.defer("event__survey", "event__evidence").order_by("event__created_at"):
        events.setdefault(use.stored_id, []).append(use.event)
    return {key: list(dict.fromkeys(events.get(sha256, ())))[:MOST_EVENTS_NAMED] for key, sha256 in samples.items()}


def of_recording(recording: Surveyed, survey: Survey, before: Sequence[Surveyed], line: Line | None) -> list[str]:
    """`before` holds the recordings above it on the page."""
    cautions = list(recording.warnings)
    if original := next((each for each in before if each.content == recording.content), None):
        if original.key != recording.key:
            cautions.append(f"This is a copy of {survey.label(original)}. The far end has a file of its own.")
    elif recording.start and (first := next((each for each in before if each.start), None)):
        gap = abs(_start(recording) - _start(first))
        if gap > WIDEST_CLOCK_GAP:
            cautions.append(
                f"It is dated {gap.days} day{'s' * (gap.days > 1)} from {survey.label(first)}. "
                "Unless a clock is wrong, they are of different events."
            )
    # Wave recorders have no use for the frequency, and often leave it at the maker's default.
    line_hz = line and (recording.rate_hz or 0) < SLOWEST_FRONT_RATE_HZ and line.frequency_hz
    if line_hz and recording.frequency_hz and abs(line_hz - recording.frequency_hz) > FREQUENCY_SLACK_HZ:
        cautions.append(
            f"The file says {figure(recording.frequency_hz)} Hz and the line {figure(line_hz)} Hz, which will be used. "
            "Check that this is the right line."
        )
    return cautions


def needs_impedances(recordings: Sequence[Surveyed], line: Line) -> bool:
    """Whether only relays recorded, on a line whose data leave their phasors nothing to measure against."""
    only_relays = bool(recordings) and all(0 < (each.rate_hz or 0) < SLOWEST_FRONT_RATE_HZ for each in recordings)
    return only_relays and line.system == "ac3" and not all(section.x1_ohm_per_km for section in line.sections)


def _start(recording: Surveyed) -> datetime:
    return datetime.fromisoformat((recording.start or "")[:19])
