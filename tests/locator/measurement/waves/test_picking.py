"""Fronts whose times are known, under the troubles of real recorders."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from locator.documents.event import RecordingEntry, Settings
from locator.documents.line import Station
from locator.measurement.waves.picking import pick
from locator.measurement.waves.wavelets import transform
from locator.recordings.station_record import Record
from locator.simulation import Fault
from tests.locator.wave_events import CURRENTS, PLAIN, holds, result_of

RATE_HZ = 5e6
TIME_US = np.arange(12_000) / 5
EARTH_FAULT = np.array([[1.0], [-0.5], [-0.5]])


def step(at_us, rise_us=0.15):
    return ndtr((TIME_US - at_us) / rise_us)


def picked(phases, quantity="I", noise=0.002, more=None, **choices):
    noisy = phases + np.random.default_rng(0).normal(0, noise, (3, len(TIME_US)))
    signals = {quantity + phase: signal for phase, signal in zip("ABC", noisy, strict=True)} | (more or {})
    entry, station = RecordingEntry(station="West", file="west.cfg"), Station(name="West", at_km=0)
    return pick(Record(0, entry, station, signals, RATE_HZ, 0, 1.0, 0.0, 50.0, None), 300.0, Settings(**choices))


@pytest.mark.parametrize("wavelet", ["spline", "haar", "db2", "db4", "sym4"])
def test_the_transform_does_not_depend_on_where_the_record_starts(wavelet):
    signal = np.random.default_rng(1).normal(size=(1, 600)).cumsum(axis=1)
    for whole, cut in zip(transform(signal, wavelet, 3), transform(signal[:, 3:], wavelet, 3), strict=True):
        np.testing.assert_allclose(whole[:, 203:403], cut[:, 200:400], atol=1e-9)


@settings(max_examples=15)
@given(st.floats(0, 1))
def test_a_front_is_timed_between_the_samples(later_us):
    first_us, moved_us = (picked(EARTH_FAULT * step(1200 + each)).first_us for each in (0, later_us))
    assert moved_us - first_us == pytest.approx(later_us, abs=0.03)


@pytest.mark.parametrize("wavelet", ["haar", "db2", "db4", "sym4"])
def test_every_wavelet_finds_the_same_front(wavelet):
    phases = EARTH_FAULT * step(1200)
    assert picked(phases, wavelet=wavelet).first_us == pytest.approx(picked(phases).first_us, abs=0.05)


def test_a_front_between_b_and_c_is_seen_though_the_alpha_mode_is_blind_to_it():
    assert picked(np.array([[0], [1], [-1]]) * step(1200)).first_us == pytest.approx(1200, abs=0.3)


def test_the_first_front_is_picked_and_not_the_largest():
    assert picked(EARTH_FAULT * (0.3 * step(1200) + step(1215))).first_us == pytest.approx(1200, abs=0.3)


def test_a_faint_precursor_is_passed_over_unless_the_threshold_asks_for_it():
    phases = EARTH_FAULT * (0.05 * step(1100) + step(1200))
    assert picked(phases).first_us == pytest.approx(1200, abs=0.3)
    assert picked(phases, pick_threshold=5).first_us == pytest.approx(1100, abs=0.5)


def test_interference_that_all_channels_share_is_no_front():
    interference = 0.2 * np.sin(TIME_US) * np.exp(-(((TIME_US - 400) / 15) ** 2))
    assert picked(EARTH_FAULT * step(1200, 2) + interference, "W").first_us == pytest.approx(1197, abs=2)


def test_a_small_steep_burst_shortly_before_a_slow_front_is_no_front():
    burst = 0.04 * np.sin(TIME_US) * np.exp(-(((TIME_US - 1070) / 15) ** 2))
    clean, troubled = (picked(EARTH_FAULT * (step(1200, 3) + each), noise=5e-4) for each in (0, burst))
    assert troubled.first_us == pytest.approx(clean.first_us, abs=0.5)


def test_a_lone_spike_is_no_front_even_beside_a_slow_one():
    spike = 3.0 * (TIME_US == 401)
    clean, troubled = (picked(EARTH_FAULT * (step(1200, 4) + each)) for each in (0, spike))
    assert troubled.first_us == pytest.approx(clean.first_us, abs=0.5)


def test_a_front_is_timed_where_its_foot_begins():
    foot = 0.3 * np.clip((TIME_US - 1197) / 3, 0, 1)
    assert picked(EARTH_FAULT * (step(1200.5, 0.7) + foot), noise=1e-3).first_us == pytest.approx(1197, abs=0.4)


def test_a_faint_step_with_a_ramp_behind_it_is_not_timed_early():
    ramp = 0.1 * np.clip(TIME_US - 1202, 0, 100)
    assert picked(EARTH_FAULT * (step(1200) + ramp), noise=0.2).first_us == pytest.approx(1200, abs=0.6)


def test_a_fault_that_creeps_in_leaves_its_start_in_doubt():
    creep = 0.6 * np.clip((TIME_US - 1160) / 40, 0, 1)
    sudden, creeping = (picked(EARTH_FAULT * (step(1200, 1) + each)).first.timing.sigma / 5 for each in (0, creep))
    assert sudden < 1
    assert creeping > 5


def test_the_voltage_times_a_front_whose_current_the_bus_has_rounded():
    incident = np.gradient(step(1200, 0.6))
    current = np.convolve(incident, 1 - np.exp(-TIME_US[:500]))[: len(TIME_US)]
    current[6400:] = 1
    volts = dict(zip(("VA", "VB", "VC"), EARTH_FAULT * (current - step(1200, 0.6)), strict=True))
    by_current_us, by_both_us = (picked(EARTH_FAULT * current, more=each).first_us for each in (None, volts))
    # The incident wave is a hundredth of the way up at 1198.6 µs.
    assert 1198.6 < by_both_us < by_current_us - 0.3


def test_echoes_keep_their_delay_and_polarity_under_ringing():
    def ringing(at_us):
        after_us = np.maximum(TIME_US - at_us, 0)
        return step(at_us) + 0.4 * np.sin(1.5 * after_us) * np.exp(-after_us / 12)

    echoes = picked(EARTH_FAULT * (ringing(1200) + 0.4 * ringing(1410) - 0.3 * ringing(1590))).echoes
    same, reversed_ = sorted(echoes, key=lambda echo: -echo.salience)[:2]
    assert (same.delay_us, reversed_.delay_us) == (pytest.approx(210, abs=0.2), pytest.approx(390, abs=0.2))
    assert same.likeness > 0.9
    assert reversed_.likeness < -0.9


def test_noise_on_load_current_has_no_front():
    load = np.sin(2 * np.pi * (50e-6 * TIME_US - np.array([[0], [1], [2]]) / 3))
    assert picked(load) is None


@pytest.mark.parametrize(
    "trouble",
    [
        {"ringing_khz": 80},
        {"clip_share": 0.1, "high_pass_khz": 20},
        {"noise": 0.01},
        {"rise_us": 3},
        {"quantities": "W", "high_pass_khz": 10, "ringing_khz": 200},
        {"quantities": "V"},
        {"rate_hz": 2e5},
    ],
    ids=str,
)
def test_one_ends_trouble_leaves_the_fault_inside_a_useful_interval(trouble):
    recorders = [replace(CURRENTS, station="West"), replace(CURRENTS, station="East", **trouble)]
    result = result_of(PLAIN, Fault(31.4), recorders)
    assert holds(result, 31.4)
    assert result.interval_km[1] - result.interval_km[0] < 1.5
