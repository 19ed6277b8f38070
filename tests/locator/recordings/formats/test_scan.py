import struct
import subprocess
import sys
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from locator.documents.errors import InputError
from locator.recordings.formats import limits, read, scan
from locator.recordings.inspection import as_text, inspect
from tests.locator.recordings.formats.files import cfg, dat, pair, zipped


def end(station, name="r"):
    return pair(cfg(first=f"{station},DFR,1999"), name=name)


def stations(files):
    return {(each.file, each.member): each.recording.station for each in scan(files).found}


@pytest.mark.parametrize(
    ("config", "data"),
    [
        ("a,b.evt.CFG", "a,b.evt.dat"),
        ("Линия.cfg", "ЛИНИЯ.DAT"),
        ("Sa\u0303o.cfg", "S\u00e3o.dat"),
        ("d/x.cfg", "d\\x.dat"),
    ],
)
def test_a_cfg_finds_its_dat_in_any_case_and_script(config, data):
    files = {config: cfg().encode(), data: dat()}
    (found,) = scan(files).found
    assert (found.file, found.companions) == (config, (data,))
    assert read(files, data).samples == 4


def test_both_ends_may_have_the_same_file_name_in_their_own_folders():
    files = end("North", "A/r") | end("Port", "B/r")
    assert stations(files) == {("A/r.cfg", None): "North", ("B/r.cfg", None): "Port"}
    assert stations({"both.zip": zipped(files)}) == {("both.zip", "A/r.cfg"): "North", ("both.zip", "B/r.cfg"): "Port"}


def test_a_zip_of_both_ends_own_archives_needs_a_member_to_be_named():
    files = {"both.zip": zipped({"n.ZIC": zipped(end("North")), "p.zip": zipped(end("Port"))})}
    assert read(files, "both.zip", "p.zip/r.cfg").station == "Port"
    with pytest.raises(InputError, match=r"2 recordings \('n.ZIC/r.cfg' of 2024-03-02T10:20:30, 'p.zip/r.cfg' of"):
        read(files, "both.zip")


def test_what_is_zipped_along_with_a_recording_is_passed_over():
    extras = {"report.pdf": b"%PDF", "log.csv": b"1,2\n2,3\n3,4\n", "__MACOSX/._r.cfg": b"\x00"}
    assert read({"r.zic": zipped(pair() | extras)}, "r.zic").station == "North"


def test_a_makers_files_beside_a_record_belong_to_it():
    outcome = scan(pair() | {"r.rio": b"BEGIN TESTOBJECT", "r.dmf": b"<model/>"})
    assert (outcome.found[0].companions, outcome.problems) == (("r.dat", "r.rio", "r.dmf"), ())


def test_a_member_named_in_an_old_code_page_keeps_its_name():
    packed = zipped(pair(name="XXXXXXX")).replace(b"XXXXXXX", "Станция".encode("cp866"))
    assert scan({"r.zip": packed}).found[0].member == "Станция.cfg"


def test_each_unreadable_file_is_named_and_the_rest_are_kept():
    strays = {
        "a.cfg": cfg().encode(),
        "b.dat": dat(),
        "c.pdf": b"%PDF",
        "d.zip": b"PK\x03\x04",
        "e.xls": b"x",
        "f.cev": b"",
    }
    outcome = scan(pair() | strays | {"Thumbs.db": b"x"})
    assert [each.file for each in outcome.found] == ["r.cfg"]
    causes = ["a.dat, which is missing", "b.cfg, which is missing", "known format", "damaged", ".xlsx", "empty"]
    assert [each.file for each in outcome.problems] == list(strays)
    assert all(cause in each.message for cause, each in zip(causes, outcome.problems, strict=True))


def claiming(size_bytes):
    packed = bytearray(zipped({"r.dat": b"0"}))
    struct.pack_into("<I", packed, packed.index(b"PK\x01\x02") + 24, size_bytes)
    return bytes(packed)


@pytest.mark.parametrize(
    ("packed", "words"),
    [
        (claiming(3 * 2**30), "limit is 1,024 MB"),
        (claiming(500 * 2**20), "500 times its size"),
        (zipped({"a.zip": zipped({"b.zip": zipped(pair())})}), "nested"),
        (zipped({f"{at}.csv": b"0" * 12 * 2**20 for at in range(3)}), "500 times its size"),
        (zipped({str(at): b"" for at in range(5001)}), "5,001 members"),
        (zipped(pair(), zipfile.ZIP_BZIP2), "unusual method"),
    ],
    ids=["size", "ratio", "depth", "ratio in all", "members", "method"],
)
def test_an_archive_past_a_limit_is_refused_before_it_is_unpacked(packed, words):
    with pytest.raises(InputError, match=words):
        read({"r.zip": packed}, "r.zip")


def test_the_archives_of_one_upload_share_the_limit(monkeypatch):
    size_bytes = sum(map(len, pair().values()))
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", size_bytes + 1)
    outcome = scan({"a.zip": zipped(pair()), "b.zip": zipped(pair())})
    assert ([each.file for each in outcome.found], [each.file for each in outcome.problems]) == (["a.zip"], ["b.zip"])


def test_a_path_in_an_archive_is_only_a_label(tmp_path, monkeypatch):
    (inner := tmp_path / "inner").mkdir()
    monkeypatch.chdir(inner)
    assert scan({"r.zip": zipped(pair(name="../escaped"))}).found[0].member == "../escaped.cfg"
    assert list(tmp_path.rglob("*")) == [inner]


def test_inspect_summarises_a_file_on_disk(tmp_path):
    for name, data in pair(cfg(first="No\x1brth,DFR,1999")).items():
        (tmp_path / name).write_bytes(data)
    summary = inspect(tmp_path / "r.dat")
    assert (summary["start"], summary["samples"], summary["rate_hz"]) == ("2024-03-02T10:20:30.500000", 4, 1000)
    voltage = {key: summary["channels"][1][key] for key in ("name", "unit", "role", "min", "max", "to_primary")}
    assert voltage == {"name": "VA", "unit": "kV", "role": "VA", "min": -160, "max": -40, "to_primary": 1000}
    assert "Station  No rth\n" in as_text(summary)


def test_inspect_loads_none_of_the_slow_libraries():
    slow = {"scipy", "pydantic", "django", "python_calamine", "chardet"}
    code = f"import sys, webapp.cli.inspect; print({slow} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_reading_in_several_threads_at_once_turns_no_later_warning_into_an_error():
    files = pair(cfg(rates=["1000,50000"]), dat([[1, 2]] * 50_000))
    filters = list(warnings.filters)

    with ThreadPoolExecutor(8) as threads:
        assert all(each.found for each in threads.map(scan, [files] * 32))

    assert warnings.filters == filters
