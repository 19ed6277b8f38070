import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

import locator
from locator.documents.event import Event
from locator.documents.line import Line
from locator.simulation import AcSource, Fault, simulate_cable_test

CABLE = {"kind": "cable", "r1_ohm_per_km": 0.032568, "x1_ohm_per_km": 0.0385788, "c1_nf_per_km": 329.6}
EXACT = {"length_percent": 0, "impedance_percent": 0, "ratio_percent": 0, "angle_deg": 0}
TYPED = AcSource(typed=True)


def cable(tolerance=EXACT, **changes):
    stated = {"system": "ac1", "frequency_hz": 50, "sections": [CABLE | {"length_km": 5}], "tolerance": tolerance}
    return Line.parse(stated | {"stations": [{"name": "T", "at_km": 0}]} | changes)


def row(event, files=None):
    return next(each for each in locator.locate(event, files or {}).result.methods if each.name == "power_balance")


def by_hand(km, ohms, tail_km):
    """500 V peak on the publication's cable, by the input impedance of a loaded long line."""
    z, y = complex(0.032568, 0.0385788), 100j * math.pi * 329.6e-9
    surge, spread = cmath.sqrt(z / y), cmath.sqrt(z * y)
    load = 1 / (1 / ohms + cmath.tanh(spread * tail_km) / surge)
    tangent = cmath.tanh(spread * km)
    amperes = 353.55 * (surge + load * tangent) / (surge * (load + surge * tangent))
    return [{"station": "T", "VA": (353.55, 0), "IA": (abs(amperes), math.degrees(cmath.phase(amperes)))}]


def typed_event(phasors, line=None, severed=False):
    return Event.parse({"line": line or cable(), "kind": "cable_test", "severed": severed, "phasors": phasors})


@pytest.mark.parametrize("km", [1.5, 3.0])
@pytest.mark.parametrize("ohms", [10, 100, 1_000, 10_000])
def test_the_published_severed_cases_are_found_within_a_tenth_of_a_metre(km, ohms):
    result = locator.locate(typed_event(by_hand(km, ohms, 0), severed=True), {}).result
    assert (result.status, result.fault_type) == ("located", "AG")
    assert result.distance_km == pytest.approx(km, abs=1e-4)
    assert result.fault_resistance_ohm == pytest.approx(ohms, rel=1e-3)


def test_leaving_out_the_tail_puts_a_10_ohm_fault_at_1500_m_at_213_m():
    phasors = by_hand(1.5, 10, 3.5)
    assert row(typed_event(phasors)).distance_km == pytest.approx(1.5, abs=1e-4)
    assert row(typed_event(phasors, severed=True)).distance_km == pytest.approx(0.213, abs=0.002)


@pytest.mark.parametrize(("ohms", "moved_km"), [(1, 0.005), (10, 0.045), (100, 0.43)])
def test_the_interval_is_what_a_hundredth_of_a_degree_moves_the_answer(ohms, moved_km):
    line = cable(EXACT | {"angle_deg": 0.01 / math.sqrt(2)})
    low_km, high_km = row(typed_event(by_hand(1.5, ohms, 3.5), line)).interval_km
    assert (high_km - low_km) / 2 == pytest.approx(moved_km, rel=0.1)


def test_a_high_resistance_gets_no_place_and_the_advice_of_a_pulse_test():
    result = locator.locate(typed_event(by_hand(1.5, 2000, 3.5), cable(EXACT | {"angle_deg": 0.01})), {}).result
    assert result.status == "undetermined"
    assert "reflectometer" in result.reason


def test_a_severed_cable_tells_nothing_at_a_resistance_equal_to_its_surge_impedance():
    surge_ohm = math.sqrt(0.0385788 / (100 * math.pi * 329.6e-9))
    line = cable(EXACT | {"angle_deg": 0.01})
    assert "cannot tell" in row(typed_event(by_hand(1.5, surge_ohm, 0), line, severed=True)).skipped


def test_few_typed_digits_widen_the_interval_until_it_holds_the_fault():
    (exact,) = by_hand(1.5, 5, 3.5)
    low_km, high_km = row(typed_event([exact | {"IA": tuple(round(part, 1) for part in exact["IA"])}])).interval_km
    assert low_km < 1.5 < high_km
    assert high_km - low_km > 0.2


@pytest.mark.parametrize("severed", [False, True])
@pytest.mark.parametrize("source", [TYPED, AcSource(noise=1e-5)])
def test_a_fault_between_phases_is_summed_over_both_conductors(severed, source):
    result = locator.locate(*simulate_cable_test(cable(), Fault(2.2, "AB", 2), source, severed=severed)).result
    assert result.distance_km == pytest.approx(2.2, abs=0.001)
    assert (result.fault_type, result.fault_resistance_ohm) == ("AB", pytest.approx(2, rel=0.01))


