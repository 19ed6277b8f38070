import numpy as np
import pytest

from locator.pipeline import analyse
from locator.simulation import Bus, Fault, Grid
from tests.locator.circuits import (
    CABLE,
    EXACT,
    OVERHEAD,
    fault_samples,
    holds,
    line_of,
    recorded,
    rows_of,
    simulated,
    typed,
    width_km,
)

LINE = line_of()
METHODS = ("joint_fit", "two_ended_phasor", "fault_impedance", "one_ended_phasor", "time_domain_fit")
# The fault-impedance method's published line: length, then r, x and c in the positive and in the zero sequence.
PUBLISHED = (
    (3, 0.016, 0.084, 456.9, 0.059, 0.065, 456.9),
    (36, 0.038, 0.281, 13.1, 0.248, 0.834, 7.12),
    (90, 0.048, 0.282, 13.4, 0.380, 0.989, 7.17),
    (11, 0.061, 0.284, 12.6, 0.362, 1.046, 6.7),
)
FOUR_SECTIONS = line_of(
    [(dict(zip(OVERHEAD, ("cable" if km == 3 else "overhead", *data), strict=True)), km) for km, *data in PUBLISHED],
    voltage_kv=500,
    tolerance=EXACT,
)


def solved(*event, **options):
    return rows_of(*simulated(*event, **options))


@pytest.mark.parametrize(("km", "kind"), [(0.6, "AG"), (18, "ABG"), (107, "AB"), (135, "ABC")])
def test_the_published_cases_come_within_the_published_error(km, kind):
    result, rows = solved(FOUR_SECTIONS, Fault(km, kind, 50, 90), noise=5e-5)
    assert result.fault_type == kind
    for name in ("fault_impedance", "two_ended_phasor"):
        assert rows[name].distance_km == pytest.approx(km, abs=0.00068 * 140)


@pytest.mark.parametrize("prefault", [True, False])
@pytest.mark.parametrize(("km", "kind"), [(2, "CG"), (20, "BC"), (100, "CAG"), (139, "ABC")])
def test_exact_phasors_on_unrelated_clocks_give_the_exact_place_and_resistance(km, kind, prefault):
    result, rows = rows_of(typed(FOUR_SECTIONS, km, kind, 20, prefault=prefault))
    assert rows["fault_impedance"].distance_km == pytest.approx(km, abs=1e-3)
    assert rows["two_ended_phasor"].distance_km == pytest.approx(km, abs=1e-3)
    assert result.fault_resistance_ohm == pytest.approx(20, rel=0.01)


def test_only_the_faulted_section_has_a_fraction_between_zero_and_one():
    works = {work.name: work for work in analyse(typed(FOUR_SECTIONS, 107, "AB", 50), ()).workings.methods}
    table = works["fault_impedance"].exhibits[0]
    fractions = [float(row[3]) for row in table.rows]
    assert table.chosen == (2,)
    assert fractions[2] == pytest.approx((107 - 39) / 90, abs=1e-4)
    assert min(fractions[:2]) > 1
    assert fractions[3] < 0


def test_the_fault_impedance_is_found_where_both_ends_feed_alike():
    # The two sides' impedances are equal, 12 + 0.38·x = 20 + 0.38·(100 − x), and Im Z only touches zero.
    _, rows = rows_of(typed(LINE, 60.5, "BC", 3))
    assert rows["fault_impedance"].distance_km == pytest.approx(60.5, abs=0.1)


@pytest.mark.parametrize("station", "AB")
@pytest.mark.parametrize(("km", "kind"), [(25, "AG"), (66, "BC"), (90, "ABC")])
def test_one_end_places_a_low_resistance_fault_on_a_mixed_line(km, kind, station):
    line = line_of(((OVERHEAD, 60), (CABLE, 12), (OVERHEAD, 30)))
    _, rows = rows_of(*recorded(line, {station: fault_samples(line, km, kind, 0.5)[station]}))
    for name in ("one_ended_phasor", "time_domain_fit"):
        assert rows[name].distance_km == pytest.approx(km, abs=0.01 * line.length_km)
        assert holds(rows[name], km)


def test_the_one_ended_interval_grows_with_the_fault_s_resistance():
    line = line_of(tolerance=EXACT)
    low, high = (rows_of(typed(line, 60, "BC", ohms, stations="A"))[1]["one_ended_phasor"] for ohms in (1, 80))
    assert holds(high, 60)
    assert width_km(high) > 10 * width_km(low)


@pytest.mark.parametrize(("stations", "method"), [("AMB", "two_ended_phasor"), ("AM", "one_ended_phasor")])
def test_a_station_along_the_line_serves_the_side_that_the_fault_is_on(stations, method):
    line = line_of(stations={"A": 0, "M": 40, "B": 100})
    row = rows_of(typed(line, 70, "CA", 1, stations=stations))[1][method]
    assert row.distance_km == pytest.approx(70, abs=0.1)
    assert row.notes[0].startswith("From M")


def test_stated_reactors_are_modelled():
    reactors = [{"at_km": 0, "mvar": 25}, {"at_km": 300, "mvar": 15}]
    result, rows = rows_of(typed(line_of(((OVERHEAD, 300),), shunt_reactors=reactors), 200, "AG", 40))
    assert result.warnings == ()
    assert rows["two_ended_phasor"].distance_km == pytest.approx(200, abs=1e-3)


