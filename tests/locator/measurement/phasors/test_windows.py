import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locator.evidence.estimate import Skipped
from locator.measurement.phasors.ct_saturation import unclipped, unsaturated
from locator.measurement.phasors.least_squares import fit_phasors
from locator.pipeline import analyse
from tests.locator.circuits import (
    evidence_of,
    fault_samples,
    holds,
    line_of,
    recorded,
    rows_of,
    samples,
    states,
)

LINE = line_of()


def fault_window_ms(evidence, index=0):
    window = evidence.windows[index][-1]
    return window.start_us / 1e3, window.end_us / 1e3


@pytest.mark.parametrize("decay_cycles", [0.5, 1.5, 8])
def test_a_full_offset_and_harmonics_leave_the_phasor_within_half_a_per_cent(decay_cycles):
    turns = np.arange(160) / 40
    amps = np.cos(2 * np.pi * turns + 0.4) - np.exp(-turns / decay_cycles) + 0.1 * np.cos(6 * np.pi * turns)
    fit = fit_phasors(amps, 40, (20, 110), 0, offset=True)
    assert fit.phasors == pytest.approx(np.exp(0.4j) / np.sqrt(2), rel=0.005)


def test_a_saturated_current_is_restored():
    turns = np.arange(120) / 40
    true = np.exp(-turns / 2) - np.cos(2 * np.pi * turns)
    flux, passed = 0.0, []
    for amps in true:
        passed.append(min(flux + amps, 45) - flux)
        flux += passed[-1]
    assert np.abs(true - passed).max() > 1
    np.testing.assert_allclose(unsaturated(np.array(passed), 40).values, true, atol=0.02)


def test_subsynchronous_ringing_is_not_taken_for_saturation():
    turns = np.arange(90) / 40
    amps = np.sin(2 * np.pi * turns) + 0.4 * np.exp(-turns / 4) * np.sin(2 * np.pi * 0.58 * turns)
    assert unsaturated(amps, 40) is None


def test_a_clipped_signal_is_restored_and_a_sound_one_is_left_alone():
    turns = np.arange(192) / 64
    true = 0.5 * np.exp(-turns / 2) - np.cos(2 * np.pi * turns + 0.05)
    np.testing.assert_allclose(unclipped(np.clip(true, -0.7, 0.7), 64).values, true, atol=0.005)
    assert unclipped(true, 64) is None
    assert unclipped(np.cos(2 * np.pi * turns + 0.05), 64) is None


def test_clipped_inputs_are_named_and_do_not_move_the_answer():
    signals = fault_samples(LINE, 30, "AG")
    for rows in (signals["A"][:3], signals["A"][3:]):
        np.clip(rows, -0.6 * rows.max(), 0.6 * rows.max(), out=rows)
    result, _ = rows_of(*recorded(LINE, signals))
    assert [warning.split(" at A is clipped")[0] for warning in result.warnings] == [
        "The voltage of phases A, B, C",
        "The current of phase A",
    ]
    assert result.distance_km == pytest.approx(30, abs=0.3)


def test_a_recorder_that_settles_in_its_first_cycle_still_shows_the_onset():
    signals = fault_samples(LINE, 30, "AG", 150)
    signals["A"][:, :12] = 0
    assert evidence_of(*recorded(LINE, signals)).inception_us[0] == pytest.approx(83_000, abs=600)


def test_a_small_fault_is_found_before_the_trip_s_larger_step():
    before, during = states(LINE, load_deg=25), states(LINE, 30, "AG", 800, load_deg=25)
    signals = {name: samples([(0, before[name]), (83, during[name])], seed=ord(name)) for name in "AB"}
    for rows in signals.values():
        rows[3:, 340:] = 0
    evidence = evidence_of(*recorded(LINE, signals))
    assert evidence.inception_us == pytest.approx({0: 83_000, 1: 83_000}, abs=1500)
    assert (evidence.diagnosis.scope, evidence.diagnosis.fault_type) == ("internal", "AG")