def test_unlike_sections_are_measured_from_the_end_where_the_test_set_stands():
    sections = [CABLE | {"length_km": 2}, CABLE | {"length_km": 3, "x1_ohm_per_km": 0.12}]
    event, _ = simulate_cable_test(cable(sections=sections), Fault(3.2, ohms=1), TYPED)
    mirrored = cable(sections=sections[::-1], stations=[{"name": "T", "at_km": 5}])
    assert row(event.model_copy(update={"line": mirrored})).distance_km == pytest.approx(1.8, abs=1e-4)


def test_the_reactance_follows_the_frequency_that_the_test_set_really_ran_at():
    at_61_hz = cable(frequency_hz=61, sections=[CABLE | {"length_km": 5, "x1_ohm_per_km": 0.0385788 * 61 / 50}])
    event, files = simulate_cable_test(at_61_hz, Fault(4, ohms=0.5))
    assert row(event.model_copy(update={"line": cable()}), files).distance_km == pytest.approx(4, abs=0.002)


def test_a_reversed_current_probe_is_turned_round_and_named():
    (phasors,) = by_hand(1.5, 1, 3.5)
    result = locator.locate(typed_event([phasors | {"IA": (phasors["IA"][0], phasors["IA"][1] + 180)}]), {}).result
    assert result.distance_km == pytest.approx(1.5, abs=1e-3)
    assert any("reversed" in warning for warning in result.warnings)


def test_the_users_window_is_used_and_marked():
    event, files = simulate_cable_test(cable(), Fault(4, ohms=0.5))
    entry = event.recordings[0].model_copy(update={"window_ms": (40.0, 100.0)})
    analysis = locator.locate(event.model_copy(update={"recordings": (entry,)}), files)
    (panel,) = analysis.workings.panels
    (window,) = panel.windows
    assert (window.start_us - panel.start_us, window.end_us - panel.start_us) == pytest.approx((40e3, 100e3))
    assert window.set_by_user
    assert analysis.result.distance_km == pytest.approx(4, abs=0.005)


def test_the_stretch_where_the_source_is_on_is_found_and_its_offset_is_ignored():
    (phasors,) = by_hand(3, 0.2, 2)
    seconds = np.arange(4000) / 1e4
    on = (seconds > 0.053) & (seconds < 0.31)
    volts = on * 500 * np.cos(100 * np.pi * seconds)
    amperes = math.sqrt(2) * phasors["IA"][0] * np.cos(100 * np.pi * seconds + math.radians(phasors["IA"][1]))
    amperes = on * (amperes - amperes[530] * np.exp(-np.abs(seconds - 0.053) / 0.004))
    table = "time (s),VA (V),IA (A)\n" + "\n".join(
        f"{t:.4f},{v},{i}" for t, v, i in zip(seconds, volts, amperes, strict=True)
    )
    event = Event.parse({"line": cable(), "kind": "cable_test", "recordings": [{"station": "T", "file": "test.csv"}]})
    assert row(event, {"test.csv": table.encode()}).distance_km == pytest.approx(3, abs=0.001)


def test_tests_that_contradict_each_other_widen_the_interval():
    low_km, high_km = row(typed_event([*by_hand(1.5, 1, 3.5), *by_hand(2.5, 2, 2.5)])).interval_km
    assert low_km < 1.5 < 2.499 < high_km


@pytest.mark.parametrize("fault", [None, Fault(2, "open")])
def test_a_healthy_or_open_cable_gets_no_place(fault):
    assert row(*simulate_cable_test(cable(tolerance={}), fault)).distance_km is None


def test_a_cable_without_its_reactance_is_asked_for_it():
    line = cable(sections=[{"kind": "cable", "length_km": 5, "name": "Feeder"}])
    assert row(typed_event(by_hand(1.5, 1, 3.5), line)).skipped == "needs the reactance of Feeder"


def test_the_interval_is_about_two_standard_deviations_of_the_error():
    rng = np.random.default_rng(1)
    line, errors = cable(EXACT | {"angle_deg": 0.01}), []
    for seed in range(40):
        fault = Fault(rng.uniform(0.2, 4.8), ohms=10 ** rng.uniform(-1, 1))
        source = replace(AcSource(noise=1e-3), angle_error_deg=rng.normal(0, 0.01 / 1.96 * math.sqrt(2)))
        low_km, high_km = row(*simulate_cable_test(line, fault, source, seed)).interval_km
        errors.append(((low_km + high_km) / 2 - fault.km) / ((high_km - low_km) / 2))
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(1 / 1.96, rel=0.3)
