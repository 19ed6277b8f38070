"""Records of 50 Hz currents made piece by piece, so that every time and current is known."""

import numpy as np
import pytest

from locator.documents import Event, Line, Panel, Result
from locator.documents.errors import InputError
from locator.recordings.preparation import prepare
from locator.verdict.story import with_story
from tests.locator.recordings.formats.files import cfg, dat, pair

RATE_HZ, ONSET_S, LOAD_A, FAULT_A = 1000, 0.1, 300.0, 5000.0
ANALOGS = [f"{at},I{phase},{phase},LT_PORT,A,0.5,0,0,-32767,32767,1,1,P" for at, phase in enumerate("ABC", 1)]
SINGLE_POLE = [(0, LOAD_A), (0.1, FAULT_A), (0.16, 0)]


def amps(steps, phase, seconds):
    """Phase A's steps fall on its zero crossings. Each step is a time and the rms from then on."""
    time = np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    rms = np.array([level for _, level in steps])[np.searchsorted([at - 1e-9 for at, _ in steps], time) - 1]
    noise = np.random.default_rng(phase).normal(0, 2, len(time))
    return np.sqrt(2) * rms * np.sin(2 * np.pi * (50 * time - phase / 3)) + noise


def files(a, others=((0, LOAD_A),), *, seconds=1.5, pulses=None, header=None, name="r", extra=0, **config):
    currents = np.column_stack([amps(a, 0, seconds) + extra, amps(others, 1, seconds), amps(others, 2, seconds)])
    pulses = pulses or {}
    states = [
        [int(any(0 <= at / RATE_HZ - start < 0.05 for start in starts)) for starts in pulses.values()]
        for at in range(len(currents))
    ]
    text = cfg(analogs=ANALOGS, statuses=list(pulses), rates=(f"{RATE_HZ},{len(currents)}",), **config)
    data = dat(np.round(2 * currents).astype(int).tolist(), states=states)
    return pair(text, data, name) | ({f"{name}.hdr": header.encode()} if header else {})


def told(given, status="located", fault_type="AG", zone=None, onset_s=ONSET_S):
    stations = [{"name": "North", "at_km": 0, "time_zone": zone}, {"name": "Port", "at_km": 80}]
    line = {"frequency_hz": 50, "sections": [{"kind": "overhead", "length_km": 80}], "stations": stations}
    names = [name for name in given if name.endswith("cfg")]
    entries = [{"station": each["name"], "file": name} for each, name in zip(stations, names, strict=False)]
    event = Event.parse({"line": line, "recordings": entries})
    records = prepare(event, given)
    shared = {"start_us": -1e6 * onset_s, "rate_hz": RATE_HZ, "samples": 1, "view_us": (0, 1), "clock_trusted": False}
    panels = [Panel(recording=each.index, station=each.station.name, **shared) for each in records]
    return with_story(Result(status=status, fault_type=fault_type), event, records, panels)


def row(given, **verdict):
    return told(given, **verdict).stations[0]


def test_a_single_pole_trip_with_a_reclose_that_holds():
    found = row(files([*SINGLE_POLE, (1.06, LOAD_A)], pulses={"TRIP": [0.118], "TRIP LED": [0.105]}))
    assert found.fault_current_ka == pytest.approx(5.0, rel=0.01)
    assert found.tripped_after_ms == pytest.approx(18, abs=1)
    assert found.cleared_after_ms == pytest.approx(60, abs=1.5)
    assert found.dead_time_ms == pytest.approx(900, abs=3)
    assert (found.poles_opened, found.reclose, found.recorded_until_ms) == ("A", "held", 1400)


def test_a_reclose_onto_the_fault_fails_and_its_three_pole_trip_is_not_the_first():
    found = row(files([*SINGLE_POLE, (1.0, FAULT_A), (1.06, 0)], [(0, LOAD_A), (1.06, 0)]))
    assert (found.poles_opened, found.reclose) == ("A", "failed")


def test_a_record_that_ends_just_after_the_reclose_does_not_say_that_it_held():
    assert row(files([*SINGLE_POLE, (1.44, LOAD_A)])).reclose is None
    assert row(files([*SINGLE_POLE, (1.44, FAULT_A)])).reclose == "failed"


