import math

import pytest

from locator.documents.errors import InputError
from locator.recordings.formats import read
from locator.recordings.formats.dates import iso_time
from locator.recordings.formats.units import to_primary
from tests.locator.recordings.formats.files import values
from tests.locator.recordings.formats.writers import EVE_ROWS, eve

IA = [row[0] for row in EVE_ROWS]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("r.eve", eve()),
        ("capture.log", b"\x02" + eve().replace(b"\n", b"\n\x1b[0;32m") + b"\x03"),
        ("r.txt", eve().decode().encode("utf-16")),
        ("r.txt", eve().replace(b"\r\n", b"\n\n")),
        ("r.txt", eve(marks=False)),
    ],
    ids=["eve", "terminal", "UTF-16", "doubled line ends", "blank lines for marks"],
)
def test_a_report_gives_peak_values_and_the_time_of_its_first_row(name, data):
    found = read({name: data}, name)
    assert (values(found, "IA"), found.rate_hz, found.station, found.device) == (IA, 240, "MILL ROAD", "FEEDER 7")
    assert [to_primary(each) for each in found.channels] == pytest.approx([2**0.5] * 3 + [1000 * 2**0.5])
    assert iso_time(found.clock.start_ns)[:26] == "2021-03-04T05:06:07.229166"  # five rows before 07.250
    assert "filtered" in found.warnings[0]


def test_its_flags_summary_and_settings_are_kept():
    found = read({"r.eve": eve()}, "r.eve")
    counts = {each.name: int(each.values().sum()) for each in found.statuses}
    assert counts == {"TRIP": 6, "52": 12, "51 P": 0, "51 G = p": 8, "50 P": 0, "50 G": 0}
    answer, line = found.header.answers[0], found.header.line
    assert (answer.distance, answer.fault_type, line.ct_ratio, line.length.value) == (2.85, "AG", 120, 4.84)


def test_secondary_values_take_the_ratios_in_the_settings():
    current, *_, voltage = read({"r.eve": eve(units="Sec")}, "r.eve").channels
    assert (to_primary(current), to_primary(voltage)) == pytest.approx((120 * 2**0.5, 180e3 * 2**0.5))


def test_numbers_that_fill_their_columns_are_parted_by_their_signs():
    found = read({"r.eve": eve([(-123456, -200000, 1.5)] * 12).replace(b"323456", b" 23456")}, "r.eve")
    assert (values(found, "IA")[0], values(found, "IB")[0]) == (-123456, -200000)


def test_a_spoilt_row_keeps_its_place():
    found = values(read({"r.eve": eve().replace(b"     30     60", b"     30     ?0", 1)}, "r.eve"), "IA")
    assert math.isnan(found[1]) and found[2:] == IA[2:]


def test_a_report_that_states_no_frequency_is_counted_in_cycles():
    assert read({"r.eve": eve(ending="")}, "r.eve").sampling.axis == "cycles"


def test_of_two_events_in_one_log_the_first_is_read_and_the_second_named():
    found = read({"r.log": eve() + b"\r\n" + eve().replace(b"05:06:07", b"09:00:00")}, "r.log")
    assert (found.samples, len(found.statuses)) == (12, 6) and "several event reports" in found.warnings[-1]


def test_a_history_is_not_a_report():
    with pytest.raises(InputError, match="EVE or CEV"):
        read({"r.eve": b"=>>HIS\r\n#  DATE  TIME  EVENT\r\n"}, "r.eve")
