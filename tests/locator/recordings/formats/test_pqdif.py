import struct

import numpy as np
import pytest

from locator.documents.errors import InputError
from locator.recordings.formats import read, scan
from locator.recordings.formats.dates import iso_time
from locator.recordings.formats.units import to_primary
from tests.locator.recordings.formats.files import values, zipped
from tests.locator.recordings.formats.writers import observation, pqdif

COUNTS = np.round(20_000 * np.sin(np.arange(64) * np.pi / 16))
SAG = observation({0: (COUNTS, 1 / 1600), 1: (-COUNTS, None), 2: ([2, 0], 0.0101)})
TREND = observation({3: ([5, 6, 7], 600.0)})
LATER = observation({0: (COUNTS[:32], 1 / 1600)}, second=40_000.0)


@pytest.mark.parametrize("packed", [True, False])
def test_the_only_waveform_among_trends_is_the_recording(packed):
    found = read({"r.pqd": pqdif([TREND, SAG], packed=packed)}, "r.pqd")
    assert (values(found, "VA"), values(found, "IA")) == ((COUNTS / 2 + 1).tolist(), (1 - COUNTS / 2).tolist())
    assert (iso_time(found.clock.start_ns), found.trigger_s) == ("2024-03-02T10:00:00.500000", pytest.approx(0.002))
    assert (found.rate_hz, found.frequency_hz, found.station, found.device) == (1600, 50, "Quay", "Meter 4")
    assert found.statuses[0].values().tolist() == [True] * 17 + [False] * 47
    assert {each.name: each.value for each in found.header.facts}["Observation"] == "Sag"


@pytest.mark.parametrize(("use_ratios", "factor"), [(0, 1), (1, 120)])
def test_a_transformers_ratio_is_applied_only_where_the_settings_ask(use_ratios, factor):
    assert to_primary(read({"r.pqd": pqdif([SAG], use_ratios=use_ratios)}, "r.pqd").channels[1]) == factor


def test_a_slower_channel_is_brought_to_the_faster_rate():
    found = read({"r.pqd": pqdif([observation({0: (COUNTS, 1 / 1600), 1: (COUNTS[::2], 1 / 800)})])}, "r.pqd")
    assert values(found, "IA")[:-1] == pytest.approx(values(found, "VA")[:-1], abs=10)


@pytest.mark.parametrize(("name", "prefix"), [("r.pqd", ""), ("r.zip", "a.pqd/")])
def test_several_waveforms_are_members(name, prefix):
    data = pqdif([SAG, TREND, LATER])
    files = {name: zipped({"a.pqd": data}) if prefix else data}
    assert [each.member for each in scan(files).found] == [f"{prefix}waveform 1", f"{prefix}waveform 2"]
    assert read(files, name, f"{prefix}waveform 2").samples == 32
    with pytest.raises(InputError, match="waveform 2' of 2024-03-02T11:06:40"):
        read(files, name)


def test_a_file_that_is_cut_short_keeps_its_whole_waveforms():
    found = read({"r.pqd": pqdif([SAG, LATER])[:-20]}, "r.pqd")
    assert found.samples == 64 and "cut short" in found.warnings[0]


def test_trends_alone_are_said_to_hold_no_waveform():
    with pytest.raises(InputError, match="no waveform"):
        read({"r.pqd": pqdif([TREND])}, "r.pqd")


def test_a_collection_that_holds_itself_is_refused():
    data = pqdif([SAG], packed=False)
    loop = bytes(16) + bytes([1, 0, 0, 0]) + struct.pack("<II", 0, 32)
    with pytest.raises(InputError, match="damaged"):
        read({"r.pqd": data[:68] + loop + data[96:]}, "r.pqd")