def test_a_cts_subsidence_does_not_delay_the_clearing():
    time = np.arange(1500) / RATE_HZ
    tail = np.where(time >= 0.16, 400 * np.exp(-(time - 0.16) / 0.1), 0)
    found = row(files(SINGLE_POLE, [(0, LOAD_A), (0.165, 0)], extra=tail))
    assert found.cleared_after_ms == pytest.approx(60, abs=1.5)
    assert (found.poles_opened, found.reclose, found.dead_time_ms) == ("ABC", None, None)


def test_a_fault_that_passes_through_opens_nothing_though_the_load_falls_and_another_bay_trips():
    given = files([(0, LOAD_A), (0.1, FAULT_A), (0.16, 40)], pulses={"Line 2 trip": [0.12]})
    found = row(given, status="external")
    assert found.fault_current_ka == pytest.approx(5.0, rel=0.01)
    assert (found.poles_opened, found.cleared_after_ms, found.tripped_after_ms) == ("", None, None)


def test_an_idle_line_does_not_tell_which_poles_opened():
    found = row(files([(0, 0), (0.1, FAULT_A), (0.16, 0)], [(0, 0)]))
    assert found.cleared_after_ms == pytest.approx(60, abs=1.5)
    assert found.poles_opened is None


def test_no_time_is_given_where_the_faults_start_is_not_on_the_record():
    found = row(files([(0, FAULT_A), (0.06, 0)], [(0, LOAD_A), (0.06, 0)]), onset_s=0)
    assert (found.cleared_after_ms, found.poles_opened) == (None, "ABC")


def test_a_healthy_line_has_no_fault_current():
    assert row(files([(0, LOAD_A)], seconds=0.2), status="no_fault", fault_type=None).fault_current_ka is None


def test_the_recorders_answer_is_that_for_the_lines_own_circuit():
    header = "Fault location\n\tLT_HILL\t\tBG, 3.1 Km\n\tLT_PORT\t\tAG, 41.5 Km\n"
    found = row(files(SINGLE_POLE, seconds=0.3, header=header))
    assert (found.recorder_km, found.recorder_fault_type) == (41.5, "AG")


def timed(name="r", hour=10, code=None):
    start = f"02/07/2024,{hour}:20:30.500000"
    ending = ("1", f"{code},{code}", "0,0") if code else ("1",)
    return files(SINGLE_POLE, seconds=0.25, name=name, start=start, trigger=start, ending=ending)


@pytest.mark.parametrize(
    ("given", "zone", "utc_hour", "local"),
    [
        (timed(), None, 10, "10:20:30.600000"),
        (timed(code="-3"), None, 13, "10:20:30.600000-03:00"),
        (timed(code="0"), None, 10, "10:20:30.600000+00:00"),
        (timed(), "Europe/Madrid", 8, "10:20:30.600000+02:00"),
        (timed(code="0"), "europe/madrid", 10, "12:20:30.600000+02:00"),
        (timed(code="0") | timed("s", 7, "-3"), None, 10, "07:20:30.600000-03:00"),
        # A clock that shows the same time as one of a known zone is in that zone, whatever its file says.
        (timed(code="0") | timed("s", 10, "-3"), None, 13, "10:20:30.600000-03:00"),
        # Both claim UTC and they are hours apart, so one of them is wrong.
        (timed(code="0") | timed("s", 7, "0"), None, 10, "10:20:30.600000"),
    ],
)
def test_a_time_has_a_zone_only_where_something_states_it(given, zone, utc_hour, local):
    result = told(given, zone=zone)
    assert result.time == f"2024-07-02T{utc_hour:02}:20:30.600000+00:00"
    assert result.local_time == f"2024-07-02T{local}"


@pytest.mark.parametrize("zone", ["Mars/Olympus", "UTC+25", "../etc", "Europe"])
def test_a_zone_that_does_not_exist_is_refused_by_its_field(zone):
    line = {"sections": [{"kind": "cable", "length_km": 1}], "stations": [{"name": "A", "at_km": 0, "time_zone": zone}]}
    with pytest.raises(InputError, match=r"stations\[0\].time_zone.*like Europe/Madrid"):
        Line.parse(line)
