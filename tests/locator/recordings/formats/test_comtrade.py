import math
import re
import struct

import comtrade
import numpy as np
import pytest

from locator.documents.errors import InputError
from locator.recordings.formats import read
from locator.recordings.formats.dates import iso_time
from locator.recordings.inspection import summarise
from tests.locator.recordings.formats.files import ANALOG_LINES, COUNTS, cfg, dat, pair, recording, values

TYPES = ["ASCII", "BINARY", "BINARY32", "FLOAT32"]
IA = [6, 16, 26, 36]


@pytest.mark.parametrize("data_type", TYPES)
def test_every_data_type_gives_the_values_and_states_that_the_comtrade_package_reads(data_type, tmp_path):
    states = np.random.default_rng(1).integers(0, 2, (4, 18)).tolist()
    config = cfg(first="North,DFR,2013", statuses=[f"S{at}" for at in range(18)], data_type=data_type)
    files = pair(config + "0,0\r\n0,0\r\n", dat(data_type=data_type, states=states))
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    ours, theirs = read(files, "r.cfg"), comtrade.load(str(tmp_path / "r.cfg"))
    assert [each.values().tolist() for each in ours.channels] == [list(each) for each in theirs.analog]
    assert [each.values().tolist() for each in ours.statuses] == [list(each) for each in theirs.status]
    assert (values(ours, "IA"), ours.rate_hz, ours.trigger_s, ours.warnings) == (IA, 1000, 0.001, ())


@pytest.mark.parametrize("actual", TYPES)
@pytest.mark.parametrize("declared", ["ASCII", "BINARY"])
def test_a_wrongly_declared_data_type_is_found_out_and_reported(declared, actual):
    found = recording(cfg(data_type=declared), dat(data_type=actual))
    assert values(found, "IA") == IA
    assert bool(found.warnings) == (declared != actual)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data + b"\x1a" * 40,
        lambda data: data + b"\x00" * 40,
        lambda data: data.replace(b"\r\n", b"\r\n\r\n"),
        lambda data: data.replace(b"\r\n", b"\r"),
        lambda data: data.replace(b"\r\n", b",\r\n"),
        lambda data: data.replace(b",", b" , "),
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.decode().encode("utf-16-be"),
        lambda data: data.decode().encode("utf-8-sig"),
    ],
)
def test_padding_line_ends_and_wide_encodings_change_nothing(spoil):
    found = recording(spoil(cfg().encode()), spoil(dat()))
    assert summarise(found) == summarise(recording())


@pytest.mark.parametrize(
    ("first", "start", "expected"),
    [
        ("N,D,1999", "02/03/2024,10:20:30.5", "2024-03-02T10:20:30.500000"),
        ("N,D", "02/03/24,10:20:30.500000", "2024-02-03T10:20:30.500000"),
        ("N,D", "26/06/98,10:20:30", "1998-06-26T10:20:30.000000"),
        ("N,D,2001", "06/26/2012, 1:2:3.25", "2012-06-26T01:02:03.250000"),
        ("N,D,2013", "02/03/2024,10:20:30.123456789", "2024-03-02T10:20:30.123456789"),
        ("N,D,1999", "2024-03-02,10:20:30.5", "2024-03-02T10:20:30.500000"),
        ("N,D", "02.03.2024,10:20:30.5", "2024-03-02T10:20:30.500000"),
    ],
)
def test_dates_are_read_in_their_revisions_order_unless_only_the_other_is_possible(first, start, expected):
    assert iso_time(recording(cfg(first=first, start=start)).clock.start_ns) == expected


@pytest.mark.parametrize(
    "start", ["32/00/0,10:27:36.2", "11/01/0,11:56:41.0", "30/02/2024,10:00:00", "01/01/2024,25:00:00"]
)
def test_an_impossible_date_costs_the_clock_and_not_the_recording(start):
    found = recording(cfg(start=start))
    assert (found.clock.start_ns, values(found, "IA")) == (None, IA)
    assert "clock" in found.warnings[0]


@pytest.mark.parametrize(
    ("codes", "offset_s", "error_us"),
    [
        (("-5h30,-5h30", "0,0"), -19_800, 0),
        (("+8,+8", "5,0"), 28_800, 10),
        (("0,x", "f,3"), 0, math.inf),
        (("NA,NA", "0000,0"), None, 0),
        (("0,-3", "B,3"), 0, 10e6),
    ],
)
def test_time_codes_give_the_zone_and_the_clocks_error(codes, offset_s, error_us):
    clock = recording(cfg(first="N,D,2013", ending=("1", *codes))).clock
    assert (clock.utc_offset_s, clock.error_us) == (offset_s, error_us)


