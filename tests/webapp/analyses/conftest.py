import pytest

from lines.models import create_line
from locator.documents.line import Line
from tests.support.samples import typed_event
from webapp.events import intake


@pytest.fixture
def submit(db):
    """Stores an event, typed unless one is given, and returns its waiting analysis."""

    def submit_one(event=None, files=None):
        event = event or typed_event()
        line = create_line(Line.parse(event["line"]))
        return intake.create_event(line, intake.without_line(event), files or {}, None).analysis

    return submit_one


@pytest.fixture
def sent(monkeypatch):
    """The ids that were sent to the queue."""
    ids = []
    monkeypatch.setattr("webapp.analyses.queue.send", lambda analysis_id: ids.append(analysis_id) or True)
    return ids