@pytest.mark.parametrize("rate_hz", [200.0, 1000.0, 15360.0, 1e6])
def test_the_inception_and_the_place_are_found_at_any_rate(rate_hz):
    event, records = recorded(LINE, fault_samples(LINE, 30, "AG", rate_hz=rate_hz), rate_hz)
    evidence = evidence_of(event, records)
    assert evidence.inception_us[0] == pytest.approx(83_000, abs=max(1e6 / rate_hz, 400))
    assert evidence.joint.place.distance_km == pytest.approx(30, abs=0.2)


def test_a_grid_off_its_rated_frequency_is_measured_at_its_own():
    evidence = evidence_of(*recorded(LINE, fault_samples(LINE, 30, "AG", hz=48.7)))
    assert evidence.two_ends.first.frequency_hz == pytest.approx(48.7, abs=0.005)
    assert evidence.diagnosis.fault_type == "AG"


def test_a_dead_line_that_rings_with_its_reactors_does_not_set_the_frequency():
    signals = fault_samples(LINE, 30, "AG", end_ms=400)["A"]
    signals[:3] += 0.06 * samples([(0, states(LINE)["A"])], hz=250, end_ms=400)[:3]
    signals[:, 300:] = np.repeat([1, 0], 3)[:, None] * samples([(0, states(LINE)["A"])], hz=47.5, end_ms=400)[:, 300:]
    (sight,) = evidence_of(*recorded(LINE, {"A": signals})).sights
    assert sight.terminal.frequency_hz == pytest.approx(50, abs=0.02)


def test_little_more_than_a_cycle_before_the_fault_is_enough():
    signals = {name: rows[:, 116:] for name, rows in fault_samples(LINE, 30, "AG", hz=49.8).items()}
    evidence = evidence_of(*recorded(LINE, signals))
    assert evidence.inception_us[0] == pytest.approx(25_000, abs=1500)
    assert evidence.joint.place.distance_km == pytest.approx(30, abs=0.2)


def test_a_line_stated_at_the_wrong_frequency_is_named_and_still_solved():
    evidence = evidence_of(*recorded(LINE, fault_samples(LINE, 30, "AG", hz=60)))
    assert "recordings are at 60 Hz" in evidence.diagnosis.warnings[0]
    assert evidence.joint.place.distance_km == pytest.approx(30, abs=0.1)


def test_every_window_ends_before_the_first_breaker_opens_and_ignores_the_reclose():
    signals = fault_samples(LINE, 30, "BC", end_ms=400)
    signals["B"][3:, 270:600] = 0
    evidence = evidence_of(*recorded(LINE, signals))
    for index in (0, 1):
        start_ms, end_ms = fault_window_ms(evidence, index)
        assert 83 < start_ms < end_ms - 20 < 135 - 20
    assert evidence.joint.place.distance_km == pytest.approx(30, abs=0.1)


@pytest.mark.parametrize(("spreads_ms", "measured"), [(133, "AG"), (99, "ABG")])
def test_an_evolving_fault_is_measured_in_one_steady_state(spreads_ms, measured):
    stages = [(0, states(LINE)), (83, states(LINE, 70, "AG")), (spreads_ms, states(LINE, 70, "ABG"))]
    signals = {name: samples([(ms, state[name]) for ms, state in stages], seed=ord(name)) for name in "AB"}
    evidence = evidence_of(*recorded(LINE, signals))
    start_ms, end_ms = fault_window_ms(evidence)
    assert not start_ms < spreads_ms < end_ms
    assert evidence.diagnosis.fault_type == measured
    assert evidence.joint.place.distance_km == pytest.approx(70, abs=0.3)


def test_a_small_fault_that_flashes_over_is_measured_after_that_and_compared_with_the_healthy_line():
    stages = [(0, states(LINE)), (83, states(LINE, 30, "AG", 400)), (163, states(LINE, 30, "AG", 2))]
    signals = {n: samples([(ms, state[n]) for ms, state in stages], end_ms=260, seed=ord(n)) for n in "AB"}
    evidence = evidence_of(*recorded(LINE, signals))
    before, during = evidence.windows[0]
    assert before.end_us < 83_000 < 163_000 < during.start_us
    assert evidence.diagnosis.warnings == ()
    assert evidence.joint.place.distance_km == pytest.approx(30, abs=0.1)