@pytest.mark.parametrize(
    ("line", "name", "to_primary"),
    [
        ("7,IA,A,,kA,0.5,1,0,-32767,32767,600,5,S", "IA", 120_000),
        ("1,IA,A,,mA,.5E+00,1.,,-32767,32767,600,5,p", "IA", 0.001),
        ("1,IA,A,,ampere,0.5,1,0,-32767,32767", "IA", 1),
        ("1,Ua,A,,В/кВ,0.5,1,0,-32767,32767,220,100,S", "Ua", 2200),
        ("1,Ua,A,,кВ,0.5,1,0,-32767,32767,1,1,P", "Ua", 1000),
        ("1,Line 1, IA,A,,A,0.5,1,0,-32767,32767,1,1,P", "Line 1,IA", 1),
        ("1,IA,A,,,A,0.5,1,0,-32767,32767,1,1,P", "IA", 1),
        ("1,TWA,A,,PU,0.5,1,0,-32767,32767,1,1,P", "TWA", None),
    ],
)
def test_channel_lines_of_any_layout_give_the_name_values_and_factor(line, name, to_primary):
    channel = summarise(recording(cfg(analogs=[line, ANALOG_LINES[1]])))["channels"][0]
    assert (channel["name"], channel["min"], channel["max"], channel["to_primary"]) == (name, 6, 36, to_primary)


@pytest.mark.parametrize(
    ("data_type", "marker"),
    [("ASCII", 99999), ("ASCII", ""), ("BINARY", -32768), ("BINARY32", -(2**31)), ("FLOAT32", -3.4028234e38)],
)
def test_a_missing_value_marker_is_not_a_sample(data_type, marker):
    found = recording(cfg(data_type=data_type), dat([[10, 0], [marker, 0], [50, 0], [70, 0]], data_type=data_type))
    assert np.isnan(values(found, "IA")).tolist() == [False, True, False, False]


def test_a_signal_clipped_at_the_markers_value_keeps_its_peak():
    config = cfg(analogs=["1,IA,A,,A,1,0,0,-32768,32767,1,1,P"], data_type="BINARY")
    counts = [0, -30000, -32768, -30000]
    assert values(recording(config, dat([[each] for each in counts], data_type="BINARY")), "IA") == counts


def test_counts_declared_up_to_65535_are_unsigned():
    config = cfg(analogs=["1,IA,A,,A,1,0,0,0,65535,1,1,P"], data_type="BINARY")
    assert values(recording(config, dat([[0], [1], [-32768], [-1]], data_type="BINARY")), "IA") == [0, 1, 32768, 65535]


@pytest.mark.parametrize("data_type", ["ASCII", "BINARY"])
@pytest.mark.parametrize(("declared", "samples", "words"), [(900, 4, "4 of the 900"), (2, 2, "2 samples past")])
def test_a_dat_of_another_length_is_read_with_a_warning(data_type, declared, samples, words):
    found = recording(cfg(rates=[f"1000,{declared}"], data_type=data_type), dat(data_type=data_type) + b"\x1a" * 30)
    assert found.samples == samples
    assert words in found.warnings[0]


@pytest.mark.parametrize(
    "data",
    [
        b"1;0;10,0;-20\n2;1000;30,0;-40\n3;2000;50,0;-60\n4;3000;70,0;-80\n",
        dat().replace(b",", b"\t"),
        dat().replace(b",-", b",\r\n-"),
        dat(states=[[0, 1]] * 4),
        b"n,time,IA,VA\r\n" + dat(),
    ],
    ids=["semicolons", "tabs", "wrapped rows", "filler columns", "heading"],
)
def test_ascii_rows_in_other_layouts_give_the_same_values(data):
    found = recording(data=data)
    assert (values(found, "IA"), values(found, "VA")) == (IA, [-40, -80, -120, -160])


@pytest.mark.parametrize(
    "config",
    [cfg().replace(",", ";").replace(".", ","), re.sub(r"[^,\r\n]+", r'"\g<0>"', cfg())],
    ids=["semicolons", "quotes"],
)
def test_a_cfg_saved_by_a_spreadsheet_says_the_same(config):
    assert summarise(recording(config)) == summarise(recording())


