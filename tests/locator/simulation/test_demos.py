import pytest

import locator
from locator.simulation.demos import DEMOS


@pytest.mark.parametrize("demo", DEMOS, ids=lambda demo: demo.method)
def test_each_demo_is_labelled_and_located_and_shows_its_method(demo):
    event, files = demo.make()
    analysis = locator.locate(event, files)
    result = analysis.result
    assert demo.title.startswith("Simulated")
    assert (result.status, result.fault_type, result.branch) == ("located", demo.fault.type, demo.fault.branch)
    assert result.interval_km[0] <= demo.fault.km <= result.interval_km[1]
    row = next(row for row in result.methods if row.name == demo.method)
    assert row.distance_km == pytest.approx(demo.fault.km, abs=0.002 * event.line.length_km)
    assert (
        demo.method == "two_ended_wave" or next(w for w in analysis.workings.methods if w.name == demo.method).exhibits
    )


def test_the_faults_echo_is_the_deepest_dip_of_the_reflectometers_trace():
    demo = next(demo for demo in DEMOS if demo.method == "pulse_echo")
    workings = locator.locate(*demo.make()).workings
    chart, echoes = next(work for work in workings.methods if work.name == demo.method).exhibits
    _, deepest_km = min(zip(chart.series[0].y, chart.series[0].x, strict=True))
    assert deepest_km == pytest.approx(demo.fault.km, abs=0.05)
    assert [row[-1] for row in echoes.rows] == ["Joint", "Fault", "Far end"]