def test_a_window_set_by_the_user_is_used_and_marked():
    event, records = recorded(LINE, fault_samples(LINE, 30, "AG"), window_ms=(150, 190))
    evidence = evidence_of(event, records)
    assert fault_window_ms(evidence) == pytest.approx((150, 190))
    assert evidence.windows[0][-1].set_by_user
    row = rows_of(event, records)[1]["two_ended_phasor"]
    assert row.set_by_user
    assert holds(row, 30)


@pytest.mark.parametrize(
    ("window_ms", "words"), [((150, 153), "holds too little"), ((900, 990), "holds too little"), ((70, 120), "outside")]
)
def test_a_window_that_cannot_serve_is_named(window_ms, words):
    evidence = evidence_of(*recorded(LINE, fault_samples(LINE, 30, "AG"), window_ms=window_ms))
    assert words in evidence.diagnosis.warnings[0]


def test_a_record_shorter_than_a_cycle_gives_no_phasors_and_no_warning():
    signals = {name: rows[:, 150:185] for name, rows in fault_samples(LINE, 30, "AG").items()}
    evidence = evidence_of(*recorded(LINE, signals))
    assert (evidence.diagnosis.scope, evidence.diagnosis.warnings, evidence.windows) == ("unknown", (), {})


def test_a_fault_cut_off_by_the_record_s_end_is_not_called_load():
    signals = {name: rows[:, :178] for name, rows in fault_samples(LINE, 30, "AG").items()}
    evidence = evidence_of(*recorded(LINE, signals))
    assert evidence.diagnosis.scope == "unknown"
    assert isinstance(evidence.sights, Skipped)


@pytest.mark.parametrize("samples_in_fault", [1, 2, 3, 5])
def test_a_step_in_a_record_s_last_samples_locates_nothing(samples_in_fault):
    signals = {"A": fault_samples(LINE, 30, "AG")["A"][:, : 166 + samples_in_fault]}
    assert rows_of(*recorded(LINE, signals))[0].status != "located"


def test_currents_alone_name_the_type_and_nothing_more():
    signals = {"A": fault_samples(LINE, 30, "CAG")["A"] * np.repeat([0, 1], 3)[:, None]}
    result, _ = rows_of(*recorded(LINE, signals))
    assert (result.status, result.fault_type) == ("undetermined", "CAG")
    assert "record at A lacks three voltages" in result.reason


def test_an_end_without_voltages_lends_its_currents():
    signals = fault_samples(LINE, 30, "BC")
    signals["B"][:3] *= 1e-6
    result, rows = rows_of(*recorded(LINE, signals))
    assert rows["joint_fit"].notes[0].startswith("From A and B")
    assert result.distance_km == pytest.approx(30, abs=0.5)


DAMAGE = st.tuples(
    st.sampled_from("AB"),
    st.sampled_from([slice(0, 1), slice(4, 5), slice(0, 3), slice(3, 6), slice(0, 6)]),
    st.sampled_from([0, 0, 60, 170, 200]),
    st.sampled_from([0, -1, 1e-9, 0.5, 1e9, "noise", "constant"]),
)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(DAMAGE, min_size=1, max_size=3), st.sampled_from([41, 90, 200, 440]), st.booleans())
def test_damaged_records_never_raise(damage, length, both_ends):
    signals = fault_samples(LINE, 30, "AG")
    for name, rows, start, factor in damage:
        part = signals[name][rows, start:]
        if factor == "noise":
            part[:] = 1e4 * np.random.default_rng(start).standard_normal(part.shape)
        else:
            part[:] = 7.0 if factor == "constant" else factor * part
    kept = {name: signals[name][:, :length] for name in "AB"[: 1 + both_ends]}
    event, records = recorded(LINE, kept)
    if both_ends and np.array_equal(kept["A"], kept["B"]):
        return
    with np.errstate(all="raise", under="ignore"):
        result = analyse(event, records).result
    assert all(0 <= km <= 100 for row in result.methods for km in row.interval_km or ())
