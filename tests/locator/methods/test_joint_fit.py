"""The joint fit against the simulator and the phase-domain circuits, neither of which shares a solver with it."""

import numpy as np
import pytest

from locator.pipeline import analyse
from locator.simulation import Bus, Fault, Grid
from tests.locator.circuits import (
    OVERHEAD,
    fault_samples,
    holds,
    line_of,
    recorded,
    rows_of,
    samples,
    simulated,
    states,
    typed,
)

LINE = line_of()
SPUR = {"name": "Spur", "from_km": 40, "sections": [OVERHEAD | {"length_km": 25}]}
TEED = line_of(branches=[SPUR | {"stations": [{"name": "C", "at_km": 25}]}])
TWIN = {"from_km": 0, "to_km": 100, "same_buses": True, "r0m_ohm_per_km": 0.19, "x0m_ohm_per_km": 0.7}
DOUBLE = line_of(parallel_circuits=[TWIN])
LONG = ((OVERHEAD, 300),)


def result_of(*event, **options):
    return rows_of(*simulated(*event, **options))[0]


@pytest.mark.parametrize(("km", "branch", "kind"), [(15, None, "AG"), (80, None, "BC"), (55, "Spur", "CAG")])
def test_three_ends_name_the_leg_and_the_place(km, branch, kind):
    result = result_of(TEED, Fault(km, kind, 8, branch=branch), stations="ABC")
    assert (result.branch, result.fault_type, result.warnings) == (branch, kind, ())
    assert result.distance_km == pytest.approx(km, abs=0.3)


def test_a_fault_at_the_tee_gets_an_interval_that_reaches_along_every_leg():
    result = result_of(TEED, Fault(40.05, "AG", branch="Spur"), stations="ABC")
    assert result.interval_km[0] < 40 < result.interval_km[1]
    assert any("all three legs" in warning for warning in result.warnings)


@pytest.mark.parametrize(("km", "branch"), [(15, None), (80, None), (55, "Spur")])
def test_a_silent_branch_still_leaves_the_right_leg(km, branch):
    result = result_of(TEED, Fault(km, "BG", 3, branch=branch), stations="AB")
    assert result.branch == branch
    assert holds(result, km)


def test_the_twins_residual_current_corrects_one_end():
    fault = Fault(85, "AG", 1)
    measured, unmeasured = (result_of(DOUBLE, fault, stations="A", parallel_residual=each) for each in (True, False))
    assert measured.distance_km == pytest.approx(85, abs=1.5)
    assert holds(unmeasured, 85)
    # Taken for a single circuit, the twin's earth current reads as more line.
    assert result_of(DOUBLE, fault, LINE, stations="A", parallel_residual=False).distance_km > 87


def test_a_fault_on_the_twin_is_not_this_lines():
    assert result_of(DOUBLE, Fault(30, "AG", circuit=0)).status == "external"


def test_a_far_end_with_currents_alone_removes_the_effect_of_an_unusual_far_source():
    event, (first, last) = simulated(LINE, Fault(70, "BC", 15), grid=Grid(last=Bus(x_over_r=2, neighbours_km=())))
    for role in ("VA", "VB", "VC"):
        del last.signals[role]
    alone, helped = (rows_of(event, records)[0].distance_km for records in ((first,), (first, last)))
    assert abs(helped - 70) < 1.5 < 3 < abs(alone - 70)


def test_voltages_that_lack_their_zero_sequence_still_place_an_earth_fault():
    event, (first, last) = recorded(LINE, fault_samples(LINE, 30, "AG"))
    volts = np.array([last.signals.pop(role) for role in ("VA", "VB", "VC")])
    last.signals.update(zip(("VAB", "VBC", "VCA"), volts - np.roll(volts, -1, axis=0), strict=True))
    result, rows = rows_of(event, (first, last))
    assert rows["joint_fit"].notes[0].startswith("From A and B")
    assert (result.fault_type, result.distance_km) == ("AG", pytest.approx(30, abs=0.3))


