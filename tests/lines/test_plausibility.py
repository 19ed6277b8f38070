import pytest

from lines.plausibility import doubts
from lines.typical import CONSTRUCTIONS
from locator.documents.line import Line
from tests.lines.samples import HARBOUR, typed


def test_an_ordinary_mixed_line_raises_no_doubt():
    assert doubts(Line.parse(HARBOUR)) == []


@pytest.mark.parametrize(
    ("section", "fields", "field", "words"),
    [
        ({"x1": "0.07"}, {}, "x1", "0.07 Ω/km is low for an overhead line"),
        ({"x1": "31"}, {}, "x1", "high"),
        ({"kind": "cable", "velocity": "296"}, {}, "velocity", "high for a cable"),
        ({"kind": "cable", "length": "6300"}, {}, "length", "up to 800"),
        ({"x1": "0.2", "c1": "8"}, {"frequency_hz": "50"}, "c1", "outrun light"),
        ({"r1": "0.05"}, {}, "x1", "phasor methods"),
    ],
)
def test_an_unlikely_value_is_saved_with_a_warning_at_its_field(section, fields, field, words):
    editor = typed(section, **fields)
    assert editor.document is not None
    assert list(editor.rows["sections"][0].warnings) == [field]
    assert words in editor.rows["sections"][0].warnings[field]


def test_a_reactance_that_is_low_for_an_overhead_line_is_usual_for_a_cable():
    assert typed({"kind": "cable", "x1": "0.07"}).doubts == []


def test_a_railway_line_has_a_third_of_the_reactance():
    assert typed({"x1": "0.12"}, frequency_hz="16.7").doubts == []


def test_a_voltage_in_volts_and_an_end_without_a_station_are_doubted():
    editor = typed(voltage_kv="220000", stations__1__place="distance", stations__1__at_km="80")
    assert [doubt.field for doubt in editor.doubts] == ["voltage_kv", "at_km"]
    assert "20 km" in editor.rows["stations"][1].warnings["at_km"]


@pytest.mark.parametrize("construction", CONSTRUCTIONS, ids=lambda each: each.title)
@pytest.mark.parametrize("frequency", ["50", "60"])
def test_typical_values_are_plausible_but_only_with_wide_tolerances(construction, frequency):
    entries = {name: str(value) for name, value in construction.entries.items()}
    wide = {f"tolerance__{name}": str(percent) for name, percent in construction.tolerance.items()}
    assert typed(entries, frequency_hz=frequency, **wide).doubts == []
    assert "typical values" in typed(entries, frequency_hz=frequency).doubts[0].message


@pytest.mark.parametrize(("at_km", "doubted"), [(11.2, False), (6.9, True)])
def test_towers_a_tenth_of_a_degree_of_latitude_apart_need_eleven_kilometres_of_line(at_km, doubted):
    towers = [
        {"name": "1", "at_km": 0, "latitude": 50.0, "longitude": 8},
        {"name": "2", "at_km": at_km, "latitude": 50.1, "longitude": 8},
    ]
    assert bool(doubts(Line.parse(HARBOUR | {"towers": towers}))) == doubted


def test_spans_given_as_distances_are_doubted():
    towers = [{"name": f"T{number}", "at_km": 0.3 + number / 100} for number in range(9)]
    assert "from tower to tower" in doubts(Line.parse(HARBOUR | {"towers": towers}))[0].message
