import numpy as np
import pytest

import locator
from locator.documents.event import Event
from locator.documents.line import Line
from locator.measurement.cable_tests.reflections import read_trace
from locator.simulation import Fault, Reflectometer, simulate_pulse_echo

JOINTED = Reflectometer(joints_km=(0.1, 0.7, 1.4, 2.6), joint_pf=300)


def cable(velocity=170, **changes):
    sections = [{"kind": "cable", "length_km": 3, "velocity_km_per_ms": velocity}]
    return Line.parse({"system": "ac1", "sections": sections, "stations": [{"name": "T", "at_km": 0}]} | changes)


def locate(fault, instrument=JOINTED, true=None, stated=None, **entry):
    event, files = simulate_pulse_echo(true or cable(), fault, instrument)
    recordings = (event.recordings[0].model_copy(update=entry),)
    return locator.locate(event.model_copy(update={"line": stated or event.line, "recordings": recordings}), files)


def holds(result, km):
    return result.interval_km[0] <= km <= result.interval_km[1]


def from_table(volts, line=None):
    """A trace at 100 MHz, as an oscilloscope exports it."""
    table = "time (s),VA (V)\n" + "\n".join(f"{k * 1e-8:.8f},{value}" for k, value in enumerate(volts))
    recordings = [{"station": "T", "file": "trace.csv"}]
    event = Event.parse({"line": line or cable(200), "kind": "pulse_echo", "recordings": recordings})
    return locator.locate(event, {"trace.csv": table.encode()}).result


def edges(*steps):
    """Steps of (microseconds, volts) with a 30 ns rise."""
    microseconds = np.arange(5000) / 100
    noise = np.random.default_rng(0).normal(0, 1e-3, len(microseconds))
    return noise + sum(volts * np.clip((microseconds - at) / 0.03, 0, 1) for at, volts in steps)


@pytest.mark.parametrize(
    ("fault", "kind"), [(Fault(1.9, ohms=o), "AG") for o in (0.5, 20, 200)] + [(Fault(1.9, "open"), "open")]
)
def test_a_fault_is_found_among_joints_and_its_polarity_gives_its_type(fault, kind):
    result = locate(fault).result
    assert (result.status, result.fault_type) == ("located", kind)
    assert result.distance_km == pytest.approx(1.9, abs=0.004)
    assert holds(result, 1.9)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_echo_after_12_us_at_200_m_per_us_is_at_1200_m_whichever_way_the_pulse_goes(sign):
    result = from_table(3 + sign * edges((2, 10), (2.1, -10), (14, -4), (14.1, 4)))
    assert (result.distance_km, result.fault_type) == (pytest.approx(1.2, abs=0.001), "AG")


def test_a_step_is_read_like_a_pulse():
    result = from_table(edges((2, 10), (14, -3), (32, 5)))
    assert (result.distance_km, result.fault_type) == (pytest.approx(1.2, abs=0.001), "AG")


def test_a_healthy_cables_joints_and_far_end_are_no_fault():
    result = locate(None).result
    assert result.status == "undetermined"
    assert "far end" in next(row.skipped for row in result.methods if row.name == "pulse_echo")


def test_noise_alone_is_no_trace():
    assert from_table(edges((2, 0))).status == "undetermined"


def test_the_far_ends_echo_measures_a_velocity_that_was_not_given():
    result = locate(Fault(1.9, ohms=60), true=cable(155), stated=cable(None)).result
    assert result.distance_km == pytest.approx(1.9, abs=0.005)
    assert result.interval_km[1] - result.interval_km[0] < 0.04
    assert result.measured_velocity.velocity_km_per_ms == pytest.approx(155, rel=0.003)


def test_a_far_end_that_contradicts_the_stated_velocity_widens_the_interval_and_warns():
    result = locate(Fault(1.9, ohms=60), true=cable(180), stated=cable(170)).result
    assert (result.fault_type, result.distance_km) == ("AG", pytest.approx(1.9, abs=0.005))
    assert holds(result, 1.9 * 170 / 180)
    assert any("earlier" in warning for warning in result.warnings)


def test_a_healthy_cable_with_a_velocity_two_per_cent_off_is_not_located_as_open():
    assert locate(None, true=cable(173.4), stated=cable(170)).result.status != "located"


def test_a_shorts_second_echo_is_not_taken_for_the_far_end():
    result = locate(Fault(1.4, ohms=0.1), Reflectometer(source_ohms=100), stated=cable(None)).result
    assert result.measured_velocity is None
    assert holds(result, 1.4)


def test_a_stated_change_of_section_is_not_the_fault():
    sections = [
        {"kind": "cable", "length_km": 1, "velocity_km_per_ms": 170, "c1_nf_per_km": 150},
        {"kind": "cable", "length_km": 2, "velocity_km_per_ms": 150, "c1_nf_per_km": 300},
    ]
    assert locate(Fault(2.2, ohms=100), true=cable(sections=sections)).result.distance_km == pytest.approx(
        2.2, abs=0.005
    )


def test_an_instrument_at_the_last_end_measures_backward():
    result = locate(Fault(0.9, ohms=10), stated=cable(stations=[{"name": "T", "at_km": 3}])).result
    assert result.distance_km == pytest.approx(2.1, abs=0.004)


@pytest.mark.parametrize(
    "fault", [Fault(0.012, ohms=0.5), Fault(0.02, ohms=5), Fault(0.03, "open"), Fault(0.05, ohms=1)]
)
def test_a_fault_that_the_pulse_overlaps_is_not_placed_at_a_later_echo(fault):
    result = locate(fault, Reflectometer(pulse_ns=500, source_ohms=100)).result
    assert result.status != "located" or holds(result, fault.km)


def test_the_users_picks_replace_the_automatic_ones():
    (panel,) = locate(Fault(1.9, ohms=20)).workings.panels
    pulse_us, echo_us = (pick.time_us - panel.start_us for pick in panel.picks)
    assert echo_us - pulse_us == pytest.approx(2 * 1.9 / 0.17, abs=0.05)
    moved = locate(Fault(1.9, ohms=20), picks_us=(pulse_us, pulse_us + 10))
    assert moved.result.distance_km == pytest.approx(0.85, abs=1e-3)
    assert all(pick.set_by_user for pick in moved.workings.panels[0].picks)


@pytest.mark.parametrize(("times_us", "km"), [([5, 25.2], 1.7), ([5, 95], None)])
def test_typed_times_give_half_the_round_trip_less_the_test_lead(times_us, km):
    line = cable(stations=[{"name": "T", "at_km": 0, "delay_us": 0.1}])
    event = Event.parse({"line": line, "kind": "pulse_echo", "arrivals": [{"station": "T", "times_us": times_us}]})
    assert locator.locate(event, {}).result.distance_km == pytest.approx(km)


def test_a_pulse_that_cancels_itself_gives_no_echo_a_strength():
    assert read_trace(np.array([0.0] * 4 + [9, -9] + [0] * 10 + [-4, -4] + [0] * 6), longest=100).echoes == ()


def test_ringing_from_sample_to_sample_gives_only_echoes_that_lie_on_the_trace():
    trace = read_trace(np.array([0.0] * 4 + [9, -2, 7, -1, 9] + [0] * 15), longest=100)
    assert all(0 <= echo.foot < 24 and np.isfinite(echo.sigma) for echo in trace.echoes)
    assert trace.pulse.foot == pytest.approx(3)
