"""What the wave methods tell a user, beside the distance."""

from dataclasses import replace

import pytest

from locator.documents.errors import InputError
from locator.simulation import Bus, Energisation, Fault, Grid, Recorder, demo_lines
from tests.locator.wave_events import CURRENTS, OVERHEAD, PLAIN, analysed, exhibit, holds, line_of, result_of, row

BIPOLE = Recorder(rate_hz=2e5, quantities="I")


@pytest.mark.parametrize("km", [31.4, 77])
def test_the_four_fronts_table_gives_the_times_that_the_waveforms_mark(km):
    analysis = analysed(PLAIN, Fault(km, ohms=40))
    west, east = analysis.workings.panels
    marked = [west.picks[0], east.picks[0], west.picks[1], east.picks[1]]
    rows = exhibit(analysis, "velocity_free", "The four fronts").rows[:4]
    assert [float(value.split()[0]) for _, value in rows] == pytest.approx([pick.time_us for pick in marked], abs=0.01)
    assert sorted("through the fault" in label for label, _ in rows[2:]) == [False, True]


def test_the_implied_and_the_measured_velocity_stand_together_with_the_reason_why_they_differ():
    analysis = analysed(PLAIN, Fault(31.4, ohms=40), stated=line_of((("overhead", None), 100), tolerance={}))
    table = exhibit(analysis, "velocity_free", "The four fronts")
    measured = analysis.result.measured_velocity
    assert (f"Measured from {measured.source}", f"{measured.velocity_km_per_ms:.2f} km/ms") in table.rows
    assert "offered for saving" in table.caption


def test_a_dc_record_that_is_too_slow_is_told_its_rate_and_the_rate_needed():
    result = result_of(demo_lines.bipole(295), Fault(60), [replace(BIPOLE, rate_hz=1e4, after_ms=20, before_ms=20)])
    assert result.status == "undetermined"
    assert "need 50 kHz or more, but the sample rate is 10 kHz at" in result.reason
    assert "50 kHz or faster, not 10 kHz" in row(result, "two_ended_wave").skipped


def test_slow_channels_of_unknown_quantity_are_refused_with_both_rates():
    with pytest.raises(InputError, match="it has 20 kHz, and travelling waves need 50 kHz"):
        result_of(PLAIN, Fault(60), [Recorder(rate_hz=2e4, quantities="W", after_ms=20, before_ms=20)])


def test_one_end_says_that_the_wave_came_from_the_far_end_or_behind_it():
    grid = Grid(Bus(neighbours_km=(300.0, 350.0)), Bus(neighbours_km=(330.0, 370.0, 400.0)))
    result = result_of(PLAIN, Fault(260), [replace(CURRENTS, station="West")], grid=grid)
    assert result.status == "undetermined"
    assert "whole round trip to the end at 100 km" in result.reason


@pytest.mark.parametrize("km", [4, 295])
def test_a_velocity_that_seems_to_put_the_fault_past_the_end_does_not_lose_it(km):
    loose = {"length_percent": 0, "velocity_percent": 5, "clock_us": 0.1}
    true, stated = line_of((OVERHEAD, 300), tolerance=loose), line_of((("overhead", 305), 300), tolerance=loose)
    result = result_of(true, Fault(km, "BC"), [replace(BIPOLE, rise_us=12)], stated=stated)
    assert row(result, "velocity_free").distance_km == pytest.approx(km, abs=1)
    assert holds(result, km)


def test_channels_that_show_only_noise_do_not_call_the_line_healthy():
    deaf = Recorder(quantities="I", high_pass_khz=10, noise=1.0)
    assert result_of(PLAIN, Fault(31.4), [deaf]).status == "undetermined"


def test_a_high_passed_channel_cannot_show_that_the_line_was_dead():
    result = result_of(PLAIN, Energisation(), [Recorder("West", quantities="I", high_pass_khz=10)], kind="fault")
    assert result.status == "undetermined"
