import cmath
import math

import pytest

from locator.recordings.formats import read
from locator.recordings.header import fault_type_of
from tests.locator.recordings.formats.files import cev, cfg, pair

SUMMARY = """
RELAY 1                       Date: 02/03/2024  Time: 10:20:30.501
NORTH                         Serial Number: 1

Event: CAG T             Location:   {location}                    Time Source: HIRIG
[INFO]
FID=SEL-421-R100
[S1]
"CTRW",400
"PTRY",2000
"VNOMY",110
"Z1MAG",{z1}
"Z1ANG",80.00
"Z0MAG",24.00
"Z0ANG",75.00
"""
REASON = "Fault location\n\tT1\t\t\tNo fault\n\tLT_PORT\t\tABG, 12.5 Km\nDate\t\t\t{date}\nBattery\t\tGood\n"


def with_header(text, **config):
    return read(pair(cfg(**config)) | {"r.hdr": text.encode()}, "r.cfg")


def sel(more, location="20.00", z1="8.00", **config):
    return with_header(SUMMARY.format(location=location, z1=z1) + more, **config)


def test_secondary_ohms_become_primary_ones():
    line = sel('"LL",101.00').header.line
    assert line.z1_ohm == pytest.approx(cmath.rect(40, math.radians(80)))
    assert line.z0_ohm == pytest.approx(cmath.rect(120, math.radians(75)))
    assert (line.ct_ratio, line.vt_ratio, line.voltage_kv, line.length_km()) == (400, 2000, 220, 101)


def test_a_bare_length_is_in_miles_where_the_reactance_or_the_known_line_says_so():
    header = sel('"LL",60.00').header  # 0.66 ohms to the unit
    assert header.line.length_km() == pytest.approx(96.56, abs=0.01)
    assert header.answer_km(header.answers[0]) == pytest.approx(32.19, abs=0.01)
    assert header.answer_km(header.answers[0], line_km=61) == 20
    bundled = sel('"LL",60.00', z1="5.50").header  # 0.45 could be either
    assert bundled.answer_km(bundled.answers[0], line_km=97) == pytest.approx(32.19, abs=0.01)


def test_a_length_of_100_makes_the_answer_a_percentage():
    header = sel('"LL",100.00').header
    assert header.line.length_km() is None
    assert header.answer_km(header.answers[0]) is None
    assert header.answer_km(header.answers[0], line_km=250) == 50


def test_a_relay_that_found_no_place_still_states_the_type():
    (answer,) = sel('"LL",60.00', location="$$$$$$$").header.answers
    assert (answer.distance, answer.fault_type) == (None, "CAG")


def test_a_time_domain_relay_names_the_method_that_it_chose():
    text = (
        'FID,"SEL-T400L-R100"\n[SUMMARY]\nEvent_Type,"BG T"\nFault_Location,"10.000(mi)"\n[1]\nLL,"100.00"\n'
        'LLUNIT,"mi"\nTWLPT,"540.0"\n[Fault_Location]\nDE_TW_Location,"$$$$(mi)"\nSE_Z-Based_Location,"12.000(mi)"\n'
        'DE_Z-Based_Location,"10.000(mi)"\n'
    )
    header = with_header(text, first="North,SEL-T400L,1999").header
    assert [(each.distance, each.method) for each in header.answers] == [
        (10, "double-ended impedance"),
        (12, "single-ended impedance"),
    ]
    assert header.answer_km(header.answers[0]) == pytest.approx(16.09344)
    assert header.line.length_km() == pytest.approx(160.9344)


def test_a_compressed_report_gives_its_answer_and_its_settings():
    rows = [(1, 2, ">", "0")] * 4
    data = cev(rows, summary='"EVENT","LOCATION"', summary_values='"AG T",3.25').replace(
        b'"CTR = 120"',
        b'"\r\nCTR := 120  PTR := 600\r\nZ1MAG   := 1.00     Z1ANG   := 90\r\nLL      := 12\r\n"',
    )
    header = read({"r.cev": data}, "r.cev").header
    assert (header.answer_km(header.answers[0]), header.answers[0].fault_type) == (3.25, "AG")
    assert header.line.z1_ohm == pytest.approx(5j)
    assert ("PTR", "600") in [(each.name, each.value) for each in header.settings]


@pytest.mark.parametrize(
    ("set_to", "hours"),
    [
        ('"IRIGC",C37.118\n"UTCOFF",12.0', 12),
        ('"IRIGC",C37.118\n"UTCOFF",12.0\n"BEG_DST","2,L,1,9"\n"END_DST","3,1,1,4"', 13),
        # Summer time began on 10 March 2024 in the United States, eight days after this record.
        ('"IRIGC",C37.118\n"UTCOFF",-5.0\n"BEG_DST","2,2,1,3"\n"END_DST","2,1,1,11"', -5),
        ('"IRIGC",NONE\n"UTCOFF",-8.0', None),
    ],
)
def test_a_relay_that_is_given_utc_knows_its_zone(set_to, hours):
    assert sel(set_to).clock.utc_offset_s == (hours and hours * 3600)


def test_a_reason_header_gives_the_faulted_circuit_and_corrects_a_zone_left_at_zero():
    found = with_header(REASON.format(date="2024-03-02T10:22:55-0300"), ending=("1", "0,0h0", "0,0"))
    (answer,) = found.header.answers
    assert (found.header.answer_km(answer), answer.fault_type, answer.circuit) == (12.5, "ABG", "LT_PORT")
    assert found.clock.utc_offset_s == -3 * 3600
    assert ("Battery", "Good") in [(each.name, each.value) for each in found.header.facts]


def test_a_header_dated_on_another_clock_says_nothing_of_the_zone():
    assert with_header(REASON.format(date="2024-03-02T07:22:55-0300")).clock.utc_offset_s is None


def test_a_chinese_fault_report_gives_the_line_and_the_answer():
    entries = [
        ("FaultInfo", "故障测距", "7.5", "km"),
        ("FaultInfo", "故障相别", "BN", ""),
        ("SettingValue", "CT一次额定值", "1200", "A"),
        ("SettingValue", "CT二次额定值", "5", "A"),
        ("SettingValue", "PT一次额定值", "120", "kV"),
        ("SettingValue", "线路正序阻抗定值", "2.0", "Ω"),
        ("SettingValue", "线路正序灵敏角", "90", "°"),
        ("SettingValue", "线路总长度", "25", "km"),
    ]
    text = "".join(f"<{k}>\n<name>{n}</name>\n<value>{v}</value>\n<unit>{u}</unit></{k}>" for k, n, v, u in entries)
    header = with_header(f"<FaultReport>{text}</FaultReport>").header
    assert (header.answer_km(header.answers[0]), header.answers[0].fault_type) == (7.5, "BG")
    assert (header.line.z1_ohm, header.line.length_km()) == (pytest.approx(10j), 25)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("ACG T", "CAG"), ("AC", "CA"), ("ABCG", "ABC"), ("B-N", "BG"), ("ER", None), ("TRIG", None), ("", None)],
)
def test_fault_types_take_the_names_of_a_result(text, expected):
    assert fault_type_of(text) == expected
