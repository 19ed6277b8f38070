"""Any bytes give a recording or a clear refusal."""

import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.locator.recordings.formats.files import cfg, dat, pair, recording, values
from tests.locator.recordings.formats.fuzzing import MOST_BYTES, SAMPLES, WORKBOOKS, check, spoilt

EXTENSIONS = ["cfg", "dat", "cff", "zip", "cev", "eve", "pqd", "pl4", "inf", "out", "mat", "csv", "xlsx", "xls", "x"]


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_damaged_file_gives_a_usable_recording_or_a_refusal_in_little_memory(kind):
    assert check(SAMPLES[kind])
    tracemalloc.start()
    try:
        for seed in range(6 if kind in WORKBOOKS else 40):
            check(spoilt(kind, seed))
        assert tracemalloc.get_traced_memory()[1] < MOST_BYTES
    finally:
        tracemalloc.stop()


@given(st.sampled_from(EXTENSIONS), st.binary())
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


@pytest.mark.parametrize(
    "files",
    [
        pair(cfg(rates=["0,6"]), dat([[1, 2]] * 6, stamps=[0, 1e-320, 2000, 3000, 4000, 5000])),
        pair(cfg(statuses=["TRIP"]), dat(states=[[1e308]] * 4)),
        {"r.csv": b"Time;IA (A)\n10:00:00.1;1,5\n"},
    ],
    ids=["a step of next to nothing", "an endless status", "one clock time"],
)
def test_extreme_values_give_a_usable_recording_or_a_refusal(files):
    check(files)