@pytest.mark.parametrize("numbers", [(0, 0, 0, 0), (1, 5, 9, 13)])
@pytest.mark.parametrize("padding", [b"", b"\x1a" * 100])
def test_binary_rows_need_not_be_numbered_in_ones(numbers, padding):
    data = b"".join(struct.pack("<IIhh", number, 0, *row) for number, row in zip(numbers, COUNTS, strict=True))
    assert values(recording(cfg(data_type="BINARY"), data + padding), "IA") == IA


def test_a_multiplier_that_is_no_number_costs_only_its_channel():
    found = recording(cfg(analogs=[ANALOG_LINES[0], "2,Spare,,,V,1.#INF00,0,0,0,0,1,1,P"]))
    assert values(found, "IA") == IA
    assert np.isnan(values(found, "Spare")).all()
    assert "“Spare”" in found.warnings[0]


@pytest.mark.parametrize("start", ["02.03.2024,10.20.30.500250", "02/03/2024,10:20:30.500.250"])
def test_points_may_stand_between_the_parts_of_a_time(start):
    assert summarise(recording(cfg(start=start)))["start"] == "2024-03-02T10:20:30.500250"


@pytest.mark.parametrize("line", ["10000000,1000000", "10000000.000000,100000", "1.0E+07,100000", "1e7, 1000000"])
def test_a_long_line_of_rates_is_no_date(line):
    found = summarise(recording(cfg(rates=[line])))
    assert (found["rate_hz"], found["start"]) == (1e7, "2024-03-02T10:20:30.500000")


def test_a_negative_count_of_samples_leaves_the_count_to_the_dat():
    assert values(recording(cfg(rates=["1000,-1e30"], data_type="BINARY"), dat(data_type="BINARY")), "IA") == IA


def test_a_blank_trigger_date_is_no_trigger():
    assert recording(cfg(trigger="01/01/1970,00:00:00.000000")).trigger_s is None


def test_a_row_cut_off_in_the_middle_is_dropped():
    assert recording(cfg(rates=["1000,9"]), dat() + b"5,4000,9").samples == 4


def test_channels_of_one_name_are_told_apart():
    assert [each.name for each in recording(cfg(analogs=[ANALOG_LINES[0]] * 2)).channels] == ["IA", "IA #2"]


@pytest.mark.parametrize("data_type", ["ASCII", "FLOAT32"])
@pytest.mark.parametrize("marker", ["--- file type: {} ---\r\n", "-- file type  {} ---\n"])
def test_a_cff_holds_the_same_record_as_its_parts(data_type, marker):
    data = dat(data_type=data_type)
    parts = {
        "CFG": cfg(data_type=data_type).encode(),
        "INF": b"",
        "HDR": b"\xe9\r\n",
        f"DAT {data_type}: {len(data)}": data,
    }
    whole = b"\xef\xbb\xbf" + b"".join(marker.format(kind).encode() + part for kind, part in parts.items())
    assert values(read({"r.CFF": whole}, "r.CFF"), "IA") == IA


@pytest.mark.parametrize(
    ("config", "data", "words"),
    [
        (cfg(analogs=[], statuses=["TRIP"]), b"1,0,1\r\n", "status channels only"),
        (cfg(rates=["1000,4000000000"]), None, "4,000,000,000 samples"),
        (cfg().replace("2,2A", "3000,3000A"), None, "3,000 analog channels"),
        (cfg().replace("2,2A", "5,5A"), None, "declares 5 channels"),
        (cfg()[:110], None, "cut short"),
        ("[settings]\ncolour = red\n", None, "not a COMTRADE"),
        (None, b"", "empty"),
        (None, dat([[*row, 1, 2] for row in COUNTS]), "6 values a row"),
        (cfg(data_type="BINARY"), dat([[*row, 1] for row in COUNTS * 9], data_type="BINARY"), "same record"),
        (cfg(data_type="BINARY"), dat([[*row, 1] for row in COUNTS], data_type="BINARY"), "same record"),
        (cfg(rates=[f"1000,{at}" for at in range(10_001)]), None, "10,001 sample rates"),
        (cfg(analogs=["1,IA,A,,A,0,5,1,0,-32767,32767,1,1,P", ANALOG_LINES[1]]), None, "decimal commas"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_refusal_names_the_file_and_the_cause(config, data, words):
    with pytest.raises(InputError, match=f"^r.cfg: .*{words}"):
        recording(config, data)


def test_a_header_in_another_encoding_still_tells_that_the_clock_ran_free():
    header = "Temperature\t34ºC\r\nEquipment synchronization\t\tUnlocked\r\n".encode("latin-1")
    assert read(pair() | {"r.hdr": header}, "r.cfg").clock.error_us == math.inf
