from datetime import UTC, datetime

import numpy as np
import pytest

from locator.documents.errors import InputError
from locator.documents.event import Event
from locator.recordings.preparation import prepare
from tests.locator.recordings.formats.files import waveforms

LINE = {
    "sections": [{"kind": "overhead", "length_km": 50}],
    "stations": [{"name": "North", "at_km": 0}, {"name": "Port", "at_km": 50}],
}
START_NS = int(datetime(2024, 3, 2, 10, 20, 30, tzinfo=UTC).timestamp()) * 10**9 + 500_000_000
TIME = np.arange(200) / 1000


def mains(time_s):
    return 100 * np.sin(2 * np.pi * 50 * time_s)


def record(files, **entry):
    event = Event.parse({"line": LINE, "recordings": [{"station": "North", "file": next(iter(files))} | entry]})
    return prepare(event, files)[0]


def test_signals_are_primary_and_may_be_summed_reversed_or_left_out():
    signals = {"IA [kA]": [1, 2], "IB [A]": [3, 4], "IC [A]": [5, 6], "Tie [mA]": [1000, 2000], "VA [kV]": [7, 8]}
    found = record(waveforms(signals), channels={"IA": ["IA", "-tie"], "IB": "-IB", "IC": None})
    assert {role: each.tolist() for role, each in found.signals.items()} == {
        "IA": [999, 1998],
        "IB": [-3, -4],
        "VA": [7000, 8000],
    }
    assert (found.start_ns, found.trigger_s, found.frequency_hz, found.warnings) == (START_NS, 0.001, 50, ())


def test_a_guess_between_circuits_is_a_warning_until_the_user_has_chosen():
    files = waveforms({f"{bay} I{phase} [A]": mains(TIME) for bay in ("Hill", "Quay") for phase in "ABC"})
    assert record(files).warnings[0].startswith("North (r.cfg): It holds 2 sets of currents")
    assert record(files, channels={f"I{phase}": f"Quay I{phase}" for phase in "ABC"}).warnings == ()


@pytest.mark.parametrize(
    ("quality", "entry", "clock_us"),
    [
        ("0", {}, 1),
        ("5", {}, 10),
        ("9", {}, None),
        ("F", {}, None),
        ("F", {"clock_us": 2}, 2),
        ("0", {"clock_us": None}, None),
    ],
)
def test_the_clock_is_in_utc_and_only_as_good_as_the_user_or_else_the_file_says(quality, entry, clock_us):
    found = record(waveforms({"IA [A]": [1, 2]}, first="N,D,2013", ending=["1", "-3,-3", f"{quality},0"]), **entry)
    assert (found.start_ns, found.clock_us) == (START_NS + 3 * 3600 * 10**9, clock_us)


def test_a_record_of_two_rates_comes_at_the_faster_one():
    time_s = np.concatenate([np.arange(100) / 2000, 99 / 2000 + np.arange(1, 101) / 1000])
    found = record(waveforms({"IA [A]": mains(time_s)}, rates=["2000,100", "1000,200"]))
    assert (found.rate_hz, found.samples) == (2000, 300)
    np.testing.assert_allclose(found.signals["IA"], mains(np.arange(300) / 2000), atol=0.05)
    assert "interpolated" in found.warnings[0]


def test_a_solvers_variable_steps_are_no_gaps():
    time_s = np.cumsum(np.tile([1e-5] * 3 + [5e-4] * 3, 40))
    rows = "".join(f"{t:.7f},{value:.5f}\n" for t, value in zip(time_s, mains(time_s), strict=True))
    entry = {"station": "North", "file": "t.csv"}
    event = Event.parse({"line": LINE | {"frequency_hz": 50}, "recordings": [entry]})
    (found,) = prepare(event, {"t.csv": f"t (s),IA (A)\n{rows}".encode()})
    assert found.samples / found.rate_hz == pytest.approx(time_s[-1], rel=0.01)
    np.testing.assert_allclose(found.signals["IA"], mains(1e-5 + np.arange(found.samples) / found.rate_hz), atol=0.1)


def test_a_slow_tail_is_cut_off_rather_than_interpolated():
    found = record(waveforms({"IA [A]": mains(TIME)}, rates=["1000,120", "20,200"]))
    assert found.samples == 120
    assert "from 0 to 119 ms" in found.warnings[0]


