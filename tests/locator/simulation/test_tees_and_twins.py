"""Teed lines and double circuits against results that can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from locator.documents import InputError
from locator.simulation import Bus, Energisation, Fault, Grid, simulate
from tests.locator.simulation.test_closed_forms import DATA, FAST, NOTHING, SLOW, line_of, lossless, overhead, step

Z1, Z0, Z0M = 0.06 + 0.31j, 0.25 + 1.05j, 0.19 + 0.62j
TWIN = {"from_km": 0, "to_km": 10, "same_buses": True, "r0m_ohm_per_km": 0.19, "x0m_ohm_per_km": 0.62}


def branch(from_km, section):
    stations = [{"name": "Mill", "at_km": section["length_km"]}]
    return {"name": "Spur", "from_km": from_km, "sections": [section], "stations": stations}


TEED = overhead(10, branches=[branch(4, {"kind": "overhead", "length_km": 5} | DATA)])


def settled(station, role):
    return station.phasor(role, 200, 300)


def residual(station):
    return sum(settled(station, f"I{phase}") for phase in "ABC")


def test_a_tee_of_like_lines_passes_two_thirds_of_a_wave_and_reflects_a_third(seen):
    spur = branch(90, lossless("overhead", 120, 300, 300)) | {"stations": [{"name": "Mill", "at_km": 30}]}
    line = line_of([lossless("overhead", 240, 300, 300)], [75, 135], branches=[spur])
    before, past, on_branch = seen(simulate(line, Fault(60, "ABC", ohms=50, angle_deg=90), [FAST]))
    launched = step(before, "VA", 50)
    assert step(before, "VA", 150) == pytest.approx(-launched / 3, rel=0.005)
    assert step(past, "VA", 250) == pytest.approx(launched * 2 / 3, rel=0.005)
    assert step(on_branch, "IA", 200) == pytest.approx(launched * 2 / 3 / 300, rel=0.005)


def test_a_fault_on_a_cable_branch_reaches_each_end_by_its_own_path(seen):
    line = line_of([lossless("overhead", 90, 300, 300)], [0, 90], branches=[branch(30, lossless("cable", 15, 30, 150))])
    matched = Bus(short_circuit_ka=0, capacitance_nf=0, neighbours_km=(), load_mw=400**2 / 300)
    grid = Grid(first=replace(matched, short_circuit_ka=1), last=matched, branches=(matched,))
    stations = seen(simulate(line, Fault(39, "ABC", branch="Spur"), [FAST], grid=grid))
    for station, expected_us in zip(stations, [60 + 100, 60 + 200, 40], strict=True):
        assert station.steepest_us("VA", expected_us - 10, expected_us + 10) == pytest.approx(expected_us, abs=0.03)


def test_a_fault_on_a_branch_is_fed_through_the_tee_by_both_other_ends(seen):
    first, last, mill = seen(simulate(TEED, Fault(7, "ABC", 2, trip_ms=None, branch="Spur"), [SLOW]))
    own, far, third = (settled(each, "IA") for each in (first, last, mill))
    at_fault = 2 * (own + far + third)
    assert settled(first, "VA") == pytest.approx(4 * Z1 * own + 3 * Z1 * (own + far) + at_fault, rel=1e-3)
    assert settled(mill, "VA") == pytest.approx(2 * Z1 * third + at_fault, rel=1e-3)


def test_the_currents_of_three_ends_add_up_to_nothing_for_a_fault_past_the_branchs_end(seen):
    currents = [settled(each, "IA") for each in seen(simulate(TEED, Fault(12, trip_ms=None, branch="Spur"), [SLOW]))]
    assert abs(sum(currents)) < 2e-3 * abs(currents[2])


def test_each_of_three_ends_trips_at_its_own_time(seen):
    stations = seen(simulate(TEED, Fault(7, "AG", trip_ms=(40, 80, 120)), [SLOW]))
    for station, trip_ms in zip(stations, (40, 80, 120), strict=True):
        flowing = np.abs(station.between("IA", trip_ms - 20, trip_ms)).max()
        assert np.abs(station.between("IA", trip_ms + 20, 250)).max() < 0.01 * flowing


def test_energising_a_teed_line_charges_its_branch_too(seen):
    first, _, _ = seen(simulate(TEED, Energisation(), [SLOW]))
    assert (settled(first, "IA") / settled(first, "VA")).imag == pytest.approx(15 * 100 * np.pi * 11.8e-9, rel=0.03)


@pytest.mark.parametrize("coupled_km", [10, 5])
def test_an_earth_loop_holds_the_voltage_that_the_twins_residual_current_induces(seen, coupled_km):
    line = overhead(10, parallel_circuits=[TWIN | {"to_km": coupled_km}])
    near, _ = seen(simulate(line, Fault(8, "BG", 0, trip_ms=None), [SLOW]))
    own = 8 * Z1 * settled(near, "IB") + 8 * (Z0 - Z1) * residual(near) / 3
    induced = min(coupled_km, 8) * Z0M * settled(near, "IP") / 3
    assert abs(induced) > 0.01 * abs(own)
    assert settled(near, "VB") == pytest.approx(own + induced, rel=1e-3)


@pytest.mark.parametrize(("circuit", "share"), [(None, 0.8 / 1.2), (0, 1.2 / 0.8)])
def test_twins_fed_from_one_end_share_the_residual_current_as_m_to_2_minus_m(seen, circuit, share):
    line = overhead(10, parallel_circuits=[TWIN])
    near, far = seen(simulate(line, Fault(8, trip_ms=None, circuit=circuit), [SLOW], grid=Grid(last=NOTHING)))
    assert settled(near, "IP") / residual(near) == pytest.approx(share, rel=1e-3)
    assert settled(far, "IP") == pytest.approx(-residual(far), rel=1e-3)


@pytest.mark.parametrize("neighbours", [1, 2])
def test_neighbours_earthed_at_both_ends_carry_the_current_that_cancels_the_induced_voltage(seen, neighbours):
    line = overhead(10, parallel_circuits=[TWIN | {"same_buses": False}] * neighbours)
    grid = Grid(last=NOTHING, beside=Bus(short_circuit_ka=1e7, neighbours_km=()))
    near, _ = seen(simulate(line, Fault(10, trip_ms=None), [SLOW], grid=grid))
    assert settled(near, "IP") / residual(near) == pytest.approx(-Z0M / (Z0 + (neighbours - 1) * Z0M), rel=2e-3)


def test_a_wave_enters_the_twin_at_the_bus_as_the_current_that_leaves_the_line(seen):
    section = lossless("overhead", 90, 300, 300) | {"r0_ohm_per_km": 0, "x0_ohm_per_km": 0.1, "c0_nf_per_km": 7}
    line = line_of([section], [0, 90], parallel_circuits=[{"from_km": 0, "to_km": 90, "same_buses": True}])
    _, far = seen(simulate(line, Fault(60, "AG", angle_deg=90), [FAST], grid=Grid(last=NOTHING)))
    arriving = sum(step(far, f"I{phase}", 100) for phase in "ABC")
    assert abs(arriving) > 300
    assert step(far, "IP", 100) == pytest.approx(-arriving, rel=1e-3)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (Fault(7, branch="Quay"), "no branch"),
        (Fault(3, branch="Spur"), "starts at 4 km"),
        (Fault(3, circuit=0), "no such"),
    ],
)
def test_a_fault_off_its_leg_is_refused(fault, words):
    with pytest.raises(InputError, match=words):
        simulate(TEED, fault)
