from dataclasses import replace

import numpy as np
import pytest

from locator.evidence.estimate import Skipped
from locator.simulation import Fault, Grid
from tests.locator.circuits import (
    CABLE,
    OVERHEAD,
    evidence_of,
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


def miswired(station, gains=(1,) * 6, order=range(6), km=30, stations="AB"):
    signals = fault_samples(LINE, km, "BG")
    signals[station] = signals[station][list(order)] * np.array(gains)[:, None]
    return evidence_of(*recorded(LINE, {name: signals[name] for name in stations}))


@pytest.mark.parametrize(
    ("station", "mistake", "words"),
    [
        ("A", {"gains": (1, 1, 1, -1, -1, -1)}, "CTs at A seem reversed"),
        ("B", {"gains": (1, 1, 1, -1, -1, -1)}, "CTs at B seem reversed"),
        ("B", {"gains": (1, 1, 1, 1, -1, 1)}, "current of phase B at B is reversed"),
        ("A", {"gains": (-1, 1, 1, 1, 1, 1)}, "voltage of phase A at A is reversed"),
        ("A", {"gains": (1, 0.9, 1, 1, 1, 1)}, "voltage of phase B at A is 0.9 times"),
        ("B", {"gains": (1, 1, 1, 0.5, 0.5, 0.5)}, "currents at B are 0.5 times"),
        ("A", {"gains": (1.15, 1.15, 1.15, 1, 1, 1)}, "voltages at A are 1.15 times"),
        ("A", {"order": (0, 1, 2, 3, 5, 4)}, "currents at A are not on the same phases"),
        ("A", {"order": (0, 1, 2, 4, 5, 3)}, "currents at A are not on the same phases"),
        ("A", {"order": (0, 2, 1, 3, 5, 4)}, "do not name their phases alike"),
        ("B", {"order": (1, 2, 0, 4, 5, 3)}, "do not name their phases alike"),
    ],
)
def test_a_wiring_mistake_is_named_and_corrected(station, mistake, words):
    evidence = miswired(station, **mistake)
    (warning,) = evidence.diagnosis.warnings
    assert words in warning
    assert evidence.diagnosis.fault_type == "BG"
    assert evidence.joint.place.distance_km == pytest.approx(30, abs=0.2)


def test_a_file_of_secondary_values_is_scaled_by_the_other_end():
    evidence = miswired("A", gains=np.repeat([1 / 2000, 1 / 400], 3))
    assert "secondary values" in evidence.diagnosis.warnings[0]
    assert evidence.joint.place.distance_km == pytest.approx(30, abs=0.2)


@pytest.mark.parametrize("station", "AB")
def test_a_reversed_transformer_does_not_bring_an_external_fault_on_to_the_line(station):
    diagnosis = miswired(station, gains=(1, 1, 1, -1, -1, -1), km=-1).diagnosis
    assert diagnosis.scope == "external"
    assert f"at {station} seem reversed" in diagnosis.warnings[0]


@pytest.mark.parametrize("station", "AB")
def test_with_no_load_a_reversed_transformer_still_sends_no_crew_to_an_external_fault(station):
    before, during = states(LINE, load_deg=0), states(LINE, -1, "BG", load_deg=0)
    signals = {name: samples([(0, before[name]), (83, during[name])], seed=ord(name)) for name in "AB"}
    signals[station][3:] *= -1
    result, _ = rows_of(*recorded(LINE, signals))
    assert result.status == "external"
    assert "reversed" in result.warnings[0]


def test_with_reversed_transformers_the_load_that_a_trip_drops_is_not_taken_for_the_fault():
    # Both ends feed a fault here alike, so as recorded its current seems to pass through.
    event, (first, last) = simulated(LINE, Fault(50, "CG", 18), grid=Grid(load_deg=20))
    for role in ("IA", "IB", "IC"):
        last.signals[role] = -last.signals[role]
    result, _ = rows_of(event, (first, last))
    assert result.distance_km == pytest.approx(50, abs=0.5)
    assert "CTs at B seem reversed" in result.warnings[0]


def test_one_end_knows_reversed_transformers_by_the_impedance_behind_it():
    evidence = miswired("A", gains=(1, 1, 1, -1, -1, -1), stations="A")
    assert "seem reversed" in evidence.diagnosis.warnings[0]
    assert evidence.sights[0].root_km() == pytest.approx(30, abs=0.3)


def test_a_dead_channel_leaves_the_other_end_to_work_alone():
    evidence = miswired("B", gains=(1, 0, 1, 1, 1, 1))
    assert "voltage of phase B at B is missing" in evidence.diagnosis.warnings[0]
    assert [sight.terminal.name for sight in evidence.sights] == ["A"]


def test_phases_that_turn_backward_at_both_ends_are_no_mistake():
    signals = {name: rows[[0, 2, 1, 3, 5, 4]] for name, rows in fault_samples(LINE, 30, "ABC").items()}
    result, rows = rows_of(*recorded(LINE, signals))
    assert result.warnings == ()
    assert rows["fault_impedance"].distance_km == pytest.approx(30, abs=0.2)


@pytest.mark.parametrize("order", [(0, 2, 1), (1, 0, 2), (2, 1, 0)])
def test_two_phases_swapped_at_one_end_are_mended_in_a_balanced_fault(order):
    signals = fault_samples(LINE, 30, "ABC")
    signals["B"] = signals["B"][[*order, *np.add(order, 3)]]
    assert evidence_of(*recorded(LINE, signals)).joint.place.distance_km == pytest.approx(30, abs=0.2)


def test_the_same_phasors_at_both_ends_locate_nothing():
    event = typed(LINE, 30, "AG", stations="A")
    copies = tuple(entry.model_copy(update={"station": "B"}) for entry in event.phasors)
    evidence = evidence_of(event.model_copy(update={"phasors": event.phasors + copies}))
    assert "same record or phasors" in evidence.diagnosis.warnings[0]
    assert isinstance(evidence.sights, Skipped)


@pytest.mark.parametrize("other", [(80, "BC", 2), (85, "AG", 60)])
def test_records_of_two_different_faults_locate_nothing(other):
    signals = {"A": fault_samples(LINE, 30, "AG")["A"], "B": fault_samples(LINE, *other)["B"]}
    result, _ = rows_of(*recorded(LINE, signals))
    assert result.status == "undetermined"
    assert "event" in result.reason


def test_a_record_of_plain_load_beside_one_of_a_fault_is_set_aside():
    signals = {"A": fault_samples(LINE, 30, "AG")["A"], "B": samples([(0, states(LINE)["B"])])}
    result, _ = rows_of(*recorded(LINE, signals))
    assert "record at B shows no fault" in result.warnings[0]
    assert holds(result, 30)


def test_an_impedance_that_the_phasors_contradict_is_named_and_allowed_for():
    stated = line_of(((OVERHEAD | {"x1_ohm_per_km": 0.25}, 100),))
    result, rows = rows_of(typed(LINE, 30, "BC", stated=stated))
    assert "contradict the line's impedance" in result.warnings[0]
    assert result.distance_km == pytest.approx(30, abs=0.7)
    assert holds(rows["two_ended_phasor"], 30)


@pytest.mark.parametrize("stated_km", [55, 180])
def test_the_wrong_line_is_named_and_the_share_of_its_length_holds(stated_km):
    result, _ = rows_of(typed(LINE, 20, "AG", stated=line_of(((OVERHEAD, stated_km),))))
    assert any("contradict the line's impedance" in warning for warning in result.warnings)
    assert holds(result, 0.2 * stated_km)


def test_a_wrong_zero_sequence_is_named_and_leaves_the_two_ended_answer():
    stated = line_of(((OVERHEAD | {"x0_ohm_per_km": 3.0}, 100),))
    result, _ = rows_of(typed(LINE, 30, "AG", stated=stated))
    assert "zero-sequence impedance" in result.warnings[0]
    assert result.distance_km == pytest.approx(30, abs=0.3)


def test_a_tap_that_the_line_leaves_out_is_not_taken_for_a_wrong_ratio():
    short = ((OVERHEAD, 80),)
    result, _ = rows_of(*simulated(line_of(short, taps=[{"at_km": 50}]), Fault(30, "AG"), stated=line_of(short)))
    assert "If the line has a tap" in result.warnings[0]
    assert result.distance_km == pytest.approx(30, abs=0.5)


def test_a_series_capacitor_that_the_line_leaves_out_is_asked_for():
    long = ((OVERHEAD, 300),)
    line = line_of(long, series_capacitors=[{"at_km": 150, "x_ohm": 40}])
    result, _ = rows_of(*simulated(line, Fault(200, "BC", 2), stated=line_of(long)))
    assert any("series capacitor" in warning for warning in result.warnings)
    assert result.status != "located" or holds(result, 200)


def test_a_wrong_ratio_does_not_bring_an_external_fault_on_to_the_line():
    diagnosis = miswired("B", gains=(1, 1, 1, 2, 2, 2), km=-1).diagnosis
    assert diagnosis.scope == "external"
    assert "currents at B are 2 times" in diagnosis.warnings[0]


@pytest.mark.parametrize(
    ("ahead_s", "clock_us", "words"),
    [(10_800, None, "3 h ahead"), (-2, 1, "2 s behind"), (-2, None, None), (0, 1, None)],
)
def test_relay_clocks_are_named_where_they_differ_by_more_than_they_admit(ahead_s, clock_us, words):
    event, records = recorded(LINE, fault_samples(LINE, 30, "AG"))
    timed = [replace(each, start_ns=each.index * ahead_s * 10**9, clock_us=clock_us) for each in records]
    warnings = evidence_of(event, timed).diagnosis.warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_faults_that_strike_at_different_points_on_the_wave_are_not_one_with_its_phases_renamed():
    later = samples([(0, states(LINE)["B"]), (83, states(LINE, 34, "BG")["B"])])
    result, _ = rows_of(*recorded(LINE, {"A": fault_samples(LINE, 30, "AG")["A"], "B": later}))
    assert result.status == "undetermined"


def test_reactors_that_the_line_leaves_out_are_asked_for():
    long = ((OVERHEAD, 300),)
    line = line_of(long, shunt_reactors=[{"at_km": 0, "mvar": 20}, {"at_km": 300, "mvar": 20}])
    result, _ = rows_of(typed(line, 200, "AG", stated=line_of(long)))
    assert "shunt reactors" in result.warnings[0]
    assert holds(result, 200)


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        ((0.5, 1), "CT ratios"),
        ((1, -1), "at B seem reversed"),
        ((-1, -1), "at A and B seem reversed"),
    ],
)
def test_reactors_that_the_line_leaves_out_do_not_hide_a_wiring_mistake(gains, words):
    long = ((OVERHEAD, 300),)
    line = line_of(long, shunt_reactors=[{"at_km": 0, "mvar": 20}, {"at_km": 300, "mvar": 20}])
    signals = fault_samples(line, 80, "BC")
    for rows, gain in zip(signals.values(), gains, strict=True):
        rows[3:] *= gain
    result, _ = rows_of(*recorded(line_of(long), signals))
    assert words in result.warnings[0]
    assert result.distance_km == pytest.approx(80, abs=3)


def test_ends_swapped_on_a_mixed_line_are_named_and_the_true_place_is_a_candidate():
    line = line_of(((OVERHEAD, 60), (CABLE, 20)))
    signals = fault_samples(line, 20, "AG")
    result, _ = rows_of(*recorded(line, {"A": signals["B"], "B": signals["A"]}))
    assert any("swapped" in warning for warning in result.warnings)
    assert result.status == "ambiguous"
    assert any(holds(candidate, 20) for candidate in result.candidates)
