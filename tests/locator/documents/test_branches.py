import pytest

from locator import Event, InputError, Line

OVERHEAD = {"kind": "overhead", "r0_ohm_per_km": 0.25, "x0_ohm_per_km": 1.05}
MILL = {
    "name": "Mill branch",
    "from_km": 31.5,
    "sections": [{"kind": "cable", "length_km": 12}],
    "stations": [{"name": "Mill", "at_km": 12}],
    "towers": [{"name": "M1", "at_km": 2}],
}
TEED = {
    "sections": [OVERHEAD | {"length_km": 20}, OVERHEAD | {"length_km": 30}],
    "stations": [{"name": "North", "at_km": 0}, {"name": "Port", "at_km": 50}],
    "towers": [{"name": "T1", "at_km": 10}, {"name": "T2", "at_km": 40}],
    "branches": [MILL],
}


def test_the_way_to_a_branchs_end_counts_from_the_first_end_through_the_tee():
    way = Line.parse(TEED).via("Mill branch")
    assert [(section.kind, section.length_km) for section in way.sections] == [
        ("overhead", 20),
        ("overhead", 11.5),
        ("cable", 12),
    ]
    assert [(each.name, each.at_km) for each in (*way.stations, *way.towers)] == [
        ("North", 0),
        ("Mill", 43.5),
        ("T1", 10),
        ("M1", 33.5),
    ]
    assert [tap.at_km for tap in way.taps] == [31.5]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"branches": [MILL | {"from_km": 51}]}, r"branches\[0\].from_km"),
        ({"branches": [MILL | {"stations": [{"name": "Mill", "at_km": 13}]}]}, "station 'Mill' is at 13 km"),
        ({"branches": [MILL | {"stations": [{"name": "Port", "at_km": 12}]}]}, "two stations are named 'Port'"),
        ({"parallel_circuits": [{"from_km": 0, "to_km": 50, "x0m_ohm_per_km": 1.2}]}, r"\[0\].x0m_ohm_per_km"),
        ({"parallel_circuits": [{"from_km": 0, "to_km": 50, "r0m_ohm_per_km": 0.3}]}, r"\[0\].r0m_ohm_per_km"),
    ],
)
def test_an_impossible_branch_or_mutual_impedance_is_refused_by_name(change, named):
    with pytest.raises(InputError, match=named):
        Line.parse(TEED | change)


@pytest.mark.parametrize(
    ("finding", "named"),
    [
        ({"found_km": 51}, "found_km"),
        ({"found_km": 5, "found_branch": "Mill branch"}, "not between 31.5 and 43.5"),
        ({"found_km": 35, "found_branch": "Farm"}, "found_branch"),
    ],
)
def test_a_finding_off_the_line_is_refused_by_name(finding, named):
    with pytest.raises(InputError, match=named):
        Event.parse({"line": TEED, "arrivals": [{"station": "Mill", "times_us": [1]}], **finding})
