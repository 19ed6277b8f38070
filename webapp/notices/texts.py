"""What messages say. E-mail is plain text, so no name can turn into markup."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lines import towers
from locator.documents import Line, Result
from webapp import wording
from webapp.analyses.models import Analysis
from webapp.notices.models import Message
from webapp.reports.models import ShareLink

WEBHOOK_VERSION = 1
MOST_IN_DIGEST = 200
TEST_SUBJECT = "Faultline: test message"
TEST_TEXT = "This is a test. Messages about faults will reach you in the same way."


@dataclass(frozen=True)
class Notice:
    """One analysis's answer. `told` is the answer that it replaces."""

    analysis: Analysis
    told: Result | None
    base_url: str
    link: ShareLink | None

    @cached_property
    def result(self) -> Result:
        return self.analysis.parsed_result()

    @cached_property
    def line(self) -> Line:
        return self.analysis.parsed_event().line

    @property
    def subject(self) -> str:
        return f"{'Update: ' if self.told else ''}{self.line.name}: {self._summary(self.result)}"

    @property
    def report_url(self) -> str:
        return self.base_url + self.analysis.get_absolute_url()

    @property
    def share_url(self) -> str | None:
        return self.base_url + self.link.get_absolute_url() if self.link else None

    def as_text(self) -> str:
        stations = dict.fromkeys(entry.station for entry in self.analysis.parsed_event().recordings)
        position = self._position()
        paragraphs: list[Sequence[str | None]] = [
            [self.line.name, wording.when(self.result)],
            [str(wording.verdict(self.result, self.line)), f"Map: {position.map_url}" if position else None],
            [f"This replaces the earlier answer: {self._summary(self.told)}." if self.told else None],
            [f"Warning: {warning}" for warning in self.result.warnings],
            list(wording.story(self.result, self.line).sentences.values()),
            [
                f"Recorded at: {', '.join(stations)}" if stations else None,
                f"Report: {self.report_url}",
                self.share_url and f"Without signing in: {self.share_url}",
            ],
        ]
        return "\n\n".join(filter(None, ("\n".join(filter(None, lines)) for lines in paragraphs))) + "\n"

    def as_json(self) -> str:
        place = wording.located(self.result)
        around = towers.around(self._leg(), place[1]) if place else (None, None)
        content = {
            "version": WEBHOOK_VERSION,
            "type": "fault.updated" if self.told else "fault",
            "line": {"id": self.analysis.event.line_id, "name": self.line.name},
            "event": str(self.analysis.event_id),
            "analysis": str(self.analysis.pk),
            "text": f"{self.line.name}: {wording.verdict(self.result, self.line)}",
            "towers": [tower and tower.name for tower in around],
            "result": self.analysis.result,
            "report_url": self.report_url,
            "share_url": self.share_url,
        }
        return json.dumps(content)

    def _summary(self, result: Result) -> str:
        return wording.summary(result, wording.first_end(self.line.stations))

    def _leg(self) -> Line:
        return self.line.via(self.result.branch)

    def _position(self) -> towers.Position | None:
        place = wording.located(self.result)
        return towers.position(self._leg(), place[0]) if place else None


def test_json() -> str:
    return json.dumps({"version": WEBHOOK_VERSION, "type": "test", "text": TEST_TEXT})


def digest(messages: Sequence[Message]) -> tuple[str, str]:
    """The subject and the text: a list to scan, then each message whole."""
    listed = "\n".join(f"{number}. {each.subject}" for number, each in enumerate(messages, 1))
    bodies = (f"--- {number} ---\n{each.body}" for number, each in enumerate(messages, 1))
    return f"Faultline: {len(messages)} faults", "\n".join([f"{listed}\n", *bodies])
