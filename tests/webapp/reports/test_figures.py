import json
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from plotly.graph_objects import Figure

from locator.documents.analysis import Analysis, Workings
from tests.webapp.reports import samples
from tests.webapp.reports.samples import numbers
from webapp.reports.figures import View, draw
from webapp.reports.figures.labels import Labels, spread

NAMES = ["methods", "route.whole", "lattice", "waveforms.fast", "waveforms.slow", "wavelets.fast"]
NAMES += ["route.near", "exhibit.two_ended_wave.0", "exhibit.two_ended_wave.2"]


def titles(figure):
    return [note["text"] for note in figure["layout"]["annotations"]]


def crowded():
    """Sixteen stations, each with one wave recorder."""
    line = samples.line(stations=[{"name": f"K{number}", "at_km": number * 6} for number in range(16)])
    recorded = [samples.fast(number, f"K{number}", (100 + number,), samples=20_000) for number in range(16)]
    workings = Workings(panels=tuple(panel for panel, _ in recorded))
    return samples.report(Analysis(samples.result(), workings, [t for _, own in recorded for t in own]), line)


@pytest.mark.parametrize("view", [View(), View(width_px=320, close_up=True)])
def test_every_figure_follows_plotlys_schema_and_is_strict_json(view):
    report = samples.report()
    for name in NAMES:
        figure = json.loads(json.dumps(draw(report, name, view), allow_nan=False))
        assert Figure(figure["data"], figure["layout"]).data


@pytest.mark.parametrize("name", ["wavelets.slow", "waveforms.other", "exhibit.two_ended_wave.1", "exhibit.x.0", "x"])
def test_a_figure_that_does_not_exist_is_none(name):
    assert draw(samples.report(), name, View()) is None


def test_figures_that_do_not_apply_are_left_out():
    bare = samples.report(Analysis(samples.result(status="no_fault", methods=[]), Workings()))
    assert [draw(bare, name, View()) for name in NAMES] == [None] * len(NAMES)


def test_users_text_stays_text_in_every_figure():
    name = "<a href=x>%{y}"
    stations = [{"name": name, "at_km": 0}, {"name": "Port", "at_km": 100}]
    ends = [{"name": name, "at_km": km, "latitude": km / 111, "longitude": 0} for km in (0, 100)]
    line = samples.line(stations=stations, towers=ends)
    report = samples.report(samples.analysis(on=line, text=name), line)
    for figure in (json.dumps(draw(report, each, View())) for each in NAMES):
        assert "&lt;a href=x&gt;&#37;{y}" in figure
        assert "<a" not in figure


def test_a_methods_bar_runs_over_its_interval_and_one_not_used_says_so():
    figure = draw(samples.report(), "methods", View())
    bar = figure["data"][2]
    assert (bar["x"], bar["error_x"]["arrayminus"], bar["error_x"]["array"]) == ([33], [5], [5])
    assert titles(figure)[4:] == ["One-ended phasors", "33 km (± 5 km), not used"]


def test_a_stray_answer_that_was_not_used_gets_an_arrow_and_does_not_stretch_the_axis():
    rows = [*samples.result().dump()["methods"][:1], {"name": "stray", "distance_km": 70, "interval_km": [69, 71]}]
    figure = draw(samples.report(samples.analysis(samples.result(methods=rows))), "methods", View())
    low_km, high_km = figure["layout"]["xaxis"]["range"]
    arrow = figure["data"][2]
    assert 29 < low_km < 30.123 < arrow["x"][0] < high_km < 31
    assert arrow["marker"]["symbol"] == "triangle-right-open"
    assert titles(figure)[-1] == "70.0 km (± 1.0 km), not used"


def test_an_axis_title_that_wraps_gets_room_for_its_second_line():
    line = samples.line(stations=[{"name": "变电站" * 7, "at_km": 0}, {"name": "Port", "at_km": 100}])
    layout = draw(samples.report(on=line), "methods", View(width_px=320))["layout"]
    assert (layout["xaxis"]["title"]["text"].count("<br>"), layout["margin"]["b"]) == (1, 46 + 16)


def test_a_zoom_shows_single_samples_in_the_lanes_unit():
    figure = draw(samples.report(), "waveforms.fast", View(range_us=(98, 102)))
    phase_b = figure["data"][1]
    assert titles(figure)[0] == "<b>North</b> · current (kA)"
    assert (phase_b["mode"], phase_b["x0"], phase_b["dx"]) == ("lines+markers", 98, 1)
    assert numbers(phase_b["y"]).tolist() == [0, 0, 1, 1, 1]


def test_a_levelled_view_starts_each_trace_at_zero_and_says_so():
    figure = draw(samples.report(), "waveforms.fast", View(range_us=(298, 301), levelled=True))
    assert titles(figure)[0].endswith("Δ current (kA)")
    assert numbers(figure["data"][1]["y"]).tolist() == [0, 0, 1, 1]


