"""The wave methods from simulated waveforms to the verdict."""

from dataclasses import replace

import pytest

import locator
from locator.documents.errors import InputError
from locator.documents.event import Settings
from locator.simulation import RELAY, Bus, Energisation, Fault, Grid, Recorder, demo_lines, simulate
from tests.locator.wave_events import (
    CURRENTS,
    EXACT,
    MIXED,
    OVERHEAD,
    PLAIN,
    analysed,
    exhibit,
    holds,
    line_of,
    result_of,
    row,
    warned,
)

WEST, EAST = replace(CURRENTS, station="West"), replace(CURRENTS, station="East")
WEST_RELAY = replace(RELAY, station="West")
IMPEDANCES = {"r1_ohm_per_km": 0.06, "x1_ohm_per_km": 0.31, "r0_ohm_per_km": 0.25, "x0_ohm_per_km": 1.05}
WITH_IMPEDANCES = PLAIN.model_copy(update={"sections": (PLAIN.sections[0].model_copy(update=IMPEDANCES),)})
FAULT = Fault(31.4, "BG")
BIPOLE = Recorder(rate_hz=2e5, quantities="I")


@pytest.mark.parametrize("kind", ["AG", "BG", "CG", "AB", "BC", "CA", "BCG"])
def test_every_fault_type_is_located_and_named_by_its_waves(kind):
    result = result_of(PLAIN, Fault(31.4, kind))
    assert (result.status, result.fault_type, result.warnings) == ("located", kind, ())
    assert result.distance_km == pytest.approx(31.4, abs=0.05)


@pytest.mark.parametrize(("km", "in_cable"), [(17, 0), (44, 1), (62, 0)])
def test_a_mixed_line_tells_whether_the_fault_is_in_the_cable(km, in_cable):
    result = result_of(MIXED, Fault(km))
    assert holds(result, km)
    assert result.cable_probability == pytest.approx(in_cable, abs=0.01)


@pytest.mark.parametrize(
    "name", ["two_ended_wave", "section_echo", "velocity_free", "clock_free_wave", "one_ended_wave"]
)
def test_each_method_finds_the_fault_by_itself(name):
    answer = row(result_of(PLAIN, FAULT), name)
    assert answer.distance_km == pytest.approx(31.4, abs=0.1)
    assert holds(answer, 31.4)


@pytest.mark.parametrize(
    ("error_us", "words"),
    [(3 * 3600e6, "3 h ahead of"), (-2e6, "whole seconds were removed"), (41_700, "apart, but a wave crosses")],
)
def test_a_wrong_clock_is_named_and_the_fault_still_found(error_us, words):
    result = result_of(PLAIN, FAULT, [WEST, replace(EAST, clock_error_us=error_us)])
    assert result.distance_km == pytest.approx(31.4, abs=0.1)
    assert warned(result, words)


def test_a_clock_that_is_wrong_by_less_than_the_travel_time_does_not_mislead():
    result = result_of(PLAIN, FAULT, [WEST, replace(EAST, clock_error_us=120)])
    assert row(result, "two_ended_wave").distance_km == pytest.approx(13.64, abs=0.1)
    best = result if result.status == "located" else result.candidates[0]
    assert holds(best, 31.4)
    assert warned(result, "By the echoes, West's clock is 120 µs behind East's")


@pytest.mark.parametrize("km", [13, 45, 60])
def test_echoes_locate_on_a_mixed_line_whose_clock_is_flagged_as_lost(km):
    result = result_of(MIXED, Fault(km), [WEST, replace(EAST, clock_error_us=7000, clock_flagged=True)])
    assert row(result, "two_ended_wave").skipped.startswith("needs synchronised clocks")
    assert result.distance_km == pytest.approx(km, abs=0.15)


def test_echoes_cannot_move_a_fault_out_of_the_zone_that_many_clocks_vouch_for():
    result = result_of(demo_lines.fifteen_sections(), Fault(9), [Recorder(quantities="V", after_ms=1.8)])
    assert holds(result, 9)
    assert (row(result, "clock_free_wave").distance_km or 0) < 33


@pytest.mark.parametrize(
    ("trouble", "words"),
    [({"phase_order": "BCA"}, "on the channel taken as phase C"), ({"clock_error_us": 3 * 86400e6}, "3 days apart")],
)
def test_a_fast_record_is_checked_against_its_stations_relay(trouble, words):
    assert warned(result_of(WITH_IMPEDANCES, Fault(72.5), [replace(WEST, **trouble), WEST_RELAY]), words)


def test_one_end_with_its_relay_is_as_sharp_as_two():
    result = result_of(WITH_IMPEDANCES, Fault(72.5), [WEST, WEST_RELAY])
    assert result.distance_km == pytest.approx(72.5, abs=0.15)
    assert result.warnings == ()


def test_one_ends_echoes_alone_say_that_they_cannot_prove_the_line_faulted():
    assert warned(result_of(PLAIN, FAULT, [WEST]), "cannot prove that the fault is on this line")


def test_the_far_ends_echo_alone_is_no_fault_at_that_end():
    assert result_of(PLAIN, Fault(140), [WEST]).status != "located"


@pytest.mark.parametrize(("km", "behind"), [(-12, "West"), (125, "East")])
def test_a_wave_that_passes_through_is_external_and_measures_the_velocity(km, behind):
    result = result_of(PLAIN, Fault(km), stated=line_of((("overhead", None), 100)))
    assert result.status == "external"
    assert f"behind {behind}" in result.reason
    assert result.measured_velocity.velocity_km_per_ms == pytest.approx(296, abs=0.5)