@pytest.mark.parametrize(
    ("plant", "words", "method"),
    [
        ({"taps": [{"at_km": 20}]}, "taps", "two_ended_phasor"),
        ({"series_capacitors": [{"at_km": 20, "x_ohm": 8}]}, "series capacitor", "one_ended_phasor"),
        ({"parallel_circuits": [{"from_km": 0, "to_km": 100}]}, "parallel circuit", "one_ended_phasor"),
    ],
)
def test_plant_that_undermines_a_method_is_named_and_widens_it(plant, words, method):
    stations = "A" if method == "one_ended_phasor" else "AB"
    _, plain = rows_of(typed(LINE, 40, "AG", stations=stations))
    _, rows = rows_of(typed(LINE, 40, "AG", stations=stations, stated=line_of(**plant)))
    assert any(words in note for note in rows[method].notes)
    assert width_km(rows[method]) > 1.3 * width_km(plain[method])


def test_a_capacitive_voltage_transformer_is_named_and_allowed_for():
    stations = [{"name": name, "at_km": km, "voltage_transformer": "capacitive"} for name, km in (("A", 0), ("B", 100))]
    line = LINE.model_validate(LINE.dump() | {"stations": stations})
    result, rows = solved(line, Fault(6, "AG", 1, 5, trip_ms=(40, 45)))
    assert any("capacitive VTs at A" in warning for warning in result.warnings)
    assert all(holds(rows[name], 6) for name in METHODS)


@pytest.mark.parametrize("km", [100, 220])
def test_a_series_capacitor_in_mid_line_misleads_no_method(km):
    line = line_of(((OVERHEAD, 300),), series_capacitors=[{"at_km": 150, "x_ohm": 45}])
    _, rows = solved(line, Fault(km, "AG"))
    assert "series capacitor" in rows["fault_impedance"].skipped
    assert all(holds(rows[name], km) for name in METHODS if rows[name].interval_km)


def test_a_saturated_transformer_is_named_and_hardly_moves_the_answer():
    result, rows = solved(LINE, Fault(20, "AG", 1, 10), saturation=2.5)
    assert "phase A at A is cut by saturation" in result.warnings[0]
    assert rows["two_ended_phasor"].distance_km == pytest.approx(20, abs=0.5)


def test_a_current_too_saturated_to_restore_misleads_no_method():
    result, rows = solved(LINE, Fault(20, "AG", 1, 10), saturation=12, rate_hz=1000)
    assert any("saturation" in warning for warning in result.warnings)
    assert all(holds(rows[name], 20) for name in METHODS if rows[name].interval_km)


@pytest.mark.parametrize(
    ("fault", "grid"),
    [
        (Fault(70, "BG", 5, 10, trip_ms=(25, 60), single_pole=True), None),
        (Fault(70, "CA", trip_ms=(50, 110), reclose_ms=250, permanent=True), None),
        (Fault(70, "ABG"), Grid(frequency_offset_hz=-1.2)),
        (Fault(70, "CG"), Grid(last=Bus(short_circuit_ka=0, neighbours_km=(), load_mw=40))),
    ],
    ids=["fast and slow breaker", "reclose on to the fault", "off frequency", "no source at the far end"],
)
def test_ordinary_troubles_raise_no_alarm_and_leave_the_place(fault, grid):
    result, _ = solved(LINE, fault, grid=grid)
    assert (result.fault_type, result.warnings) == (fault.type, ())
    assert result.distance_km == pytest.approx(70, abs=0.5)


def test_a_line_of_kind_and_length_alone_gets_the_type_and_a_request_for_its_impedance():
    result, rows = rows_of(typed(LINE, 30, "AG", stated=line_of((({"kind": "overhead"}, 100),))))
    assert (result.status, result.fault_type) == ("undetermined", "AG")
    assert {rows[name].skipped for name in METHODS} == {"needs the positive-sequence impedance of section S1"}


def test_the_time_domain_fit_stands_where_subsynchronous_ringing_moves_the_phasors():
    signals = fault_samples(LINE, 40, "BC", 0.01, end_ms=140)["A"]
    # A current of 32 Hz in the loop, and the voltage that it drives across 40 km.
    pole, since = -15 + 64j * np.pi, np.maximum(np.arange(signals.shape[1]) / 2000 - 0.083, 0)
    amps = 3000j * np.exp(pole * since) * (since > 0) * np.array([0, 1, -1])[:, None]
    signals += np.vstack([40 * (0.05 + pole * 0.38 / (100 * np.pi)) * amps, amps]).real
    _, rows = rows_of(*recorded(LINE, {"A": signals}))
    assert rows["time_domain_fit"].distance_km == pytest.approx(40, abs=0.3)
    assert holds(rows["one_ended_phasor"], 40)
    assert width_km(rows["time_domain_fit"]) < width_km(rows["one_ended_phasor"])


def test_on_a_line_that_is_not_transposed_the_fault_impedance_has_the_wider_interval():
    _, rows = solved(LINE, Fault(35, "CA", 3), grid=Grid(asymmetry=0.06))
    assert all(holds(rows[name], 35) for name in METHODS)
    assert width_km(rows["fault_impedance"]) > 1.4 * width_km(rows["two_ended_phasor"])


def test_only_the_earth_loops_need_zero_sequence_data():
    stated = line_of(((OVERHEAD | dict.fromkeys(("r0_ohm_per_km", "x0_ohm_per_km", "c0_nf_per_km")), 100),))
    _, rows = rows_of(typed(LINE, 30, "AG", stated=stated))
    assert rows["two_ended_phasor"].distance_km == pytest.approx(30, abs=1e-3)
    assert rows["fault_impedance"].skipped == "needs the zero-sequence impedance of section S1"
    assert rows["one_ended_phasor"].skipped == "needs the zero-sequence impedance of section S1"
