from itertools import pairwise
from xml.etree.ElementTree import fromstring

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lines.diagram import Mark, draw, legend
from lines.diagram.labels import spread
from locator.line import Line
from tests.lines.samples import HARBOUR, chain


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