def test_one_end_with_faithful_voltages_sees_that_a_wave_came_from_behind():
    assert result_of(PLAIN, Fault(-12), [Recorder("West")]).status == "external"


@pytest.mark.parametrize(("km", "external"), [(-12, True), (31.4, False)])
def test_channels_that_pass_only_the_wave_still_show_which_way_its_power_flows(km, external):
    result = result_of(PLAIN, Fault(km), [Recorder("West", high_pass_khz=10)])
    assert (result.status == "external") == external


def test_an_energisation_measures_a_cables_velocity():
    true, stated = line_of((("cable", 188), 20)), line_of((("cable", None), 20))
    result = result_of(true, Energisation(), [WEST], stated=stated)
    assert result.status == "no_fault"
    assert result.measured_velocity.velocity_km_per_ms == pytest.approx(188, rel=0.01)


def test_a_breaker_closing_is_known_without_being_told():
    result = result_of(PLAIN, Energisation(), kind="fault")
    assert (result.status, "a breaker closed" in result.reason) == ("no_fault", True)


def test_plain_load_is_no_fault():
    assert result_of(PLAIN, None).status == "no_fault"


def test_a_reversed_current_transformer_is_named_and_does_not_hide_the_fault():
    result = result_of(PLAIN, FAULT, [WEST, replace(EAST, reversed_currents="ABC")])
    assert holds(result, 31.4)
    assert warned(result, "reversed CT")


def test_a_length_that_the_echoes_contradict_is_reported():
    result = result_of(PLAIN, FAULT, stated=line_of((OVERHEAD, 103)))
    assert warned(result, "where its data give 348 µs")
    assert holds(result, 31.4)


@pytest.mark.parametrize(("km", "kind"), [(60, "PG"), (230, "NG"), (110, "PN")])
def test_a_bipole_is_located_though_its_velocity_is_given_wrong(km, kind):
    result = result_of(demo_lines.bipole(290), Fault(km, kind), [BIPOLE], stated=demo_lines.bipole(299.8))
    assert abs(row(result, "two_ended_wave").distance_km - km) > 1
    assert (result.distance_km, result.fault_type) == (pytest.approx(km, abs=0.3), kind)


def test_an_end_that_reverses_echoes_holds_them_up_and_that_is_allowed_for():
    reactor = Bus(short_circuit_ka=3, capacitance_nf=4, neighbours_km=())
    line = line_of((OVERHEAD, 300), tolerance=EXACT | {"velocity_percent": 3})
    analysis = analysed(line, Fault(40), [replace(BIPOLE, quantities="V")], grid=Grid(reactor, reactor))
    assert any("West reversed it" in label for label, _ in exhibit(analysis, "section_echo", "The half").rows)
    assert row(analysis.result, "velocity_free").distance_km == pytest.approx(40, abs=0.15)


def test_a_gate_threshold_above_the_fault_keeps_the_gate_shut():
    settings = Settings(gate_threshold_per_s=1e12)
    result = result_of(demo_lines.bipole(295), Fault(60), [BIPOLE], settings=settings)
    assert "does not open" in row(result, "velocity_free").skipped


def test_a_pick_moved_by_ten_microseconds_moves_the_fault_by_a_kilometre_and_a_half():
    first = analysed(PLAIN, FAULT)
    panel = first.workings.panels[0]
    moved_us = panel.picks[0].time_us - panel.start_us + 10
    result = result_of(PLAIN, FAULT, entries={"West": {"picks_us": (moved_us,)}})
    assert result.distance_km == pytest.approx(31.4 + 1.48, abs=0.05)
    assert row(result, "two_ended_wave").set_by_user


def test_at_one_end_the_users_two_picks_give_the_distance():
    panel = analysed(PLAIN, FAULT, [WEST]).workings.panels[0]
    first_us = panel.picks[0].time_us - panel.start_us
    result = result_of(PLAIN, FAULT, [WEST], entries={"West": {"picks_us": (first_us, first_us + 100)}})
    places = [each.distance_km for each in result.candidates] or [result.distance_km]
    assert min(places) == pytest.approx(14.8, abs=0.01)


@pytest.mark.parametrize(("picks_us", "words"), [((-5,), "outside its recording"), ((700, 650), "not after the first")])
def test_an_impossible_pick_is_refused(picks_us, words):
    with pytest.raises(InputError, match=words):
        result_of(PLAIN, FAULT, entries={"West": {"picks_us": picks_us}})


def test_one_file_at_both_ends_is_refused_and_not_placed_at_mid_line():
    event, files = simulate(PLAIN, FAULT, [WEST])
    both = (event.recordings[0], event.recordings[0].model_copy(update={"station": "East"}))
    with pytest.raises(InputError, match="the same recording"):
        locator.locate(event.model_copy(update={"recordings": both}), files)


def test_a_station_that_is_left_out_has_no_say():
    result = result_of(PLAIN, FAULT, settings=Settings(left_out=("East",)))
    assert row(result, "two_ended_wave").skipped.startswith("needs fronts from two stations")


@pytest.mark.parametrize("km", [3, 4, 5.2, 294.2, 297])
def test_a_fault_whose_echoes_merge_with_a_slow_first_front_stays_inside_its_interval(km):
    line = line_of((OVERHEAD, 300), tolerance=EXACT | {"velocity_percent": 5})
    stated = line_of((("overhead", 302), 300), tolerance=EXACT | {"velocity_percent": 5})
    result = result_of(line, Fault(km, "BC"), [replace(BIPOLE, rise_us=12, ringing_khz=20)], stated=stated)
    assert any(holds(each, km) for each in result.candidates or [result])
