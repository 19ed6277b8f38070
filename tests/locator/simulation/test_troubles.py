"""Breakers, instruments and files."""

from dataclasses import replace

import comtrade
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locator.documents.errors import InputError
from locator.documents.line import Line
from locator.recordings.preparation import prepare
from locator.simulation import Energisation, Fault, Grid, Recorder, simulate
from locator.simulation.recorder import saturate

LINE = Line.parse(
    {
        "sections": [{"kind": "overhead", "length_km": 90, "velocity_km_per_ms": 300}],
        "stations": [{"name": "North", "at_km": 0}, {"name": "Port", "at_km": 90}],
    }
)
FAULT = Fault(30, "AG")
FAST = Recorder(station="North", rate_hz=2e6, noise=0)
SLOW = Recorder(station="North", rate_hz=4e3, noise=0)


@pytest.fixture
def north(seen):
    return lambda recorder, fault=FAULT, grid=None: seen(simulate(LINE, fault, [recorder], grid=grid))[0]


def test_each_end_opens_at_a_current_zero_after_its_own_order(seen):
    ends = seen(simulate(LINE, replace(FAULT, trip_ms=(50, 90)), [replace(SLOW, station=None)]))
    for end, ordered_ms in zip(ends, (50, 90), strict=True):
        peak = np.abs(end["IA"]).max()
        assert np.abs(end.between("IA", ordered_ms - 10, ordered_ms)).max() > peak / 2
        assert np.abs(end.between("IA", ordered_ms + 15, 160)).max() < peak / 1000
        assert np.abs(np.diff(end.between("IA", 30, 160))).max() < 1.5 * peak * 100 * np.pi / 4e3


def test_a_single_pole_trip_leaves_the_sound_phases_loaded(north):
    station = north(SLOW, replace(FAULT, single_pole=True))
    assert abs(station.phasor("IA", 110, 150)) < 1
    assert abs(station.phasor("IB", 110, 150)) == pytest.approx(abs(station.phasor("IB", -60, -20)), rel=0.3)


def test_a_reclose_restores_the_load_unless_the_fault_lasts(north):
    cleared = north(replace(SLOW, after_ms=600), replace(FAULT, reclose_ms=300))
    assert cleared.phasor("IA", 500, 600) == pytest.approx(cleared.phasor("IA", -80, -20), rel=0.01)
    lasting = north(SLOW, replace(FAULT, reclose_ms=300, permanent=True))
    assert abs(lasting.phasor("IA", 305, 340)) > 0.8 * abs(lasting.phasor("IA", 20, 60))
    assert abs(lasting.phasor("IA", 380, 440)) < 1


def test_a_broken_conductor_carries_only_its_charging_current(north):
    station = north(SLOW, Fault(30, "open"))
    assert abs(station.phasor("IA", 60, 160)) < abs(station.phasor("IA", -80, -20)) / 10


def test_the_grid_runs_at_its_own_frequency(north):
    voltage = north(SLOW, None, Grid(frequency_offset_hz=-0.5))
    turned = voltage.phasor("VA", 20, 120) / voltage.phasor("VA", -80, 20)
    assert np.angle(turned, deg=True) == pytest.approx(-0.5 * 0.1 * 360, abs=0.3)


def test_an_untransposed_line_unbalances_the_load(north):
    def unbalance(asymmetry):
        station = north(SLOW, None, Grid(asymmetry=asymmetry))
        return np.ptp([abs(station.phasor(role, 0, 100)) for role in ("IA", "IB", "IC")])

    assert unbalance(0.06) > 5 > 0.1 > unbalance(0)


def test_wiring_errors_move_and_scale_the_channels(north):
    sound = north(SLOW)
    wrong = north(replace(SLOW, phase_order="ACB", reversed_currents="B", current_ratio=2, voltage_ratio=0.5))
    assert wrong["IB"] == pytest.approx(-2 * sound["IC"], abs=0.2)
    assert wrong["VC"] == pytest.approx(0.5 * sound["VB"], abs=10)


