import numpy as np
import pytest

from locator.simulation import Energisation, Fault
from tests.locator.circuits import (
    OVERHEAD,
    evidence_of,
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
TYPES = ["AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC"]


@pytest.mark.parametrize("prefault", [True, False])
@pytest.mark.parametrize("stations", ["AB", "A", "B"])
@pytest.mark.parametrize("kind", TYPES)
def test_every_type_is_named_from_one_end_or_two(kind, stations, prefault):
    diagnosis = evidence_of(typed(LINE, 40, kind, stations=stations, prefault=prefault)).diagnosis
    assert (diagnosis.scope, diagnosis.fault_type, diagnosis.warnings) == ("internal", kind, ())


@pytest.mark.parametrize("prefault", [True, False])
@pytest.mark.parametrize("stations", ["AB", "A"])
@pytest.mark.parametrize("kind", ["AG", "BC", "ABC"])
def test_a_fault_on_the_bus_is_external(kind, stations, prefault):
    # One balanced state at one station could as well be load that flows in past a fault on the line.
    scopes = {"external", "unknown"} if (kind, stations, prefault) == ("ABC", "A", False) else {"external"}
    assert evidence_of(typed(LINE, -1, kind, 2, stations=stations, prefault=prefault)).diagnosis.scope in scopes


def test_one_end_cannot_tell_a_fault_on_the_far_bus_from_one_on_the_line():
    assert evidence_of(typed(LINE, -1, "AG", 1, stations="B")).diagnosis.scope == "unknown"


def test_a_fault_far_past_the_far_end_is_external_from_one_end():
    long = line_of(((OVERHEAD, 250),))
    assert evidence_of(typed(long, 220, "BC", 1, stations="A", stated=LINE)).diagnosis.scope == "external"


@pytest.mark.parametrize("stations", ["AB", "A"])
@pytest.mark.parametrize(("event", "words"), [(None, "plain load"), (Energisation(pole_lag_ms=4), "energised")])
def test_load_and_energisation_are_no_fault(event, words, stations):
    diagnosis = evidence_of(*simulated(LINE, event, stations=stations)).diagnosis
    assert (diagnosis.scope, diagnosis.warnings) == ("no_fault", ())
    assert words in diagnosis.reason


def test_a_step_of_load_is_switching():
    before, after = states(LINE, load_deg=6), states(LINE, load_deg=11)
    signals = {name: samples([(0, before[name]), (83, after[name])], seed=ord(name)) for name in "AB"}
    diagnosis = evidence_of(*recorded(LINE, signals)).diagnosis
    assert diagnosis.scope == "no_fault"
    assert "switching" in diagnosis.reason


def test_pulses_of_one_sign_that_pass_through_are_a_transformers_inrush():
    signals = {name: samples([(0, state)], seed=ord(name)) for name, state in states(LINE).items()}
    time = np.arange(440) / 2000 - 0.083
    pulses = 900 * np.maximum(np.sin(100 * np.pi * time) - 0.3, 0) * (time > 0)
    for name, sign, ohm in (("A", -1, 58), ("B", 1, 20)):
        signals[name][3] += sign * pulses
        signals[name][0] -= ohm * np.gradient(pulses, 100 * np.pi / 2000)
    diagnosis = evidence_of(*recorded(LINE, signals)).diagnosis
    assert diagnosis.scope == "no_fault"
    assert "inrush" in diagnosis.reason


def test_a_small_fault_current_beside_a_heavy_load_is_no_inrush():
    before, during = states(LINE, load_deg=30), states(LINE, -1, "AG", 150, load_deg=30)
    signals = {name: samples([(0, before[name]), (83, during[name])], end_ms=146, seed=ord(name)) for name in "AB"}
    assert evidence_of(*recorded(LINE, signals)).diagnosis.scope == "external"


def test_a_fault_on_the_next_line_is_external_and_its_side_is_named():
    diagnosis = evidence_of(*simulated(LINE, Fault(120, "CAG"))).diagnosis
    assert diagnosis.scope == "external"
    assert "beyond B" in diagnosis.reason


def test_closing_on_to_a_fault_is_a_fault():
    during = states(LINE, 40, "BG")["A"]
    diagnosis = evidence_of(*recorded(LINE, {"A": samples([(0, 0 * during), (83, during)])})).diagnosis
    assert (diagnosis.scope, diagnosis.fault_type) == ("internal", "BG")


def test_closing_on_to_a_fault_is_placed_by_the_voltage_at_the_open_end_too():
    during = states(LINE, 40, "BG", far=1e9)
    signals = {name: samples([(0, 0 * during[name]), (83, during[name])], seed=ord(name)) for name in "AB"}
    result, rows = rows_of(*recorded(LINE, signals))
    assert (result.fault_type, result.warnings) == ("BG", ())
    assert rows["two_ended_phasor"].distance_km == pytest.approx(40, abs=0.3)


def test_at_an_open_end_the_fault_is_not_passed_over_for_the_trip_that_follows():
    before, during = states(LINE, far=1e9), states(LINE, 40, "BG", 150, far=1e9)
    signals = {name: samples([(0, before[name]), (83, during[name])], seed=ord(name)) for name in "AB"}
    for rows in signals.values():
        rows[:, 340:] = 0
    assert evidence_of(*recorded(LINE, signals)).inception_us == pytest.approx({0: 83_000, 1: 83_000}, abs=1500)


def test_the_bus_voltage_behind_an_open_breaker_is_not_taken_for_the_line_s():
    before, during = states(LINE, far=1e9)["A"], states(LINE, 40, "BG", far=1e9)["A"]
    bus = [(ms, np.repeat([1, 0], 3) * state) for ms, state in ((0, before), (83, (before + during) / 2))]
    result, rows = rows_of(*recorded(LINE, {"A": samples([(0, before), (83, during)]), "B": samples(bus, seed=1)}))
    assert rows["two_ended_phasor"].skipped
    assert holds(result, 40)


def test_a_broken_conductor_is_on_the_line_though_no_current_leaks():
    result, _ = rows_of(*simulated(LINE, Fault(40, "open", trip_ms=None)))
    assert (result.status, result.fault_type) == ("undetermined", "open")
    assert "Phase A is open between A and B" in result.reason


@pytest.mark.parametrize("stations", ["AB", "A"])
def test_an_earth_fault_in_an_isolated_grid_is_not_ruled_out_by_its_currents(stations):
    before, during = states(LINE, earthing=1e6), states(LINE, -1, "CG", earthing=1e6)
    signals = {name: samples([(0, before[name]), (83, during[name])], seed=ord(name)) for name in stations}
    result, _ = rows_of(*recorded(LINE, signals))
    assert (result.status, result.fault_type) == ("undetermined", "CG")
    assert "not solidly earthed" in result.reason


@pytest.mark.parametrize(("km", "located"), [(100.5, False), (99.5, True)])
def test_at_the_far_end_one_station_trusts_only_its_own_breaker_s_trip(km, located):
    result, rows = rows_of(*simulated(LINE, Fault(km, "BC", 0.1), stations="A"))
    assert rows["one_ended_phasor"].interval_km[1] >= 100
    assert (result.status == "located") == located


def tree(stations):
    """A fault of 1,000 Ω that is there from the first sample, until the breakers open."""
    standing = states(LINE, 40, "AG", 1000)
    signals = {name: samples([(0, standing[name])], seed=ord(name)) for name in stations}
    for rows in signals.values():
        rows[3:, 300:] = 0
    return evidence_of(*recorded(LINE, signals)).diagnosis


def test_two_ends_see_a_tree_that_was_there_before_the_records_began():
    assert (tree("AB").scope, tree("AB").fault_type) == ("internal", "AG")


def test_one_end_does_not_call_a_tripped_tree_fault_switching():
    assert tree("A").scope == "unknown"


def test_a_line_with_no_impedances_is_still_diagnosed():
    bare = line_of((({"kind": "overhead"}, 100),))
    diagnosis = evidence_of(typed(LINE, 40, "CA", stated=bare)).diagnosis
    assert (diagnosis.scope, diagnosis.fault_type) == ("internal", "CA")
