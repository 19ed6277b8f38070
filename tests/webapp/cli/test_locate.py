import json
import subprocess
import sys

import pytest

import locator
from tests.support.samples import FAULT_KM, recorded_event, typed_event
from webapp.cli import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    event, files = recorded_event()
    files |= {"recorded.json": json.dumps(event).encode(), "typed.json": json.dumps(typed_event()).encode()}
    for name, content in (files | {"broken.json": b"{"}).items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def results(capsys):
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_a_bad_event_gets_an_error_line_and_the_others_their_results(folder, capsys):
    status = main(["locate", "recorded.json", "broken.json", "absent.json", "typed.json", "--json"])

    printed = results(capsys)
    assert status == 1
    assert [result["status"] for result in printed] == ["located", "error", "error", "located"]
    assert printed[0]["distance_km"] == pytest.approx(FAULT_KM, abs=0.3)
    assert "absent.json" in printed[2]["reason"]


def test_a_crash_in_one_event_does_not_stop_the_next(folder, capsys, monkeypatch):
    locate = locator.locate
    monkeypatch.setattr(locator, "locate", lambda event, files: locate(event, files) if files else 1 / 0)

    assert main(["locate", "typed.json", "recorded.json", "--json"]) == 1
    assert [result["status"] for result in results(capsys)] == ["error", "located"]


def test_without_json_the_verdict_is_in_words(folder, capsys):
    assert main(["locate", "typed.json"]) == 0

    printed = " ".join(capsys.readouterr().out.split())
    assert "30.0" in printed
    assert "km from North" in printed
    assert "linear_fit skipped: " in printed


def test_inspect_prints_a_recordings_facts(folder, capsys):
    assert main(["inspect", "North-waves.cfg", "--json"]) == 0

    [summary] = results(capsys)
    assert (summary["station"], summary["rate_hz"]) == ("North", 1e6)
    assert {channel["role"] for channel in summary["channels"]} == {"VA", "VB", "VC", "IA", "IB", "IC"}


def test_inspect_refuses_in_one_line_on_standard_error(folder, capsys):
    (folder / "North-waves.dat").unlink()

    assert main(["inspect", "North-waves.cfg", "--json"]) == 1

    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert ".dat" in err


def test_locate_and_inspect_load_no_web_stack(folder):
    script = (
        "import sys; from webapp.cli import main;"
        "main(['inspect', 'North-waves.cfg']); assert 'scipy' not in sys.modules;"
        "main(['locate', 'typed.json']); assert not {'django', 'celery', 'plotly'} & set(sys.modules)"
    )

    subprocess.run([sys.executable, "-c", script], check=True)