def test_a_saturated_core_passes_no_more_flux_than_its_knee_allows(north):
    offset = replace(FAULT, angle_deg=5, ohms=0)
    true, passed = (np.cumsum(north(replace(SLOW, saturation=level), offset)["IA"]) for level in (0, 3))
    assert 1 / 3 < np.abs(passed).max() / np.abs(true).max() < 0.42


def test_a_core_that_the_load_does_not_saturate_passes_it_whatever_its_angle():
    loads = np.sin(2 * np.pi * np.arange(320) / 80 + np.radians([[0], [45], [90]]))
    fault = 10 * np.sin(2 * np.pi * np.arange(320) / 80)
    currents = np.hstack([loads, np.tile(fault, (3, 1))])
    # The fault's offset flux is 20 times the load's peak, so the knee is at 1.4 times that peak.
    passed = saturate(currents, rate_hz=4000, frequency_hz=50, saturation=14)
    assert passed[:, :320] == pytest.approx(loads)
    assert passed[:, 320:] != pytest.approx(currents[:, 320:], abs=1)


def test_a_capacitive_transformer_is_exact_until_the_voltage_collapses(north):
    close = Fault(0.5, "AG", ohms=0, angle_deg=0)
    true, shown = (north(replace(SLOW, cvt=cvt), close) for cvt in (False, True))
    assert shown.phasor("VA", -80, -20) == pytest.approx(true.phasor("VA", -80, -20), rel=1e-4)
    assert np.abs(shown.between("VA", 1, 10) - true.between("VA", 1, 10)).max() > 0.1 * true["VA"].max()


def test_ringing_adds_its_own_frequency(north):
    added = north(replace(FAST, ringing_khz=200))["IA"] - north(FAST)["IA"]
    spectrum, hertz = np.abs(np.fft.rfft(added)), np.fft.rfftfreq(len(added), 1 / FAST.rate_hz)
    assert hertz[np.argmax(spectrum)] == pytest.approx(200e3, rel=0.05)


def test_a_high_pass_removes_the_load_and_clipping_flattens_the_peaks(north):
    passed = north(replace(FAST, high_pass_khz=20))["IA"]
    clipped = north(replace(FAST, high_pass_khz=20, clip_share=0.25))["IA"]
    assert np.abs(passed[:500]).max() < 0.01 * np.abs(passed).max()
    assert np.abs(clipped).max() == pytest.approx(0.25 * np.abs(passed).max(), rel=0.01)


@pytest.mark.parametrize(("recorder", "fault"), [(replace(FAST, rise_us=8), FAULT), (FAST, replace(FAULT, rise_us=8))])
def test_a_slow_front_is_a_first_order_lag(north, recorder, fault):
    sharp, slow = north(FAST), north(recorder, fault)
    assert np.abs(np.diff(slow["IA"])).max() < np.abs(np.diff(sharp["IA"])).max() / 4
    assert slow.steepest_us("IA", 80, 112) > 101


def test_a_precursor_comes_its_own_time_ahead_of_the_front(north):
    added = north(FAST, replace(FAULT, precursor_us=40))
    extra = np.abs(added["IA"] - north(FAST)["IA"])
    assert 1e6 * added.seconds[np.argmax(extra)] == pytest.approx(100 - 40, abs=1.5)


def test_clocks_delays_and_zones_move_only_the_stamps():
    late = LINE.model_copy(update={"stations": (LINE.stations[0].model_copy(update={"delay_us": 2.0}),)})
    (sound,) = prepare(*simulate(LINE, FAULT, [FAST]))
    (wrong,) = prepare(*simulate(late, FAULT, [replace(FAST, clock_error_us=50, zone_hours=-3.5, clock_flagged=True)]))
    assert wrong.start_ns - sound.start_ns == 52_000
    assert (sound.clock_us, wrong.clock_us) == (1, None)
    assert wrong.signals["IA"] == pytest.approx(sound.signals["IA"], abs=0.1)


