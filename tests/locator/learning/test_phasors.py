"""A line whose data are well off learns from exact circuit solutions, seen through transformers that err."""

from functools import cache

import numpy as np
import pytest

import locator
from locator.documents import InputError, Line
from locator.learning import Lesson, learn, study
from locator.simulation import Energisation, Recorder, simulate
from tests.locator.circuits import OVERHEAD, ROLES, holds, line_of, states, width_km

TRUE = line_of(((OVERHEAD | {"x1_ohm_per_km": 0.41, "x0_ohm_per_km": 0.92, "c1_nf_per_km": 9.2}, 100),))
STATED = line_of()
GAINS = {name: np.exp(np.random.default_rng(ord(name)).normal(0, 0.004, (6, 2)) @ [1, 1j]) for name in "AB"}
TYPES = ["AG", "BG", "CG", "BC", "CAG"]


def event_of(number, km=None, kind=None, stations="AB", ct=1.0, line=STATED, **finding):
    """The `number`th event: its own place, load, far source and noise. Below 0 km it is a through-fault."""
    rng = np.random.default_rng(number)
    drawn_km, ohms, grid = rng.uniform(8, 92), rng.uniform(1, 15), (rng.uniform(3, 12), rng.lognormal(0, 0.08))
    km, kind = drawn_km if km is None else km, kind or TYPES[number % len(TYPES)]
    solved = {"fault": states(TRUE, km, kind.replace("load", ""), ohms, *grid)}
    solved |= {} if kind == "load" else {"prefault": states(TRUE, 0, None, ohms, *grid)}
    entries = []
    for state, by_station in solved.items():
        for name in stations:
            phasors = by_station[name] * GAINS[name] * np.exp(rng.normal(0, 5e-4, (6, 2)) @ [1, 1j] + 1j * ord(name))
            phasors[3:] *= ct if name == "B" else 1
            polar = zip(np.abs(phasors).tolist(), np.angle(phasors, deg=True).tolist(), strict=True)
            entries.append({"station": name, "state": state} | dict(zip(ROLES, polar, strict=True)))
    return locator.Event.parse({"line": line.dump(), "phasors": entries} | finding), km


@cache
def lesson_of(number, found=False, **options):
    event, km = event_of(number, **options)
    return study(event, {}, f"No. {number}").model_copy(update={"found_km": km if found else None})


@cache
def past(count=6):
    return tuple(lesson_of(number, found=number < 6 and number % 2 == 0) for number in range(count))


@cache
def taught(count=6):
    return learn(STATED, past(count))


def from_one_end(line, numbers=range(100, 106)):
    events = [event_of(number, stations="AB"[number % 2], line=line) for number in numbers]
    return [(locator.locate(event).result, km) for event, km in events]


def errors_km(line):
    return np.array([result.distance_km - km for result, km in from_one_end(line)])


def value(line, name):
    return next(each for each in line.learned.values if each.name == name)


def test_six_faults_teach_the_impedances_and_leave_the_stated_ones():
    for name, true, stated in (("X1", 0.41, 0.38), ("X0", 0.92, 1.15)):
        learned = value(taught(), name)
        assert abs(learned.learned - true) < learned.within < 0.06 * true
        assert learned.stated == stated
    assert taught().sections == STATED.sections
    assert value(taught(), "Source Z1 behind A").learned == pytest.approx(12.1, rel=0.1)


def test_one_relay_is_then_five_times_as_accurate_and_says_what_it_used():
    assert np.median(abs(errors_km(taught()))) < np.median(abs(errors_km(STATED))) / 5
    assert all(holds(result, km) and result.learned_from == 6 for result, km in from_one_end(taught()))


def test_what_is_learned_survives_the_documents():
    line = Line.parse(learn(STATED, [Lesson.parse(each.dump()) for each in past()]).dump())
    assert line.learned == taught().learned


def test_the_order_of_the_events_hardly_matters():
    assert errors_km(learn(STATED, past()[::-1])) == pytest.approx(errors_km(taught()), abs=0.01)


def test_each_found_fault_is_located_again_without_its_own_lesson():
    event = taught().learned.events[0]
    assert [replay.stations for replay in event.replays] == [("A", "B"), ("A",), ("B",)]
    others = learn(STATED, past()[1:])
    again = locator.locate(event_of(0, stations="A", line=others)[0]).result
    assert event.replays[1].learned_km == pytest.approx(again.distance_km, abs=0.15)
    assert abs(event.replays[1].learned_km - event.found_km) < abs(event.replays[1].stated_km - event.found_km)


