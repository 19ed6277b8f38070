import pytest

from tests.support.inbox import Inbox, new_line


@pytest.fixture
def line(db):
    return new_line()


@pytest.fixture
def inbox(line, tmp_path, monkeypatch):
    monkeypatch.setenv("FAULTLINE_INBOX", str(tmp_path / "inbox"))
    return Inbox(tmp_path / "inbox")
