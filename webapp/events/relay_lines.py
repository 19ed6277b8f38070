"""The line data in an upload's relay settings: offered as a new line, or set beside the chosen one."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from django.utils.http import urlencode

from lines import relay_settings
from lines.relay_settings import Datum
from locator.documents import Line
from locator.recordings import LineSettings
from webapp.events.file_summary import Survey, Surveyed

# An upload may hold a whole station's relays.
MOST_SHOWN = 4


@dataclass(frozen=True)
class RelayLine:
    """One set of settings, and the files that state it."""

    files: list[str]
    settings: LineSettings
    line: Line | None

    @property
    def data(self) -> list[Datum]:
        return relay_settings.data(self.settings, self.line)

    @property
    def differing(self) -> list[str]:
        return [datum.name.partition(",")[0] for datum in self.data if datum.differs]

    @property
    def new_line_query(self) -> str:
        return urlencode(relay_settings.new_line_query(self.settings))

    @property
    def impedance_query(self) -> str:
        """Empty unless the line lacks an impedance that the relay has, or has another."""
        wanting = any(datum.name.startswith("Z") and (datum.differs or not datum.gap) for datum in self.data)
        return urlencode(relay_settings.impedance_query(self.settings, self.line)) if self.line and wanting else ""


def relay_lines(survey: Survey, recordings: Sequence[Surveyed], line: Line | None) -> list[RelayLine]:
    """The fullest first. A wave record that repeats a part of its relay's settings joins them."""
    found: list[RelayLine] = []
    for recording in sorted(recordings, key=lambda each: -len(_stated(each.line_settings))):
        settings, label = recording.line_settings, survey.label(recording)
        if not (settings.length_km() or settings.z1_ohm):
            continue
        same = next((each for each in found if _stated(settings).items() <= _stated(each.settings).items()), None)
        if same is None:
            found.append(RelayLine([label], settings, line))
        elif label not in same.files:
            same.files.append(label)
    return found[:MOST_SHOWN]


def _stated(settings: LineSettings) -> dict[str, object]:
    return {field.name: value for field in fields(settings) if (value := getattr(settings, field.name))}
