import math

import numpy as np
import pytest

from locator.documents.event import Event
from locator.recordings.formats.dates import iso_time
from locator.recordings.preparation import prepare
from tests.locator.recordings.formats.files import cfg, dat, recording, waveforms
from tests.locator.recordings.test_preparation import LINE, TIME, mains

NAMES = ["VA (V)", "VB (V)", "VC (V)", "IA (A)", "IB (A)", "IC (A)"]
WAVES = [1000 * mains(TIME - phase / 150) for phase in (0, 1, 2)] * 2


def prepared(files, line=LINE, **event):
    entries = [{"station": name.partition(".")[0], "file": name} for name in files if not name.endswith(".dat")]
    return prepare(Event.parse({"line": line, "recordings": entries} | event), files)


def table(heading, times, waves=WAVES, above=""):
    rows = zip(times, *waves, strict=True)
    return {
        "North.csv": (
            above + "\n".join(",".join(map(str, row)) for row in [[heading, *NAMES[: len(waves)]], *rows])
        ).encode()
    }


def named(files, station):
    return {name.replace("r.", f"{station}."): data for name, data in files.items()}


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (table("Time (cycles)", TIME * 50 - 4), "cycles"),
        (table("t (s)", TIME[::-1], [each[::-1] for each in WAVES]), "newest to the oldest"),
        (table("t (s)", ["#VALUE!", *TIME[1:]]), "first at sample 1"),
        (table("t (s)", TIME * 1000), "unit of the times"),
        (named(waveforms({"VA [V]": WAVES[0]}, 20), "North"), "samples a cycle"),
    ],
    ids=["cycles", "newest first", "bad first cell", "ms as s", "samples a cycle"],
)
def test_odd_times_give_the_clean_samples_and_a_word(files, words):
    (found,) = prepared(files, LINE | {"frequency_hz": 50})
    assert (found.rate_hz, found.signals["VA"]) == (pytest.approx(1000), pytest.approx(WAVES[0], abs=0.01))
    assert any(words in each for each in found.warnings)


def test_a_rate_in_kilohertz_is_known_by_the_waveforms():
    (found,) = prepared(named(waveforms({"VA [V]": mains(TIME / 1.6)}, 1.6), "North"))
    assert found.rate_hz == 1600 and "kHz" in found.warnings[0]


def test_cycles_are_those_of_the_line():
    assert prepared(table("Cycles", TIME * 50), LINE | {"frequency_hz": 60})[0].rate_hz == pytest.approx(1200)


@pytest.mark.parametrize(
    ("heading", "step", "above", "rate_hz"),
    [("Distance (m)", 8, "", 1e7), ("Range [ft]", 8 / 0.3048, "", 1e7), ("Distance (m)", 8, "v/2,100 m/us\n", 1.25e7)],
)
def test_a_reflectometers_distances_are_there_and_back(heading, step, above, rate_hz):
    cable = {"system": "ac1", "sections": [{"kind": "cable", "length_km": 50, "velocity_km_per_ms": 160}]}
    files = table(heading, np.arange(200) * step, WAVES[:1], above)
    assert prepared(files, LINE | cable, kind="pulse_echo")[0].rate_hz == pytest.approx(rate_hz)


def test_a_date_that_reads_both_ways_is_settled_by_the_other_end():
    files = named(waveforms({"VA [V]": WAVES[0]}, start="03/04/2025,10:00:00.0"), "Port")
    old = {"first": "North,DFR", "lines": ["1,VA,,,V,1,0,0,0,0"], "start": "03/04/2025,10:00:00.0"}
    port, north = prepared(files | named(waveforms({"VA [V]": WAVES[0]}, **old), "North"))
    assert [iso_time(each.start_ns)[:10] for each in (port, north)] == ["2025-04-03"] * 2
    assert "day and month swapped" in north.warnings[0] and not port.warnings


@pytest.mark.parametrize(
    ("ending", "zone_s", "error_us"),
    [
        (["1", "+1,+1", "7,0"], 3600, 1000),
        (["", "+1,+1", "7,0"], 3600, 1000),
        (["", "", "7,0"], None, 1000),
        (["1", "", "F,0"], None, math.inf),
        (["1 ; multiplier", "-3,-3 ; zone", "5,0 # quality"], -10_800, 10),
        (["1", "+7,+7"], 25_200, 0),
    ],
)
def test_a_blank_or_commented_last_line_shifts_no_other(ending, zone_s, error_us):
    clock = recording(cfg(first="N,DFR,2013", ending=ending)).clock
    assert (clock.utc_offset_s, clock.error_us) == (zone_s, error_us)


@pytest.mark.parametrize("data_type", ["", "BINARY ; type of the data"])
def test_the_stamps_multiplier_follows_a_blank_or_commented_type(data_type):
    assert recording(cfg(rates=["0,4"], data_type=data_type, ending=["2.5"]), dat(data_type="BINARY")).rate_hz == 400


def test_a_leap_second_lies_between_the_start_and_the_trigger():
    times = {"start": "31/12/2016,23:59:59.900000", "trigger": "01/01/2017,00:00:00.100000"}
    found = recording(cfg(first="N,DFR,2013", ending=["1", "0,0", "0,1"], **times))
    assert found.trigger_s == pytest.approx(1.2) and "leap second" in found.warnings[0]
