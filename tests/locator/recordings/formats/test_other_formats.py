import io
import math
import struct
import zlib

import numpy as np
import pytest
from scipy.io import savemat

from locator.documents.errors import InputError
from locator.recordings.formats import read, scan
from locator.recordings.formats.dates import iso_time
from locator.recordings.inspection import summarise
from locator.recordings.roles import propose
from tests.locator.recordings.formats.files import cev, values

TIME = np.arange(50) * 1e-4
PHASES = np.cos(314 * TIME[:, None] - np.array([0, 2.1, 4.2]))
CYCLE = [(100, 60.5, " ", "00"), (0, 0, " ", ""), (-100, -60.5, '">"', "A0"), (0, -99999, '"*"', "")]


def test_a_filtered_report_is_scaled_from_rms_and_timed_from_its_trigger():
    found = read({"e.CEV": cev(CYCLE)}, "e.CEV")
    summary = summarise(found)
    assert [each["to_primary"] for each in summary["channels"]] == pytest.approx([2**0.5, 1000 * 2**0.5])
    assert (found.rate_hz, iso_time(found.clock.start_ns)) == (200, "2021-03-04T05:06:07.240000")
    assert math.isnan(values(found, "VA")[3])
    assert {each.name: each.values().tolist() for each in found.statuses} == {
        "TRIP": [False, False, True, True],
        "52A": [False, False, True, True],
        "51G": [False] * 4,
    }
    assert "filtered" in found.warnings[0]


@pytest.mark.parametrize(("summary_rms_a", "factor"), [(1000, 2**0.5), (707, 1)])
def test_a_raw_reports_summary_tells_whether_it_holds_peaks(summary_rms_a, factor):
    samples = [(round(1000 * math.sin(at * math.pi / 8)), 0, " ", "00") for at in range(48)]
    found = read({"capture.txt": cev(samples, per_cycle=16, summary_values=summary_rms_a)}, "capture.txt")
    assert found.channels[0].ratio == pytest.approx(factor)


def test_a_report_in_secondary_values_is_scaled_by_its_ratios():
    report = cev(CYCLE, summary='"PRIM_VAL","CTR_IA"', summary_values='"NO",200')
    assert read({"e.cev": report}, "e.cev").channels[0].ratio == pytest.approx(200 * 2**0.5)


def pscad_files():
    inf = "".join(
        f'PGB({at})   Output  Desc="X{at}"  Group="Main"  Max=2.0  Min=-2.0  Units="kV"\n' for at in range(1, 13)
    )
    first = "".join(f" {t:.4E}" + f"   {at}.0" * 10 + "\n" for at, t in enumerate(TIME))
    second = "".join(f" {t:.4E}  0.11E+02  -.12E+02\n" for t in TIME)
    return {
        "run_2.inf": inf.encode(),
        "run_2_01.out": f"  \n{first}".encode(),
        "run_2_02.out": f"Case 7\n{second}".encode(),
    }


def test_pscad_channels_run_on_from_one_out_file_to_the_next():
    (found,) = scan(pscad_files()).found
    assert (found.file, found.companions) == ("run_2.inf", ("run_2_01.out", "run_2_02.out"))
    assert (values(found.recording, "X10"), values(found.recording, "X12")) == (list(range(50)), [-12] * 50)
    assert found.recording.rate_hz == 10_000


def test_a_missing_out_file_costs_only_its_own_channels():
    files = pscad_files()
    del files["run_2_01.out"]
    found = read(files, "run_2_02.out")
    assert [channel.name for channel in found.channels] == ["X11", "X12"]
    assert "10 of its 12" in found.warnings[0]


def mat(content, **options):
    savemat(packed := io.BytesIO(), content, **options)
    return packed.getvalue()


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_a_mat_file_gives_a_channel_for_each_column(options):
    found = read({"m.mat": mat({"t": TIME, "Iabc": PHASES, "note": "x", "gain": 3}, **options)}, "m.mat")
    assert values(found, "Iabc:2") == PHASES[:, 1].tolist()
    assert found.rate_hz == 10_000
    assert propose(found).channels == {"IA": ("Iabc:1",), "IB": ("Iabc:2",), "IC": ("Iabc:3",)}


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ({"scope": {"time": TIME, "signals": {"values": PHASES, "label": "Vabc (kV)"}}}, "Vabc:3"),
        ({"ans": np.vstack([TIME, PHASES.T])}, "ans:4"),
        ({"fs": 10_000, "C": PHASES[:, 2]}, "C"),
        ({"Tinterval": 1e-4, "cells": np.array([PHASES[:, 2], "text"], dtype=object)}, "cells{1}"),
    ],
)
def test_structures_rows_and_stated_rates_in_a_mat_file_are_understood(content, name):
    found = read({"m.mat": mat(content)}, "m.mat")
    assert (values(found, name), found.rate_hz) == (PHASES[:, 2].tolist(), 10_000)


def test_a_mat_file_that_would_unpack_to_gigabytes_is_refused():
    packed = zlib.compress(struct.pack("<2I", 14, 3 * 2**30) + bytes(1000))
    with pytest.raises(InputError, match="3,072 MB"):
        read({"m.mat": mat({})[:128] + struct.pack("<2I", 15, len(packed)) + packed}, "m.mat")


def test_an_hdf5_mat_file_is_refused_with_the_remedy():
    with pytest.raises(InputError, match="'-v7'"):
        read({"m.mat": b"MATLAB 7.3 MAT-file".ljust(600)}, "m.mat")


@pytest.mark.parametrize("rows", [b"\n0.0 0.5-100\n0.1 2.0\n0.2 3.0\n", b"0.0, 0.5E-100\n0.1, 2.0\n0.2, 3.0\n"])
def test_pscad_may_write_one_out_file_with_commas_or_three_digit_exponents(rows):
    found = read({"r.inf": b'PGB(1) Output Desc="Ia" Units="kA"\n', "r.out": rows}, "r.out")
    assert (values(found, "Ia"), found.rate_hz) == ([0.5e-100, 2, 3], 10)


def test_a_label_padded_with_nul_names_its_channel_without_it():
    savemat(file := io.BytesIO(), {"tout": TIME, "signal": {"values": PHASES[:, 0], "label": "IA (kA)##"}})
    (channel,) = read({"r.mat": file.getvalue().replace(b"##", b"\0\0")}, "r.mat").channels
    assert (channel.name, channel.unit) == ("IA", "kA")
