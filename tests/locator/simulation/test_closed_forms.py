"""The simulator against results that can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfc

from locator.documents.line import Line
from locator.simulation import (
    AcSource,
    Bus,
    Energisation,
    Fault,
    Grid,
    Recorder,
    Reflectometer,
    simulate,
    simulate_cable_test,
    simulate_pulse_echo,
)
from locator.simulation.media import SKIN_OHM_ROOT_S

OMEGA = 100 * np.pi
FAST = Recorder(rate_hz=5e6, noise=0, data="float32")
SLOW = Recorder(rate_hz=4e3, noise=0, data="float32", after_ms=300)
NOTHING = Bus(short_circuit_ka=0, capacitance_nf=0, neighbours_km=())
DATA = {"r1_ohm_per_km": 0.06, "x1_ohm_per_km": 0.31, "c1_nf_per_km": 11.8}
DATA |= {"r0_ohm_per_km": 0.25, "x0_ohm_per_km": 1.05, "c0_nf_per_km": 7.4}


def lossless(kind, length_km, surge_ohm, velocity_km_per_ms):
    return {
        "kind": kind,
        "length_km": length_km,
        "velocity_km_per_ms": velocity_km_per_ms,
        "r1_ohm_per_km": 0,
        "x1_ohm_per_km": OMEGA * surge_ohm / (1e3 * velocity_km_per_ms),
        "c1_nf_per_km": 1e6 / (surge_ohm * velocity_km_per_ms),
    }


def line_of(sections, stations_km, **more):
    stations = [{"name": f"at {km}", "at_km": km} for km in stations_km]
    return Line.parse({"sections": sections, "stations": stations, "voltage_kv": 400} | more)


def overhead(length_km, **more):
    return line_of([{"kind": "overhead", "length_km": length_km} | DATA], [0, length_km], **more)


def step(station, role, at_us):
    """A front's height, less the slope that was there before."""
    early, before, after = station.at(role, [at_us - 6, at_us - 2, at_us + 2])
    return after - 2 * before + early


MIXED = line_of([lossless("overhead", 90, 300, 300), lossless("cable", 60, 30, 150)], [45, 60, 105, 150])


def test_fronts_arrive_after_each_sections_length_over_its_velocity(seen):
    stations = seen(simulate(MIXED, Fault(45, "ABC"), [FAST], grid=Grid(last=NOTHING)))
    for station, expected_us in zip(stations, [0, 50, 150 + 100, 150 + 400], strict=True):
        assert station.steepest_us("VA", expected_us - 20, expected_us + 20) == pytest.approx(expected_us, abs=0.02)


def test_a_fault_launches_its_share_of_the_voltage_and_a_joint_passes_and_reflects_it(seen):
    at_fault, on_line, in_cable, _ = seen(simulate(MIXED, Fault(45, "ABC", ohms=50, angle_deg=90), [FAST]))
    launched = -at_fault.at("VA", -2) * 300 / (300 + 2 * 50)
    assert step(on_line, "VA", 50) == pytest.approx(launched, rel=0.003)
    assert step(on_line, "IA", 50) == pytest.approx(launched / 300, rel=0.003)
    assert step(in_cable, "VA", 250) == pytest.approx(launched * 2 * 30 / 330, rel=0.003)
    assert step(on_line, "VA", 250) == pytest.approx(launched * (30 - 300) / 330, rel=0.003)


def test_the_skin_effect_rounds_a_front_into_a_complementary_error_function(seen):
    line = line_of([lossless("overhead", 900, 300, 300) | {"r1_ohm_per_km": 0.002}], [600], system="dc")
    (station,) = seen(simulate(line, Fault(300, ohms=0), [replace(FAST, after_ms=1.1)], grid=Grid(poles=1, ripple=0)))
    root_seconds = SKIN_OHM_ROOT_S["overhead"] * 300 / (2 * 300)
    after_us = np.array([1, 2, 5])
    fallen = 1 - station.at("V+", 1000 + after_us) / station.at("V+", 900)
    assert fallen == pytest.approx(erfc(root_seconds / (2 * np.sqrt(1e-6 * after_us))), abs=0.05)


def test_an_open_end_doubles_the_wave_that_energises_the_line(seen):
    line = line_of([lossless("overhead", 90, 300, 300)], [0, 90], system="dc")
    stiff = Bus(short_circuit_ka=1e6, neighbours_km=())
    near, far = seen(simulate(line, Energisation(), [FAST], grid=Grid(first=stiff, poles=1, ripple=0)))
    assert abs(far.at("V+", 290)) < 400
    assert far.at("V+", 400) == pytest.approx(2 * near.at("V+", 100), rel=0.003)
    assert near.at("I+", 100) == pytest.approx(near.at("V+", 100) / 300, rel=0.003)


def test_an_unloaded_line_raises_its_far_voltage_by_the_ferranti_ratio(seen):
    near, far = seen(simulate(overhead(400), None, [SLOW], grid=Grid(last=NOTHING)))
    spread = 400 * np.sqrt((0.06 + 0.31j) * 1j * OMEGA * 11.8e-9)
    assert far.phasor("VA", 0, 100) / near.phasor("VA", 0, 100) == pytest.approx(1 / np.cosh(spread), rel=1e-5)


