import struct
from pathlib import Path

import pytest

from locator.documents.errors import InputError
from locator.recordings.formats import read, scan
from tests.locator.recordings.formats.files import COUNTS, cfg, dat, pair, recording, values, zipped
from tests.locator.recordings.formats.writers import ods, xlsx

IA = [6, 16, 26, 36]
BINARY = cfg(data_type="BINARY").encode(), dat(data_type="BINARY")
CFF = f"--- file type: CFG ---\n{cfg()}--- file type: DAT ASCII ---\n".encode() + dat()
WAVE = [0.5, -1.25, 2.5, 0.75] * 10
SHEET = [["Time (ms)", "IA (kA)"], *enumerate(WAVE)]


@pytest.mark.parametrize(
    "files",
    [
        {"r.zip": zipped(pair(*BINARY) | {"r.cff": CFF})},
        {"r.zip": zipped(pair(name="1999/r") | {"2013/export.cff": CFF})},
        {"r.cff": CFF} | pair(),
        {"r.CFG": BINARY[0], "r.D01": BINARY[1][17:], "r.D00": BINARY[1][:17]},
        {"r.cfg": cfg().encode(), "r.d00": dat()[:20], "r.d01": dat()[20:]},
        {"r.cfg.txt": BINARY[0], "r.dat": BINARY[1]},
        {"r.txt": CFF},
    ],
    ids=["both forms", "both forms apart", "both forms loose", "parts", "ASCII parts", "cfg as text", "cff as text"],
)
def test_one_record_in_any_container_is_one_recording(files):
    outcome = scan(files)
    assert (len(outcome.found), outcome.problems) == (1, ())
    assert {outcome.found[0].file, *outcome.found[0].companions} == files.keys()
    assert all(values(read(files, name), "IA") == IA for name in files)


def test_two_records_of_one_name_and_time_stay_two():
    assert len(scan(pair(data=dat([[9, 9]] * 4)) | {"r.cff": CFF}).found) == 2


def test_a_missing_part_is_named():
    with pytest.raises(InputError, match=r"r\.D01, which is missing"):
        read({"r.cfg": BINARY[0], "r.d00": BINARY[1][:12], "r.d02": BINARY[1][24:]}, "r.cfg")


def test_a_cfg_under_another_name_is_known_for_what_it_is():
    with pytest.raises(InputError, match="COMTRADE configuration"):
        read({"r.txt": BINARY[0]}, "r.txt")


@pytest.mark.parametrize(("data_type", "form"), [("BINARY", "hh"), ("BINARY32", "ii"), ("FLOAT32", "ff")])
def test_samples_with_the_high_byte_first_are_read_so(data_type, form):
    data = b"".join(struct.pack(f">II{form}", at + 1, 1000 * at, *row) for at, row in enumerate(COUNTS))
    found = recording(cfg(data_type=data_type), data)
    assert values(found, "IA") == IA and "big-endian" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("t.ods", ods(SHEET)),
        ("t.xls", Path(__file__).with_name("samples.xls").read_bytes()),
        ("t.xls", "".join(f"{time}\t{value}\n" for time, value in SHEET).encode()),
    ],
    ids=["OpenDocument", "Excel 97", "text as Excel"],
)
def test_other_workbooks_are_read_like_xlsx(name, data):
    found = read({name: data}, name)
    assert (values(found, "IA"), found.channels[0].unit, found.rate_hz) == (WAVE, "kA", 1000)


def test_a_stray_cell_in_the_far_corner_is_refused_and_takes_nothing_down():
    with pytest.raises(InputError, match="stray cell"):
        read({"t.xlsx": xlsx(SHEET, XFD1048576=1)}, "t.xlsx")


@pytest.mark.parametrize(
    ("first", "station"), [("# checked\r\nNorth,DFR,1999", "North"), ("#3 bay,DFR,1999", "#3 bay")]
)
def test_a_comment_above_a_cfg_is_not_its_station(first, station):
    assert recording(cfg(first=first)).station == station