@pytest.mark.parametrize("stations", ["AB", "A"])
def test_a_finding_that_is_a_fifth_of_the_line_off_is_named_and_does_no_harm(stations):
    wrong = lesson_of(7, km=50, stations=stations).model_copy(update={"found_km": 70})
    line = learn(STATED, [*past(), wrong])
    assert [bool(each.reason) for each in line.learned.events] == [False] * 6 + [True]
    assert "finding at 70 km disagrees" in line.learned.events[-1].reason
    assert errors_km(line) == pytest.approx(errors_km(taught()), abs=0.3)


def test_a_lone_wrong_finding_does_not_rewrite_the_line():
    lone = lesson_of(7, km=50, kind="BC", stations="A").model_copy(update={"found_km": 70})
    line = learn(STATED, [lone])
    assert "finding at 70 km" in line.learned.events[0].reason
    assert errors_km(line) == pytest.approx(errors_km(STATED), abs=1.5)


def test_an_event_from_before_a_ct_was_replaced_is_left_out_and_named():
    events = learn(STATED, [lesson_of(8, ct=1.06), *past()]).learned.events
    assert [each.used for each in events] == [False] + [True] * 6
    assert "CTs at B had another ratio" in events[0].reason


def test_the_same_fault_twice_counts_once_and_keeps_its_finding():
    again = lesson_of(1, found=True).model_copy(update={"label": "Again"})
    line = learn(STATED, [*past(), again])
    assert line.learned.events[-1].reason == "It is the same event as No. 1, so it counts once."
    assert line.learned.circuit == learn(STATED, [past()[0], again, *past()[2:]]).learned.circuit


def test_one_event_does_not_lessen_the_allowance_for_a_rough_line():
    assert learn(STATED, past()[:1]).learned.circuit.roughness >= 1 > 3 * taught().learned.circuit.roughness


def test_intervals_stay_honest_after_fifty_events():
    located = from_one_end(taught(50), range(100, 120))
    assert sum(holds(result, km) for result, km in located) >= 19
    assert 0.2 < np.median([width_km(result) for result, _ in located]) < 4
    assert value(taught(50), "X1").learned == pytest.approx(0.41, abs=value(taught(50), "X1").within)


def test_load_teaches_the_ratios_and_nothing_of_the_sources():
    line = learn(STATED, [lesson_of(number, kind="load", ct=1.05) for number in range(4)])
    assert {each.kind for each in line.learned.events} == {"load"}
    apart = value(line, "CTs at B: ratio error").learned - value(line, "CTs at A: ratio error").learned
    assert apart == pytest.approx(5, abs=0.7)
    assert not [each.name for each in line.learned.values if each.name.startswith("Source")]


def test_earth_faults_that_pass_through_teach_the_zero_sequence():
    line = learn(STATED, [lesson_of(number, km=-1) for number in range(3)])
    assert {each.kind for each in line.learned.events} == {"through_fault"}
    assert abs(value(line, "X0").learned - 0.92) < value(line, "X0").within < 0.2
    assert abs(value(line, "X1").learned - 0.41) < value(line, "X1").within
    assert value(line, "X0").taught_by == (0, 1, 2)


def test_an_energisation_from_one_end_teaches_the_capacitance():
    bare = line_of(((OVERHEAD | {"c1_nf_per_km": None}, 100),))
    true = line_of(((OVERHEAD | {"c1_nf_per_km": 10.6}, 100),))
    event, files = simulate(true, Energisation(), [Recorder(station="A", rate_hz=2e3)])
    line = locator.calibrate([(event.model_copy(update={"line": bare}), files)])
    assert line.learned.events[0].kind == "energisation"
    assert value(line, "C1").learned == pytest.approx(10.6, rel=0.03)


def test_editing_a_section_discards_the_learned_impedances():
    edited = line_of(((OVERHEAD | {"x1_ohm_per_km": 0.3}, 100),))
    kept, fresh = (
        locator.locate(event_of(3, stations="A", line=edited.model_copy(update={"learned": learned}))[0]).result
        for learned in (taught().learned, None)
    )
    assert kept.distance_km == pytest.approx(fresh.distance_km, rel=0.03)
    assert kept.learned_from == 0
    assert not any(each.used for each in learn(edited, past()).learned.events)


def test_events_of_different_lines_are_refused_by_name():
    events = [(event_of(0, line=line_of(name=name))[0], {}) for name in ("Harbour", "Hill")]
    with pytest.raises(InputError, match="Event 2 is an event of the line “Hill”, but Event 1 is one of “Harbour”"):
        locator.calibrate(events)
