from itertools import pairwise
from xml.etree.ElementTree import fromstring

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lines.diagram import Mark, draw, draw_close_up, legend, stretch_of
from lines.diagram.labels import spread
from locator.documents.line import Line
from tests.lines.samples import HARBOUR, MILL, TEED, chain


def ends(drawing, style):
    line = drawing.find(f"line[@class='{style}']")
    return [float(line.get(name).rstrip("%")) for name in ("x1", "x2")]


def test_sections_and_the_interval_are_to_scale():
    drawing = fromstring(draw(Line.parse(HARBOUR), [Mark(19, (9.5, 28.5))], 1000))
    (start, joint), (_, end) = ends(drawing, "overhead"), ends(drawing, "cable")
    assert (joint - start) / (end - start) == pytest.approx(41.2 / 47.5, abs=1e-4)
    assert [(x - start) / (end - start) for x in ends(drawing, "interval")] == pytest.approx([0.2, 0.6], abs=1e-3)


def test_sixteen_stations_on_a_phone_each_get_a_row_of_their_own():
    names = fromstring(draw(Line.parse(chain(16)), [], 290)).findall("text[@class='name']")
    assert [name.text for name in names] == [f"Station {number}" for number in range(1, 17)]
    assert all(float(below.get("y")) - float(above.get("y")) > 20 for above, below in pairwise(names))


def test_faults_at_one_spot_pile_up_and_are_counted():
    marks = [Mark(20 + index / 100, kind="past") for index in range(7)] + [Mark(40, kind="past")]
    drawing = fromstring(draw(Line.parse(HARBOUR), marks, 1000))
    assert [count.text for count in drawing.findall("text[@class='count']")] == ["7"]


def test_names_stay_text():
    line = Line.parse(HARBOUR | {"stations": [{"name": "<b>&", "at_km": 0}]})
    assert fromstring(draw(line, [], 1000)).find("text[@class='name']").text == "<b>&"


def test_the_legend_lists_only_what_is_drawn():
    captions = [caption for _, caption, _ in legend(Line.parse(HARBOUR), [Mark(1, kind="candidate")])]
    assert captions == ["Overhead", "Cable", "Station", "Candidate"]


def test_two_labels_that_want_one_place_share_the_move():
    assert spread([10, 50, 50], [10, 20, 20], 0, 100) == [10, 40, 60]


@given(st.lists(st.floats(0, 100), min_size=1, max_size=10))
def test_spread_labels_neither_overlap_nor_leave_the_drawing(wanted):
    places = spread(sorted(wanted), [10] * len(wanted), 0, 100)
    assert all(right - left > 10 - 1e-9 for left, right in pairwise([-5, *places, 105]))


SHORT_CABLE = {
    "sections": [
        {"name": "Out", "kind": "overhead", "length_km": 5},
        {"name": "River", "kind": "cable", "length_km": 2},
        {"name": "On", "kind": "overhead", "length_km": 183},
    ],
    "stations": [{"name": "North", "at_km": 0}, {"name": "Port", "at_km": 190}],
}


def close_up(document, marks, width_px=1000):
    line = Line.parse(document)
    return fromstring(draw_close_up(line, marks, stretch_of(line, marks), width_px))


def test_a_close_up_shows_a_short_cable_to_scale_beside_the_interval():
    drawing = close_up(SHORT_CABLE, [Mark(7.5, (6.5, 8.5)), Mark(150, kind="found")])
    (start, end), (low, high) = ends(drawing, "cable"), ends(drawing, "interval")
    assert end - start > 15
    assert [(x - start) / (end - start) for x in (low, high)] == pytest.approx([0.75, 1.75], abs=0.01)
    assert {"Joint", "5 km", "7 km", "River · 2 km"} <= {text.text for text in drawing.iter("text")}
    assert not drawing.findall(".//path[@class='station']") + drawing.findall(".//path[@class='found']")


@pytest.mark.parametrize(("width_px", "named"), [(290, [199, 200, 201, 202]), (1000, [198, 199, 200, 201, 202, 203])])
def test_a_close_up_names_its_towers_or_at_least_those_of_the_span_and_around_the_interval(width_px, named):
    towers = [{"name": f"T{number}", "at_km": number / 2} for number in range(380)]
    drawing = close_up(SHORT_CABLE | {"towers": towers}, [Mark(100.2, (99.9, 100.6))], width_px)
    assert [name.text for name in drawing.findall("text[@class='name']")] == [f"T{number}" for number in named]


@pytest.mark.parametrize(
    "mark",
    [Mark(100, (99.9, 100.1)), Mark(30, (5, 55)), Mark(6, (5.9, 6.1), kind="candidate")],
    ids=["no landmark near", "a wide interval", "no located fault"],
)
def test_there_is_no_close_up_where_it_would_show_nothing_new(mark):
    assert stretch_of(Line.parse(SHORT_CABLE), [mark]) is None


def test_a_branch_hangs_from_its_tee_on_the_main_routes_scale_and_carries_its_own_fault():
    drawing = fromstring(draw(Line.parse(TEED), [Mark(41.5, (36.5, 46.5), branch="Mill branch")], 1000))
    hill, spur = drawing.findall("line[@class='overhead']")
    start, joint = ends(drawing, "overhead")

    def km(stroke):
        return [41.2 * (float(stroke.get(x).rstrip("%")) - start) / (joint - start) for x in ("x1", "x2")]

    interval = drawing.find("line[@class='interval']")
    assert km(spur) == pytest.approx([31.5, 51.5], abs=0.01)
    assert km(interval) == pytest.approx([36.5, 46.5], abs=0.05)
    assert float(interval.get("y1")) == float(spur.get("y1")) > float(hill.get("y1"))


def test_a_crowded_teed_line_is_drawn_a_leg_at_a_time_with_its_names_as_text():
    markup = draw(Line.parse(chain(16) | {"branches": [MILL | {"name": "<b>"}]}), [], 290)
    drawings = fromstring(f"<div>{markup}</div>")
    assert [each.tag for each in drawings] == ["svg", "p", "svg"]
    assert drawings[1].text.startswith("<b>")
    assert drawings[2].find("text[@class='name']").text == "Mill"
