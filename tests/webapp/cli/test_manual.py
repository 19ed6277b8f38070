"""docs/command-line.md says what the command does."""

import re

import pytest

from locator.documents.event import Event, RecordingEntry, Settings
from locator.documents.result import Candidate, MeasuredVelocity, MethodRow, Result
from tests.support.deployment import ROOT
from webapp.cli import main

MANUAL = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")


def test_the_example_prints_what_the_manual_shows(tmp_path, monkeypatch, capsys):
    line, event, *_ = re.findall(r"```json\n(.*?)```", MANUAL, re.S)
    command, shown = re.search(r"\$ faultline (.*?)\n(.*?)  …", MANUAL, re.S).groups()
    (tmp_path / "line.json").write_text(line)
    (tmp_path / "event.json").write_text(event)
    monkeypatch.chdir(tmp_path)

    assert main(command.split()) == 0
    assert capsys.readouterr().out.split()[: len(shown.split())] == shown.split()


@pytest.mark.parametrize("document", [Event, RecordingEntry, Settings, Result, Candidate, MethodRow, MeasuredVelocity])
def test_every_field_is_in_the_manual(document):
    assert [field for field in document.model_fields if f"`{field}`" not in MANUAL] == []