def test_channels_of_unknown_quantity_become_wave_roles(north):
    assert set(north(replace(FAST, quantities="W")).record.signals) == {"WA", "WB", "WC"}


@pytest.mark.parametrize("data", ["binary", "ascii", "float32"])
def test_another_reader_finds_the_rated_voltage_in_the_files(data):
    _, files = simulate(LINE, None, [replace(SLOW, data=data)])
    record = comtrade.Comtrade(ignore_warnings=True)
    record.read(
        files["North-slow.cfg"].decode(),
        files["North-slow.dat"].decode() if data == "ascii" else files["North-slow.dat"],
    )
    assert record.analog_channel_ids == ["VA", "VB", "VC", "IA", "IB", "IC"]
    assert np.std(record.analog[0]) == pytest.approx(230e3 / 3**0.5, rel=0.02)


def test_a_seed_gives_the_same_bytes_and_another_seed_others():
    zipped = [Recorder(zipped=True, data="ascii")]
    first = simulate(LINE, FAULT, zipped, seed=4)
    assert set(first.files) == {"North-waves.zip", "Port-waves.zip"}
    assert first == simulate(LINE, FAULT, zipped, seed=4) != simulate(LINE, FAULT, zipped, seed=5)


def test_stations_whose_names_make_one_file_name_get_their_own_files():
    stations = [{"name": "a/b,c", "at_km": 0}, {"name": "A b\nc", "at_km": 90}]
    event, files = simulate(Line.parse(LINE.dump() | {"stations": stations}), FAULT)
    assert len(files) == 4
    assert [record.station.name for record in prepare(event, files)] == ["a/b,c", "A b c"]


@pytest.mark.parametrize(
    ("fault", "recorders", "words"),
    [
        (Fault(30, "PG"), [FAST], "cannot happen on conductors A, B, C"),
        (FAULT, [Recorder(station="Nowhere")], "no station 'Nowhere'"),
        (FAULT, [], "no recorder"),
        (FAULT, [Recorder(rate_hz=0)], "cannot be simulated"),
        (FAULT, [Recorder(rate_hz=1e7, after_ms=100)], "lower sample rate"),
        (FAULT, [Recorder(rate_hz=1e7, before_ms=1e5)], "too large"),
        (replace(FAULT, reclose_ms=90), [SLOW], "too soon"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_reason(fault, recorders, words):
    with pytest.raises(InputError, match=words):
        simulate(LINE, fault, recorders)


SECTIONS = st.fixed_dictionaries(
    {"kind": st.sampled_from(["overhead", "cable"]), "length_km": st.floats(0.001, 100)},
    optional={
        "velocity_km_per_ms": st.floats(50, 330),
        "r1_ohm_per_km": st.floats(0, 5),
        "x1_ohm_per_km": st.floats(0.01, 5),
        "c1_nf_per_km": st.just(0) | st.floats(1, 2000),
        "r0_ohm_per_km": st.floats(0, 5),
        "x0_ohm_per_km": st.floats(0.01, 5),
    },
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(SECTIONS, min_size=1, max_size=4),
    st.sampled_from(["ac3", "dc"]),
    st.none() | st.floats(-0.2, 1.2),
    st.sampled_from([1e3, 2e5]),
)
def test_any_line_stays_within_a_few_times_its_rated_voltage(sections, system, share, rate_hz):
    line = Line.parse({"system": system, "sections": sections, "stations": [{"name": "End", "at_km": 0}]})
    cause = Energisation() if share is None else Fault(share * line.length_km)
    (record,) = prepare(*simulate(line, cause, [Recorder(rate_hz=rate_hz, quantities="V")]))
    assert 1e3 < max(np.abs(volts).max() for volts in record.signals.values()) < 30 * 230e3