def test_of_a_record_with_a_gap_the_part_with_the_trigger_is_kept_at_its_true_time():
    stamps = [1000 * at + 2_000_000 * (at >= 150) for at in range(200)]
    found = record(waveforms({"IA [A]": mains(TIME)}, stamps=stamps, trigger="02/03/2024,10:20:32.660000"))
    assert (found.samples, found.start_ns) == (50, START_NS + 2_150_000_000)
    assert found.trigger_s == pytest.approx(0.010)


def test_a_few_missing_samples_are_filled_in_with_a_warning():
    found = record(waveforms({"IA [A]": np.where(np.arange(200) == 45, np.nan, mains(TIME))}))
    assert found.signals["IA"][45] == pytest.approx(100, abs=0.2)
    assert "1 missing" in found.warnings[0]


def test_filling_in_next_to_a_front_makes_no_precursor():
    step = np.where(np.arange(200) == 98, np.nan, np.arange(200) >= 100)
    assert not record(waveforms({"IA [A]": step}, 1e6)).signals["IA"][:100].any()


def test_a_channel_without_values_is_left_out():
    found = record(waveforms({"IA [A]": mains(TIME), "VA [V]": TIME * np.nan}))
    assert (list(found.signals), found.samples) == (["IA"], 200)


def test_skew_is_taken_out():
    lines = ["1,IA,,,A,1,0,100,0,0,1,1,P", "2,VA,,,V,1,0,400,0,0,1,1,P"]
    found = record(waveforms({"IA [A]": mains(TIME + 100e-6), "VA [V]": mains(TIME + 400e-6)}, lines=lines))
    assert found.start_ns == START_NS + 100_000
    np.testing.assert_allclose(found.signals["VA"][1:], found.signals["IA"][1:], atol=0.05)


def test_the_event_supplies_a_rate_start_and_units_that_the_file_lacks():
    files = {"t.csv": b"IA,VA\n1,2\n-3,4\n5,-6\n"}
    with pytest.raises(InputError, match=r"t\.csv: .*sample rate"):
        record(files)
    assert "unit of VA" in record(files, rate_hz=1000).warnings[0]
    found = record(files, rate_hz=1000, start="2024-03-02T11:20:30.5+01:00", units={"IA": "400 A", "VA": "kV"})
    assert (found.signals["IA"][0], found.signals["VA"][0], found.start_ns, found.warnings) == (400, 2000, START_NS, ())


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"channels": {"IB": "IX"}}, "no channel named 'IX'. Choose among IA"),
        ({"channels": {"IA": None}}, "Give roles"),
        ({"start": "noon"}, "not a date"),
        ({"units": {"IA": "furlongs"}}, "not known"),
        ({"file": "other.cfg"}, "other.cfg: This file is missing"),
    ],
)
def test_a_wrong_entry_is_refused_with_its_cause(entry, words):
    with pytest.raises(InputError, match=words):
        record(waveforms({"IA [A]": [1, 2]}), **entry)


@pytest.mark.parametrize(("metres", "delays_us"), [((210, 420), [1, 2]), ((210, None), [0, 0])])
def test_stated_wiring_delays_are_used_only_where_both_ends_state_them(metres, delays_us):
    files = {}
    for station, length in zip(("North", "Port"), metres, strict=True):
        parts = waveforms({"IA [A]": [1, 2]}, 1.5e6, first="N,FID=SEL-411L,1999")
        parts["r.hdr"] = f"Secondary Cable Length in Meters (0-2000) : {length}".encode()
        files |= {f"{station}/{name}": data for name, data in parts.items()}
    entries = [{"station": station, "file": f"{station}/r.cfg"} for station in ("North", "Port")]
    records = prepare(Event.parse({"line": LINE, "recordings": entries}), files)
    assert [each.delay_us for each in records] == pytest.approx(delays_us, abs=0.01)


def test_a_station_that_is_left_out_is_not_read():
    entries = [{"station": "North", "file": "absent.cfg"}, {"station": "Port", "file": "r.cfg"}]
    event = Event.parse({"line": LINE, "recordings": entries, "settings": {"left_out": ["North"]}})
    assert [each.index for each in prepare(event, waveforms({"IA [A]": [1, 2]}))] == [1]