def test_a_shunt_reactor_takes_its_rating_less_the_lines_charging(seen):
    line = overhead(1, shunt_reactors=[{"at_km": 1, "mvar": 100}])
    near, _ = seen(simulate(line, None, [SLOW], grid=Grid(last=NOTHING)))
    siemens = (near.phasor("IA", 0, 100) / near.phasor("VA", 0, 100)).imag
    assert siemens == pytest.approx(OMEGA * 11.8e-9 - 100 / 400**2, rel=1e-3)


def test_a_fault_fed_from_one_end_obeys_the_earth_loops_equation(seen):
    near, _ = seen(simulate(overhead(10), Fault(8, "BG", 7, trip_ms=None), [SLOW], grid=Grid(last=NOTHING)))
    currents = {phase: near.phasor(f"I{phase}", 200, 300) for phase in "ABC"}
    z1, z0 = 0.06 + 0.31j, 0.25 + 1.05j
    expected = (8 * z1 + 7) * currents["B"] + 8 * (z0 - z1) * sum(currents.values()) / 3
    assert near.phasor("VB", 200, 300) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("capacitors", "ohms"), [([], 0), ([{"at_km": 2, "x_ohm": 1.5}], -1.5j)])
def test_a_fault_between_phases_shows_the_lines_impedance_and_half_its_own(seen, capacitors, ohms):
    line = overhead(10, series_capacitors=capacitors)
    near, _ = seen(simulate(line, Fault(8, "CA", 6, trip_ms=None), [SLOW], grid=Grid(last=NOTHING)))
    volts, amperes = (near.phasor(f"{kind}C", 200, 300) - near.phasor(f"{kind}A", 200, 300) for kind in "VI")
    assert volts / amperes == pytest.approx(8 * (0.06 + 0.31j) + 3 + ohms, rel=1e-3)


def test_a_bolted_fault_at_the_bus_draws_the_short_circuit_current(seen):
    grid = Grid(first=Bus(short_circuit_ka=20, neighbours_km=()), last=NOTHING)
    near, _ = seen(simulate(overhead(1), Fault(0, "ABC", 0, trip_ms=None), [SLOW], grid=grid))
    assert abs(near.phasor("IA", 200, 300)) == pytest.approx(20e3, rel=2e-3)


@pytest.mark.parametrize("km", [-12, 17])
def test_a_neighbours_fault_current_enters_at_one_end_and_leaves_at_the_other(seen, km):
    near, far = seen(simulate(overhead(5), Fault(km, "AG", trip_ms=None), [SLOW]))
    assert abs(near.phasor("IA", 200, 300)) > 2 * abs(near.phasor("IA", -80, -20))
    assert far.phasor("IA", 200, 300) == pytest.approx(-near.phasor("IA", 200, 300), rel=3e-3)


def test_a_dc_line_drops_its_resistance_times_its_current(seen):
    line = overhead(200, system="dc")
    near, far = seen(simulate(line, None, [FAST], grid=Grid(ripple=0)))
    assert near.at("V+", 0) - far.at("V+", 0) == pytest.approx(0.06 * 200 * near.at("I+", 0), rel=1e-3)
    assert near.at("V-", 0) == pytest.approx(-near.at("V+", 0))


@pytest.mark.parametrize("angle_deg", [30, 90, 200])
def test_the_fault_strikes_at_the_stated_angle(seen, angle_deg):
    near, _ = seen(simulate(overhead(10), Fault(0, "BG", angle_deg=angle_deg), [SLOW]))
    sine_phase = near.phasor("VB", -80, -20) * 1j
    assert np.angle(sine_phase, deg=True) % 360 == pytest.approx(angle_deg, abs=0.01)


def test_a_severed_cable_on_a_test_set_has_the_long_lines_input_impedance():
    line = line_of([{"kind": "cable", "length_km": 5} | DATA], [0], system="ac1")
    (phasors,) = simulate_cable_test(line, Fault(3, ohms=40), AcSource(typed=True), severed=True).event.phasors
    z, y = 0.06 + 0.31j, 1j * OMEGA * 11.8e-9
    surge, tangent = np.sqrt(z / y), np.tanh(3 * np.sqrt(z * y))
    expected = surge * (40 + surge * tangent) / (surge + 40 * tangent)
    assert phasors.VA[0] / phasors.IA[0] == pytest.approx(abs(expected), rel=1e-9)
    assert phasors.VA[1] - phasors.IA[1] == pytest.approx(np.angle(expected, deg=True), rel=1e-6)


@pytest.mark.parametrize(("fault", "reflected"), [(Fault(0.6, ohms=75), -50 / 200), (Fault(0.6, "open"), 1)])
def test_a_matched_reflectometer_sees_the_reflection_coefficient(seen, fault, reflected):
    line = line_of([lossless("cable", 1, 50, 200)], [0], system="ac1")
    (trace,) = seen(simulate_pulse_echo(line, fault, Reflectometer(volts=20, noise=0)))
    assert trace.at("VA", [0.05, 3, 6.05]) == pytest.approx([10, 0, 10 * reflected], abs=0.01)