def test_picks_and_windows_stand_in_their_own_recordings_lanes():
    report = samples.report()
    picks = draw(report, "waveforms.fast", View())["layout"]["shapes"]
    assert [(pick["yref"], pick["x0"]) for pick in picks] == [("y domain", 100), ("y domain", 300), ("y2 domain", 250)]
    windows = draw(report, "waveforms.slow", View())["layout"]["shapes"]
    assert [(window["x0"], window["x1"]) for window in windows] == [(-60, -20), (20, 60)]


def test_wavelets_share_the_waveforms_time_axis_and_mark_the_maxima_in_view():
    report, view = samples.report(), View(range_us=(0, 260))
    waveforms, wavelets = (draw(report, f"{kind}.fast", view) for kind in ("waveforms", "wavelets"))
    assert wavelets["layout"]["xaxis"]["range"] == waveforms["layout"]["xaxis"]["range"] == [0, 260]
    assert [part["x"] for part in wavelets["data"] if part["mode"] == "markers"] == [[100], [None], [250], [None]]


def test_sixteen_stations_get_a_lane_each_and_one_station_all_its_scales():
    report = crowded()
    assert draw(report, "wavelets.fast", View())["lanes"] == list(range(16))
    assert draw(report, "wavelets.fast", View(show="7"))["lanes"] == [7, 7]
    assert len(json.dumps(draw(report, "waveforms.fast", View(width_px=2000, range_us=(0, 1e5))))) < 300_000


@pytest.mark.parametrize(("trial_km", "at_port_us"), [(30, 250), (45, 150)])
def test_the_lattice_meets_the_first_front_wherever_the_trial_distance_is(trial_km, at_port_us):
    # 15 km further from North, the fault is 50 µs earlier and 50 µs nearer to Port.
    rays = draw(samples.report(), "lattice", View(trial_km=trial_km))["data"][:3]
    times_us, places_km = (np.concatenate([numbers(part[axis]) for part in rays]) for axis in "xy")
    assert times_us[places_km == 0].min() == pytest.approx(100)
    assert times_us[places_km == 100].min() == pytest.approx(at_port_us)


def test_the_lattice_of_an_external_fault_starts_where_the_wave_came_in():
    report = replace(samples.report(), result=samples.result(status="external"))
    launch = draw(report, "lattice", View())["data"][-1]
    assert (launch["x"], launch["y"]) == ([100], [0])


def test_the_lattice_numbers_no_distance_beyond_the_line():
    ticks_km = draw(samples.report(), "lattice", View())["layout"]["yaxis"]["tickvals"]
    assert (ticks_km[0], ticks_km[-1]) == (0, 100)


def test_a_label_between_two_lines_runs_along_its_own():
    labels = Labels((0, 1), (0, 1), 200, 200)
    for x in (0.1, 0.8):
        labels.keep_upright_clear(x)
    labels.on_upright("Echo from the fault", 0.1, "black")
    assert labels.notes[0]["textangle"] == -90


def test_the_route_is_in_kilometres_from_the_fault():
    route = draw(samples.report(), "route.whole", View())["data"][0]
    assert (route["y"][0], route["y"][-1]) == pytest.approx((-30.123, 90 - 30.123), rel=2e-3)


def test_labels_of_crowded_points_never_overlap_or_leave_the_plot():
    labels = Labels((0, 1), (0, 1), 200, 100)
    for number in range(30):
        labels.beside(f"K{number}", number / 30, 0.5)
    assert len(labels.notes) >= 15
    assert all(min(box) >= 0 and box[2] <= 200 and box[3] <= 100 for box in labels.taken)
    for one, other in combinations(labels.taken, 2):
        assert min(one[2], other[2]) <= max(one[0], other[0]) or min(one[3], other[3]) <= max(one[1], other[1])


def test_names_of_close_stations_are_set_a_line_apart():
    places = spread([10, 11, 12, 98, 99], 100)
    assert min(later - earlier for earlier, later in pairwise(places)) >= 16
    assert (places[0], places[-1]) == (10, 100)


@pytest.mark.parametrize("name", ["waveforms.fast", "waveforms.slow", "wavelets.fast"])
def test_every_lane_spans_two_ticks_and_so_has_a_scale(name):
    figure = draw(samples.report(), name, View())
    for axis in {curve["yaxis"] for curve in figure["data"]}:
        lines = [curve for curve in figure["data"] if curve["yaxis"] == axis and "x0" in curve]
        span = np.ptp(np.concatenate([numbers(curve["y"]) for curve in lines]))
        assert 1.99 <= span / figure["layout"][axis.replace("y", "yaxis")]["dtick"] <= 5
