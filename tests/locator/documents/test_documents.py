import pytest

import locator
from locator import Event, InputError, Line, Result
from tests.locator.wave_events import PLAIN, typed

LEAST = {"sections": [{"kind": "overhead", "length_km": 10}], "stations": [{"name": "A", "at_km": 0}]}


def refusal(document, content):
    with pytest.raises(InputError) as caught:
        document.parse(content)
    return str(caught.value)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sections": [{"kind": "overhead", "length_km": -1}]}, "sections[0].length_km"),
        ({"sections": [{"kind": "overhead", "length_km": 10, "velocty": 1}]}, "check its spelling"),
        ({"sections": []}, "at least 1 item"),
        ({"stations": [{"name": "A", "at_km": 12}]}, "the sections add up to 10 km"),
        ({"stations": [{"name": "A", "at_km": 0}, {"name": "A", "at_km": 10}]}, "two stations are named 'A'"),
        ({"version": 2}, "version"),
    ],
)
def test_a_wrong_line_is_refused_with_its_one_cause(change, words):
    message = refusal(Line, LEAST | change)
    assert words in message
    assert ("at least 1 item" in message) == (words == "at least 1 item")


def test_keywords_may_have_capitals_and_names_lose_their_control_characters():
    line = Line.parse(
        LEAST | {"name": "North\n\x1bline", "system": "DC", "sections": [{"kind": " Cable", "length_km": 1}]}
    )
    assert (line.name, line.system, line.sections[0].kind) == ("North line", "dc", "cable")


def test_an_event_needs_evidence_from_a_station_of_its_line():
    assert "there is no evidence" in refusal(Event, {"line": LEAST})
    assert "no station 'B'; use one of A" in refusal(
        Event, {"line": LEAST, "arrivals": [{"station": "B", "times_us": [1]}]}
    )


def test_an_unsynchronised_clock_stays_apart_from_an_unstated_one_through_export():
    entries = [{"station": "A", "file": "a.cfg", "clock_us": None}, {"station": "A", "file": "b.cfg"}]
    exported = Event.parse({"line": LEAST, "recordings": entries}).dump()
    assert (exported["version"], exported["recordings"]) == (1, entries)


def test_a_result_reads_back_from_its_json():
    result = typed(PLAIN, West=10.5, East=50.5).result
    assert Result.parse(result.dump()) == result


def test_the_public_interface_is_these_names():
    assert locator.__all__ == ["Analysis", "Event", "InputError", "Line", "Result", "calibrate", "load_event", "locate"]
    assert all(getattr(locator, name).__name__ == name for name in locator.__all__)
