"""Time stamps worked out by hand, on a line whose waves are slower than stated and whose kilometres are longer."""

import json

import pytest

import locator
from locator.simulation import WAVES, Energisation, Fault, simulate
from tests.locator.circuits import holds, line_of, width_km
from webapp.cli import main

LINE = line_of((({"kind": "overhead"}, 200),), towers=[{"name": "T1", "at_km": 150}])
KM_PER_US, ROUTE, LATE_US = 0.2935, 1.005, 0.9


def stamped(km, line=LINE, stations="AB", echoes=True, late_us=LATE_US, **finding):
    """A fault `km` along the stated length. B's recorder is late."""
    ways_us = {"A": km / KM_PER_US, "B": (200 - km) / KM_PER_US}
    arrivals = [
        {
            "station": name,
            "times_us": [trips * ways_us[name] + late_us * (name == "B") for trips in (1, 3)][: 1 + echoes],
        }
        for name in stations
    ]
    return locator.Event.parse({"line": line.dump(), "arrivals": arrivals} | finding), {}


def found(*places_km):
    return [stamped(km, found_km=km * ROUTE, found_within_km=0.1) for km in places_km]


def located(*event, **options):
    return locator.locate(*stamped(*event, **options)).result


def test_faults_teach_the_velocity_the_delay_and_the_routes_scale():
    line = locator.calibrate(found(60, 120, 170, 90, 140))
    values = {each.name: each.learned for each in line.learned.values}
    assert values["Wave velocity"] == pytest.approx(1e3 * KM_PER_US, abs=0.05)
    assert values["A crew's kilometres over the waves'"] == pytest.approx(100.5, abs=0.05)
    assert values["Delay at B"] - values["Delay at A"] == pytest.approx(LATE_US, abs=0.3)
    assert "may be short: 201.0 km would fit" in line.learned.notes[0]
    assert (line.towers, line.sections) == (LINE.towers, LINE.sections)

    before, after = (located(160, each, echoes=False) for each in (LINE, line))
    assert abs(before.distance_km - 160 * ROUTE) > 0.5
    assert after.distance_km == pytest.approx(160 * ROUTE, abs=0.1)
    assert width_km(after) < width_km(before)


def test_the_scale_moves_no_fault_past_the_far_end():
    line = locator.calibrate(found(60, 120, 170))
    assert located(199.5, line).distance_km == pytest.approx(199.5, abs=0.1)


def test_a_fault_is_located_again_by_what_the_others_teach():
    (replay,) = locator.calibrate(found(170, 60, 120, 90)).learned.events[0].replays
    assert replay.stated_km == pytest.approx(170, abs=0.2)
    assert replay.learned_km == pytest.approx(170 * ROUTE, abs=0.15)


@pytest.mark.parametrize("others", [(), (60, 120, 170)])
def test_a_wrong_finding_moves_no_kilometre(others):
    line = locator.calibrate([stamped(100, found_km=140), *found(*others)])
    assert "finding at 140 km disagrees" in line.learned.events[0].reason
    assert holds(located(150, line), 150 * (ROUTE if others else 1))


def test_one_wrong_clock_is_not_learned_as_a_delay():
    line = locator.calibrate([stamped(100, late_us=4), *(stamped(km, late_us=0) for km in (40, 150))])
    assert abs(line.learned.waves.delays_us.get("B", 0)) < 0.3


@pytest.mark.parametrize(("event", "kind"), [(Energisation(), "energisation"), (Fault(230), "through_fault")])
def test_an_energisation_and_a_passing_wave_teach_the_velocity(event, kind):
    true = line_of((({"kind": "overhead", "velocity_km_per_ms": 291}, 200),))
    event, files = simulate(true, event, [WAVES])
    line = locator.calibrate([(event.model_copy(update={"line": LINE}), files)])
    assert line.learned.events[0].kind == kind
    velocity = line.learned.values[0]
    assert abs(velocity.learned - 291) < min(velocity.within, 1)


def test_the_command_prints_a_line_that_locate_accepts(tmp_path, capsys):
    paths = [tmp_path / f"{number}.json" for number in range(4)]
    for path, (event, _) in zip(paths, found(60, 120, 170, 120), strict=True):
        path.write_text(json.dumps(event.dump()))
    assert main(["calibrate", *map(str, paths)]) == 0
    words = capsys.readouterr().out
    assert "learned from 3 of 4 events" in words
    assert f"same event as {paths[1]}" in words

    assert main(["calibrate", *map(str, paths), "--json"]) == 0
    line = locator.Line.parse(json.loads(capsys.readouterr().out))
    assert located(160, line).distance_km == pytest.approx(160 * ROUTE, abs=0.15)

    assert main(["calibrate", str(tmp_path / "none.json")]) == 1
    assert "none.json" in capsys.readouterr().err
