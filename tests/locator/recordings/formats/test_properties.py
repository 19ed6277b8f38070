"""Any bytes give a recording or a clear refusal."""

import io
import json
import re
import warnings

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from locator.documents.errors import InputError
from locator.documents.event import RecordingEntry
from locator.documents.line import Line
from locator.recordings.formats import scan
from locator.recordings.inspection import as_text, summarise
from locator.recordings.preparation import prepare_one
from tests.locator.recordings.formats.files import cev, cfg, dat, pair, recording, values, zipped

LINES = [
    Line(system=system, sections=[{"kind": "cable", "length_km": 1}], stations=[{"name": "N", "at_km": 0}])
    for system in ("ac3", "dc", "ac1")
]
AWKWARD = [b"", b"0", b"-1", b"nan", b"inf", b"1e308", b"1e-320", b"9" * 30, b",", b"\n", b'"', b"\x00", b"\xff" * 4]


def samples():
    counts = [[at * 7 % 23, at * 5 % 19] for at in range(30)]
    time = np.arange(30) / 1000
    savemat(mat := io.BytesIO(), {"t": time, "s": {"IA": np.sin(300 * time), "label": "x"}, "fs": 1000})
    savemat(old_mat := io.BytesIO(), {"t": time, "IA": np.sin(300 * time)}, format="4")
    book = openpyxl.Workbook()
    for row in [["t (s)", "IA (A)"], [0, 1], [1, 2]]:
        book.active.append(row)
    book.save(workbook := io.BytesIO())
    floats = cfg(rates=["0,30"], data_type="FLOAT32", ending=["1", "+1,+1", "4,0"]), dat(counts, data_type="FLOAT32")
    return {
        "ascii": pair(cfg(rates=["1000,20", "500,30"], statuses=["T"]), dat(counts, states=[[1]] * 30)),
        "binary": pair(cfg(rates=["1000,30"], data_type="BINARY"), dat(counts, data_type="BINARY")),
        "stamped": pair(cfg(rates=["0,30"]), dat(counts)),
        "cff": {
            "r.cff": f"--- file type: CFG ---\n{floats[0]}--- file type: DAT FLOAT32: 480 ---\n".encode() + floats[1]
        },
        "zip": {"r.zip": zipped(pair())},
        "cev": {"r.cev": cev([(a, b, '">"', "A0") for a, b in counts], per_cycle=12, summary_values=20)},
        "pscad": {"r.inf": b'PGB(1) Output Desc="Ia" Units="kA"\n', "r_01.out": b"\n0.0 1.5\n0.1 2.5\n0.2 -1.0\n"},
        "mat": {"r.mat": mat.getvalue()},
        "old mat": {"r.mat": old_mat.getvalue()},
        "table": {
            "r.csv": b"dt,0.001\nTime (ms),IA (A),VA\n" + b"".join(b"%d,%d.5,3\n" % (at, at % 3) for at in range(9))
        },
        "dated": {"r.csv": b"Time;IA (A)\n" + b"".join(b"2024-03-02 10:00:00.%d;%d,5\n" % (at, at) for at in range(9))},
        "workbook": {"r.xlsx": workbook.getvalue()},
    }


SAMPLES = samples()


def spoiled(data, share, length, filler):
    """With the field at that share of its length replaced, or that many bytes."""
    at = int(share * len(data))
    fields = [match.span() for match in re.finditer(rb"[\w.+-]+", data) if match.end() > at]
    start, end = fields[0] if fields and length is None else (at, at + (len(filler) if length is None else length))
    return data[:start] + filler + data[end:]


def check(files):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        outcome = scan(files)
        assert outcome.found or outcome.problems
        assert all(each.message.endswith(".") and "\n" not in each.message for each in outcome.problems)
        for found in outcome.found:
            summary = summarise(found.recording)
            json.dumps(summary, allow_nan=False, ensure_ascii=False).encode()
            as_text(summary)
            for line in LINES:
                try:
                    record = prepare_one(0, RecordingEntry(station="N", file="r"), line, found.recording)
                except InputError:
                    continue
                assert all(len(each) == record.samples and np.isfinite(each).all() for each in record.signals.values())
                assert 0 < record.rate_hz < np.inf


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=60)
@given(data=st.data())
def test_a_damaged_file_gives_a_usable_recording_or_a_refusal(kind, data):
    files = dict(SAMPLES[kind])
    change = st.tuples(
        st.sampled_from(sorted(files)),
        st.integers(0, 999),
        st.sampled_from([None, None, 0, 1, 4, 10_000]),
        st.sampled_from(AWKWARD) | st.binary(max_size=6),
    )
    for name, place, length, filler in data.draw(st.lists(change, min_size=1, max_size=4)):
        files[name] = spoiled(files[name], place / 1000, length, filler)
    check(files)


@pytest.mark.parametrize("kind", SAMPLES)
def test_the_undamaged_files_are_recordings(kind):
    assert len(scan(SAMPLES[kind]).found) == 1


@given(st.sampled_from(["cfg", "dat", "cff", "zip", "cev", "inf", "out", "mat", "csv", "xlsx", "x"]), st.binary())
def test_any_bytes_under_any_extension_give_a_recording_or_a_refusal(extension, data):
    check({f"r.{extension}": data})


@settings(max_examples=40)
@given(
    st.lists(st.integers(-32767, 32767), min_size=2, max_size=30),
    st.sampled_from(["ASCII", "BINARY", "BINARY32", "FLOAT32"]),
    st.floats(-1e3, 1e3),
)
def test_what_is_written_is_read_back(counts, data_type, gain):
    config = cfg(
        analogs=[f"1,IA,A,,A,{gain},0,0,-32767,32767,1,1,P"], rates=[f"1000,{len(counts)}"], data_type=data_type
    )
    found = recording(config, dat([[count] for count in counts], data_type=data_type))
    assert values(found, "IA") == [gain * count for count in counts]


def test_values_near_the_smallest_float_can_be_interpolated():
    check({"r.csv": b"t (us),IA (A)\n0,0\n1,1e-320\n2,3e-320\n3,1\n4,nan\n5,2\n6,1\n"})
