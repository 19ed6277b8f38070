"""Readings of signals whose answers are known beforehand."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locator.measurement.instruments import (
    Status,
    Timebase,
    Waveform,
    cycle_before,
    loop_impedances,
    power_frequency_hz,
    running_rms,
    sequence_components,
    weighted_sum,
)

# Order: rms and degrees at time zero.
WAVE = {1: (100, 30), 3: (12, -70), 5: (5, 110)}
MEAN = 9
TRUE_RMS = math.sqrt(9**2 + 100**2 + 12**2 + 5**2)


def polar(size, degrees):
    return cmath.rect(size, math.radians(degrees))


def wave(times_s, hz, orders=WAVE, mean=MEAN):
    parts = (size * np.cos(2 * np.pi * h * hz * times_s + math.radians(deg)) for h, (size, deg) in orders.items())
    return mean + math.sqrt(2) * sum(parts)


def held(values, rate_hz, times_s=None, late_s=0.0):
    return Waveform(lambda part: values[part], Timebase(len(values), rate_hz, times_s), late_s)


def sampled(rate_hz, hz, seconds=0.1, late_s=0.0, **shape):
    return held(wave(np.arange(round(seconds * rate_hz)) / rate_hz + late_s, hz, **shape), rate_hz, late_s=late_s)


# Whole and fractional numbers of samples a cycle, from a relay's rate to a wave recorder's.
RATES = [(1000, 50), (1000, 60), (1601, 50), (15360, 60), (2e6, 60)]


@pytest.mark.parametrize(("rate_hz", "hz"), RATES)
def test_a_cycle_gives_the_rms_phasor_and_harmonics_that_were_put_in(rate_hz, hz):
    cycle = cycle_before([sampled(rate_hz, hz)], 3 / hz, hz)
    expected = np.zeros(cycle.harmonics.shape[1], complex)
    expected[[0, *WAVE]] = MEAN, *(polar(*each) for each in WAVE.values())
    assert cycle.harmonics[0] == pytest.approx(expected, abs=1e-3)
    assert cycle.rms[0] == pytest.approx(TRUE_RMS, rel=1e-4)
    assert cycle.distortion[0] == pytest.approx(0.13, rel=1e-4)


def test_a_phasor_turns_with_the_cursor_between_samples_too():
    cycle = cycle_before([sampled(1000, 50)], 0.0425, 50)
    assert cycle.phasors[0] == pytest.approx(polar(100, 30 + 45))


def test_a_square_wave_has_odd_harmonics_of_one_over_their_order():
    square = np.where(np.arange(4000) % 1000 < 500, 1.0, -1.0)
    cycle = cycle_before([held(square, 50_000)], 0.06, 50)
    sizes = np.abs(cycle.harmonics[0])
    assert sizes[1] == pytest.approx(4 / math.pi / math.sqrt(2), rel=1e-4)
    assert sizes[2:8] / sizes[1] == pytest.approx([0, 1 / 3, 0, 1 / 5, 0, 1 / 7], abs=1e-4)
    assert (len(sizes), cycle.rms[0]) == (51, pytest.approx(1))


def test_four_samples_a_cycle_give_the_fundamental_and_no_distortion():
    cycle = cycle_before([sampled(240, 60, orders={1: (100, 30)}, mean=0)], 0.05, 60)
    assert cycle.phasors[0] == pytest.approx(polar(100, 30))
    assert math.isnan(cycle.distortion[0])


def test_a_change_of_rate_within_the_cycle_costs_nothing():
    times_s = np.concatenate([np.arange(0, 0.05, 1 / 4000), np.arange(0.05, 0.1, 1 / 1000)])
    waveform = held(wave(times_s, 50), 4000, times_s)
    assert cycle_before([waveform], 0.06, 50).phasors[0] == pytest.approx(polar(100, 30))
    assert running_rms(waveform, 50).at(0.06) == pytest.approx(TRUE_RMS, rel=2e-3)


def test_a_skewed_channel_keeps_its_angle_and_makes_no_residual():
    phases = [sampled(4000, 50, late_s=k * 40e-6, orders={1: (100, -120 * k)}, mean=0) for k in range(3)]
    assert cycle_before(phases, 0.04, 50).phasors == pytest.approx([polar(100, -120 * k) for k in range(3)])
    # Without the skew it would read 2.2.
    assert cycle_before([weighted_sum([(each, 1) for each in phases])], 0.04, 50).rms[0] < 0.1


def test_there_is_no_reading_without_a_whole_cycle_of_enough_samples():
    waveform = sampled(1000, 50)
    assert [cycle_before([waveform], end_s, 50) is None for end_s in (0.015, 0.02, 0.099, 0.11)] == [1, 0, 0, 1]
    assert cycle_before([sampled(100, 50)], 0.06, 50) is None
    assert np.isnan(running_rms(sampled(100, 50), 50).read(slice(0, 10))).all()


def test_a_lost_sample_spoils_only_the_cycles_that_hold_it():
    values = wave(np.arange(100) / 1000, 50)
    values[50] = np.nan
    waveform = held(values, 1000)
    assert np.isnan(cycle_before([waveform, sampled(1000, 50)], 0.06, 50).rms).tolist() == [True, False]
    assert np.flatnonzero(np.isnan(running_rms(waveform, 50).read(slice(0, 100)))).tolist() == [
        *range(20),
        *range(50, 71),
    ]


@pytest.mark.parametrize(("rate_hz", "hz"), RATES)
def test_the_running_rms_of_a_steady_wave_is_level(rate_hz, hz):
    rms = running_rms(sampled(rate_hz, hz, seconds=0.3), hz).read(slice(math.ceil(rate_hz / hz), None))
    assert np.abs(rms / TRUE_RMS - 1).max() < 3e-3


def test_the_running_rms_reaches_a_step_one_cycle_after_it():
    times_s = np.arange(1000) / 5000
    rms = running_rms(held(np.where(times_s < 0.1, 1, 10) * np.sqrt(2) * np.sin(100 * np.pi * times_s), 5000), 50)
    assert [rms.at(s) for s in (0.1, 0.11, 0.12)] == pytest.approx([1, math.sqrt(101 / 2), 10], rel=1e-5)


@pytest.mark.parametrize("hz", [50 / 3, 50, 60])
def test_the_power_frequency_is_found_where_a_file_states_none(hz):
    assert power_frequency_hz([held(np.ones(400), 2000), sampled(2000, hz, seconds=0.2)]) == hz


def test_noise_has_no_power_frequency():
    assert power_frequency_hz([held(np.random.default_rng(1).normal(size=400), 2000)]) == 0


@pytest.mark.parametrize(
    ("phases", "components"),
    [
        ([(10, 0), (10, -120), (10, 120)], [(0, 0), (10, 0), (0, 0)]),
        ([(10, 0), (10, 120), (10, -120)], [(0, 0), (0, 0), (10, 0)]),
        ([(9, -80), (0, 0), (0, 0)], [(3, -80)] * 3),
        # Phase C open: the current of A returns through B.
        ([(10, 0), (10, 180), (0, 0)], [(0, 0), (5.7735, -30), (5.7735, 30)]),
    ],
)
def test_sequence_components(phases, components):
    found = sequence_components(np.array([polar(*each) for each in phases]))
    assert found == pytest.approx([polar(*each) for each in components], abs=1e-4)


@pytest.mark.parametrize(("loop", "at_fault"), [(1, [900j, 0, -700]), (5, [400, -800, 400])])
def test_the_faulted_loop_measures_the_line_up_to_a_bolted_fault(loop, at_fault):
    z1, z0 = 2 + 20j, 15 + 66j
    series = np.full((3, 3), (z0 - z1) / 3) + z1 * np.eye(3)
    currents = np.array([3 - 1j, -8 - 40j, 2 + 5j])
    loops = loop_impedances(series @ currents + at_fault, currents, (z0 - z1) / (3 * z1))
    assert np.flatnonzero(np.abs(loops - z1) < 1e-9).tolist() == [loop]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(2, 300_000), st.floats(0, 1), st.floats(0, 1), st.floats(0, 1), st.booleans())
def test_an_outline_never_hides_a_spike_nor_moves_it_by_two_columns(count, spike, before, after, is_uneven):
    times_s = (np.arange(count) + is_uneven * 3 * np.maximum(np.arange(count) - count // 2, 0)) / 1000
    values, at = np.zeros(count), round(spike * (count - 1))
    values[at] = 7
    from_s, to_s = before * times_s[at], times_s[at] + after * (times_s[-1] - times_s[at])
    outline = held(values, 1000, times_s if is_uneven else None).outline(from_s, to_s, 200)
    assert len(outline.values) <= 400
    assert outline.values.max() == 7
    if not is_uneven:
        drawn_s = outline.first_s + outline.step_s * np.argmax(outline.values)
        assert drawn_s == pytest.approx(times_s[at], abs=1e-9 if outline.exact else 4 * outline.step_s)


def test_a_status_channels_bars_and_states():
    status = Status.of(np.array([1, 1, 0, 0, 0, 1, 0, 1], bool), Timebase(8, 1000))
    assert status.bars_s(-1, 1, 100) == pytest.approx(np.array([[0, 2], [5, 6], [7, 8]]) / 1000)
    assert status.bars_s(0.003, 0.0055, 100) == pytest.approx(np.array([[0.005, 0.0055]]))
    assert [status.at(ms / 1000) for ms in (-1, 0, 1.9, 2, 5, 9)] == [None, True, True, False, True, None]


def test_a_chattering_contact_gives_few_bars_and_its_last_pulse_still_shows():
    states = np.zeros(100_000, bool)
    states[10_001:20_000:2] = states[90_500] = True
    assert Status.of(states, Timebase(100_000, 1000)).bars_s(0, 100, 100).tolist() == [[10, 21], [90, 91]]
