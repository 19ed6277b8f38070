import pytest

from lines.tables.pasting import pasted_sections, pasted_stations
from lines.tables.towers import read_towers, towers_csv
from locator.documents.errors import InputError
from locator.documents.line import Line, Tower
from tests.lines.samples import HARBOUR

TOWERS = (Tower(name="T 1", at_km=0.5, latitude=53.5, longitude=-2.25), Tower(name="Joint", at_km=1.25))


@pytest.mark.parametrize(
    "text",
    [
        "name,distance_km,latitude,longitude\nT 1,0.5,53.5,-2.25\nJoint,1.25,,\n",
        "T 1,0.5,53.5,-2.25\r\nJoint,1.25\r\n",
        "Joint;1,25;;\nT 1;0,5;53,5;-2,25",
        "Distance survey\n\nLon\tLat\tTower no.\tType\tChainage (m)\n-2.25\t53.5\tT 1\tD\t500\n\t\tJoint\tJ\t1 250",
        "Mast;Entfernung [m];Breite;Länge\nT 1;500;53,5;-2,25\nJoint;1250;;",
        "Structure;km;Lat;Long\nT 1;0.5;53°30′00″N;2° 15' W\nJoint;1.25;;",
        "name,distance,lat,lon\n,[m],°,°\nT\u00a01,500,53.5,-2.25\nJoint,1250,,\nTotal,1750,,",
        "T 1,500 m,53.5,-2.25\nJoint,1.25 km,,",
        "Harbour line,,,\nT 1,0.5,53.5,-2.25\nJoint,1.25,,",
        "Tower,Distance from North (m),Distance (km),Lat,Lon\nT 1,500,0.5,53.5,-2.25\nJoint,1250,1.25,,",
    ],
)
def test_one_list_of_towers_reads_the_same_in_every_layout(text):
    assert read_towers(text, "km", 10) == TOWERS


def test_the_chosen_unit_holds_where_the_heading_names_none():
    assert read_towers("name,distance from M\nT1,1", "mi", 10)[0].at_km == 1.609344


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("name,distance", "no rows"),
        ("T1,1\nT2,500", r"Row 2 \(T2\): 500 km is not on the line"),
        ("T1,1\nT2,far", "'far' is not a number"),
        ("T1,1,53.5,", "both"),
        ("T1,1,5930000,350000", "not a latitude"),
        ("T1,1,2 W,53 N", "not a latitude"),
        ("name,distance\nT1,1,5", "more cells"),
        ("T1,0,5\nT2,1,25", "both"),
        ("distance,lat,lon\n1,2,3", "names"),
        ("Tower,Distance to next (m)\nT1,300\nT2,320", "first end"),
        ("T,1\n" * 20_001, "at most 20000"),
    ],
    ids=lambda text: text[:20],
)
def test_a_wrong_list_of_towers_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        read_towers(text, "km", 10)


def test_exported_towers_read_back_and_a_spreadsheet_runs_none_of_their_names():
    towers = (*TOWERS, Tower(name="=1+1", at_km=2), Tower(name="T1;=2+2;x", at_km=3), Tower(name="'-4", at_km=4))
    text = towers_csv(Line.parse(HARBOUR | {"towers": towers}))
    assert "\n'=1+1," in text
    assert "\nT1;'=2+2;x," in text
    assert read_towers(text, "mi", 10) == towers


def test_pasted_sections_without_headings_follow_the_order_of_the_form():
    rows = pasted_sections("Hill\tOHL\t41,2\t296.5\t0.06\t0.31\nBay cable\tCable\t6.3", "km").rows
    assert rows[0].items() >= {"name": "Hill", "kind": "overhead", "length": "41,2", "x1": "0.31"}.items()
    assert rows[1].items() >= {"name": "Bay cable", "kind": "cable", "length": "6.3"}.items()


def test_pasted_sections_need_no_names():
    assert [(row["kind"], row["length"]) for row in pasted_sections("cable\t2\noverhead\t9", "km").rows] == [
        ("cable", "2"),
        ("overhead", "9"),
    ]


def test_headings_set_the_order_and_units_of_pasted_sections():
    text = "Length (m)\tOwner\tL₁ [mH/mi]\tB1 (µS/mile)\tTravel time (µs)\tType\n2500\tUs\t0.8\t90\t14\tXLPE cable"
    pasted = pasted_sections(text, "km")
    assert pasted.ignored == ["Owner"]
    assert pasted.rows == [
        {"kind": "cable", "length": "2.5", "x1": "0.8", "c1": "90", "velocity": "14"}
        | {"velocity_unit": "travel_us", "basis": "per_mile", "series": "rl", "shunt": "b"}
    ]


def test_the_documents_field_names_serve_as_headings():
    row = pasted_sections("kind,length_km,velocity_km_per_ms,x1_ohm_per_km\ncable,2,170,0.1", "km").rows[0]
    assert row.items() >= {"length": "2", "velocity": "170", "x1": "0.1", "basis": "per_km"}.items()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Length\tX1 (mΩ/km)\n1\t300", "unit of the column"),
        ("Length (yd)\tKind\n1\tcable", "unit of the column"),
        ("Length\tR1 (Ω)\tX1 (Ω/km)\n1\t2\t3", "other terms"),
        ("Hill\t41.2\t296", "not a kind"),
    ],
)
def test_pasted_sections_in_unknown_or_mixed_terms_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        pasted_sections(text, "km")


def test_pasted_stations_take_the_forms_unit_of_length():
    rows = pasted_stations("Station\tDistance (km)\nPort\t16.09344", "mi").rows
    assert rows == [{"name": "Port", "at_km": "10", "place": "distance"}]


def test_a_pasted_length_may_carry_its_own_unit():
    rows = pasted_sections("Name,Length (km)\nHill,41.2 km\nBay,630m\nPort,2", "km").rows
    assert [row["length"] for row in rows] == ["41.2", "0.63", "2"]
