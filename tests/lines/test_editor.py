"""Expected values follow from: 1 mi = 1.609344 km, ω = 314.159 rad/s at 50 Hz, 230 kV on 100 MVA is 529 Ω."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lines.editing.editor import Editor
from lines.editing.entries import as_posted, entries_of, first_entries
from lines.editing.merging import as_stored
from locator.documents.line import Line, Tower
from tests.lines.samples import errors_of, typed

RATING = {"frequency_hz": "50", "voltage_kv": "230"}
CONVERSIONS = [
    ({"velocity": "0,98", "velocity_unit": "share_of_c"}, {"velocity_km_per_ms": 293.7966}),
    ({"velocity": "400", "velocity_unit": "travel_us"}, {"velocity_km_per_ms": 250}),
    ({"x1": "0.8", "c1": "16", "basis": "per_mile"}, {"x1_ohm_per_km": 0.497097, "c1_nf_per_km": 9.94194}),
    ({"r0": "25", "c0": "0.9", "shunt": "uf", "basis": "whole"}, {"r0_ohm_per_km": 0.25, "c0_nf_per_km": 9}),
    ({"x1": "1", "r1": "0.05", "series": "rl"}, {"x1_ohm_per_km": 0.314159, "r1_ohm_per_km": 0.05}),
    ({"c1": "3.14159", "shunt": "b"}, {"c1_nf_per_km": 10}),
    ({"r1": "0.5", "x1": "60", "series": "polar"}, {"r1_ohm_per_km": 0.25, "x1_ohm_per_km": 0.433013}),
    (
        {"x1": "0.1", "c1": "0.16619", "g1": "0.00529", "shunt": "b", "basis": "per_unit"},
        {"x1_ohm_per_km": 0.529, "c1_nf_per_km": 10, "g1_us_per_km": 0.1},
    ),
    ({"x1": "0.1", "basis": "per_unit", "base_mva": "1000"}, {"x1_ohm_per_km": 0.0529}),
]


def test_a_name_and_a_length_make_a_line_with_a_station_at_each_end():
    data = as_posted(first_entries()) | {"name": "Short", "sections-0-length": "12,5"}
    assert Editor(data, finished=True).document.dump() == {
        "version": 1,
        "name": "Short",
        "sections": [{"kind": "overhead", "length_km": 12.5}],
        "stations": [{"name": "A", "at_km": 0}, {"name": "B", "at_km": 12.5}],
    }


@pytest.mark.parametrize(("entries", "expected"), CONVERSIONS)
def test_data_in_any_units_are_stored_per_kilometre(entries, expected):
    section = typed(entries, **RATING).document.sections[0]
    assert {field: getattr(section, field) for field in expected} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("entries", [entries for entries, _ in CONVERSIONS])
def test_the_form_opens_again_with_what_was_typed(entries):
    editor = typed(entries | {"length": "62,10"}, length_unit="mi", **RATING)
    assert entries_of(editor.document, editor.entries)["sections"][0].items() >= (entries | {"length": "62,10"}).items()


def test_miles_apply_to_every_distance():
    line = typed(length_unit="mi", taps__0__at_km="10").document
    assert (line.length_km, line.stations[1].at_km, line.taps[0].at_km) == (160.9344, 160.9344, 16.09344)


def test_a_value_changed_elsewhere_shows_in_the_typed_unit_and_not_as_the_old_text():
    editor = typed({"velocity": "400", "velocity_unit": "travel_us"})
    document = editor.document.dump()
    document["sections"][0]["velocity_km_per_ms"] = 200
    assert entries_of(Line.parse(document), editor.entries)["sections"][0]["velocity"] == "500"


def test_an_inductance_shows_as_a_reactance_once_the_line_has_lost_its_frequency():
    editor = typed({"x1": "1", "series": "rl"}, **RATING)
    row = entries_of(editor.document.model_copy(update={"frequency_hz": None}), editor.entries)["sections"][0]
    assert (row["series"], row["x1"][:7]) == ("rx", "0.31415")


def test_rows_count_in_the_order_in_which_they_are_posted():
    data = {"name": "X", "sections-7-length": "2", "sections-0-length": "30"}
    line = Editor(data | {"stations-0-name": "J", "stations-0-place": "joint-1"}, finished=True).document
    assert ([section.length_km for section in line.sections], line.stations[0].at_km) == ([2, 30], 2)


@pytest.mark.parametrize(
    ("section", "fields", "field", "words"),
    [
        ({}, {"name": " "}, "name", "name"),
        ({"length": ""}, {}, "sections-0-length", "needed"),
        ({"length": "12 km"}, {}, "sections-0-length", "number alone"),
        ({"length": "nan"}, {}, "sections-0-length", "number alone"),
        ({"length": "-3"}, {}, "sections-0-length", "at least 0.001 km"),
        ({"velocity": "98", "velocity_unit": "share_of_c"}, {}, "sections-0-velocity", "29379.7 km/ms"),
        ({"velocity": "0", "velocity_unit": "travel_us"}, {}, "sections-0-velocity", "more than 0"),
        ({"x1": "1", "series": "rl"}, {}, "sections-0-x1", "frequency"),
        ({"x1": "1", "basis": "per_unit"}, {}, "sections-0-x1", "voltage"),
        ({"c1": "1", "basis": "per_unit"}, RATING, "sections-0-c1", "B, not C"),
        ({"x1": "1", "basis": "per_unit", "base_mva": "0"}, RATING, "sections-0-base_mva", "more than 0"),
        ({"r1": "1", "series": "polar"}, {}, "sections-0-x1", "both"),
        ({"r1": "1", "x1": "120", "series": "polar"}, {}, "sections-0-x1", "90°"),
        ({}, {"stations__1__name": "A"}, "stations-1-name", "Another station"),
        ({}, {"stations__1__place": "distance", "stations__1__at_km": "101"}, "stations-1-at_km", "100 km"),
        ({}, {"stations__1__place": "joint-1"}, "stations-1-place", "gone"),
        ({}, {"shunt_reactors__0__at_km": "0", "shunt_reactors__0__mvar": "50"}, "voltage_kv", "reactor"),
        ({}, {"tolerance__angle_deg": "91"}, "tolerance-angle_deg", "at most 90"),
        ({}, {"frequency_hz": "-1"}, "frequency_hz", "at least 0"),
    ],
)
def test_a_wrong_entry_is_refused_at_its_own_field(section, fields, field, words):
    editor = typed(section, **fields)
    assert editor.document is None
    assert list(errors_of(editor)) == [field]
    assert words in errors_of(editor)[field]


def test_a_line_cannot_be_shortened_past_its_towers():
    editor = Editor(typed().data, [Tower(name="T9", at_km=120)], finished=True)
    assert editor.document is None
    assert "T9" in editor.problems[0]


def test_the_draft_of_an_unfinished_form_leaves_out_only_what_is_wrong():
    editor = Editor(typed({"x1": "?", "r1": "0.1"}, name="").data, finished=False)
    assert list(errors_of(editor)) == ["sections-0-x1"]
    assert editor.draft.sections[0].dump() == {"kind": "overhead", "length_km": 100, "r1_ohm_per_km": 0.1}


numbers = st.floats(1e-6, 1e3)
sections = st.fixed_dictionaries(
    {"kind": st.sampled_from(["overhead", "cable"]), "length_km": st.floats(0.001, 900)},
    optional={
        "name": st.sampled_from(["", "1", "1.0", "Залив"]),
        "velocity_km_per_ms": st.none() | st.floats(10, 330),
        **dict.fromkeys(["r1_ohm_per_km", "x1_ohm_per_km", "c1_nf_per_km", "g1_us_per_km"], st.none() | numbers),
    },
)


@settings(max_examples=40)
@given(st.lists(sections, min_size=1, max_size=4), st.floats(0, 1), st.sampled_from([{}, *(e for e, _ in CONVERSIONS)]))
def test_any_stored_line_passes_through_the_form_unchanged_in_any_units(sections, share, units):
    length_km = sum(section["length_km"] for section in sections)
    stations = [{"name": "End", "at_km": length_km}, {"name": "Between", "at_km": share * length_km}]
    line = Line.parse({"frequency_hz": 60, "voltage_kv": 400, "sections": sections, "stations": stations})
    last_typed = {"line": [{"length_unit": "mi"}], "sections": [units] * 4} if units else {}
    edited = Editor(as_posted(entries_of(line, last_typed)), finished=True).document
    assert as_stored(edited, line).dump() == line.dump()


@settings(max_examples=60)
@given(st.data())
def test_any_entries_give_a_line_or_an_error(data):
    texts = st.sampled_from(["", "0", "-1", "1e-320", "1e308", "1e-200", "90", "x", "1,5", "\0"])
    section = data.draw(
        st.dictionaries(st.sampled_from(["length", "velocity", "base_mva", "r1", "x1", "c1", "g1"]), texts)
    )
    rating = data.draw(st.dictionaries(st.sampled_from(["frequency_hz", "voltage_kv", "taps__0__at_km"]), texts))
    units = data.draw(st.sampled_from([entries for entries, _ in CONVERSIONS]))
    editor = typed(units | section, length_unit="mi", **(RATING | rating))
    assert (editor.document is None) == bool(editor.error_count)