@pytest.mark.parametrize("stations", ["AB", "A"])
@pytest.mark.parametrize(
    "far", [Bus(0, neighbours_km=(), load_mw=30), Bus(0.3, neighbours_km=())], ids=["load", "weak"]
)
def test_a_radial_line_and_a_weak_far_end_are_solved(far, stations):
    result = result_of(LINE, Fault(60, "BG", 10), grid=Grid(last=far), stations=stations)
    assert result.distance_km == pytest.approx(60, abs=3 if stations == "A" else 0.5)
    assert holds(result, 60)


def test_an_untransposed_line_costs_the_fit_less_than_the_sequence_method():
    faults = [Fault(km, kind, 3) for km, kind in ((25, "AG"), (70, "CG"), (35, "CA"), (80, "AB"))]
    rows = [rows_of(*simulated(LINE, fault, grid=Grid(asymmetry=0.06)))[1] for fault in faults]
    joint, sequence = (
        np.mean([abs(row[name].distance_km - fault.km) for row, fault in zip(rows, faults, strict=True)])
        for name in ("joint_fit", "two_ended_phasor")
    )
    assert joint < sequence


@pytest.mark.parametrize(("at_km", "km"), [(0, 60), (300, 240), (150, 220)])
def test_a_series_capacitor_hides_no_fault(at_km, km):
    result = result_of(line_of(LONG, series_capacitors=[{"at_km": at_km, "x_ohm": 45}]), Fault(km, "AG", 2))
    assert result.fault_type == "AG"
    assert any(holds(place, km) for place in result.candidates or [result])


def test_a_fault_that_starts_outside_and_spreads_to_the_line_is_this_lines():
    stages = [(0, states(LINE)), (83, states(LINE, -1, "AG", 3)), (143, states(LINE, 40, "BC", 3))]
    signals = {name: samples([(ms, each[name]) for ms, each in stages], end_ms=260, seed=ord(name)) for name in "AB"}
    result, _ = rows_of(*recorded(LINE, signals))
    assert (result.status, result.fault_type) == ("located", "BC")
    assert result.distance_km == pytest.approx(40, abs=1)


def test_records_of_another_voltage_are_refused_with_that_voltage():
    result, _ = rows_of(*recorded(line_of(voltage_kv=525), fault_samples(LINE, 30, "AG")))
    assert result.status == "undetermined"
    assert "from a 230 kV line" in result.reason


def test_records_of_a_much_longer_line_are_refused_with_its_length():
    result, _ = rows_of(*recorded(LINE, fault_samples(line_of(LONG), 120, "AG")))
    assert result.status == "undetermined"
    assert "km of one like this" in result.reason
    assert float(result.reason.split("which is ")[1].split()[0]) == pytest.approx(300, rel=0.05)


def test_a_reactance_that_is_a_third_too_high_still_gives_the_place_and_the_measured_value():
    stated = line_of(((OVERHEAD | {"x1_ohm_per_km": 0.5, "x0_ohm_per_km": 1.5}, 100),))
    result, _ = rows_of(*recorded(stated, fault_samples(LINE, 30, "AG")))
    assert result.distance_km == pytest.approx(30, abs=0.5)
    assert float(result.warnings[0].split("a reactance of ")[1].split()[0]) == pytest.approx(0.38, rel=0.03)


def test_the_verdict_is_the_fits_though_another_method_is_narrower_and_wrong():
    stated = line_of(((OVERHEAD | {"x0_ohm_per_km": 2.5}, 100),))
    result, rows = rows_of(*recorded(stated, fault_samples(LINE, 8, "AG", 1)))
    assert result.distance_km == rows["joint_fit"].distance_km == pytest.approx(8, abs=0.3)


def test_the_figure_has_its_least_misfit_at_the_fault():
    works = {work.name: work for work in analyse(typed(LINE, 63, "BG"), ()).workings.methods}
    chart, table, *_ = works["joint_fit"].exhibits
    assert chart.series[0].x[int(np.argmin(chart.series[0].y))] == pytest.approx(63, abs=0.3)
    assert [row[0] for row in table.rows][5:7] == ["IC at A", "VA at B"]
