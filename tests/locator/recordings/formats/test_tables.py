import io

import numpy as np
import openpyxl
import pytest

from locator.documents.errors import InputError
from locator.recordings.formats import read
from locator.recordings.formats.dates import iso_time
from locator.recordings.formats.supplement import Lacks, lacks
from locator.recordings.inspection import summarise
from tests.locator.recordings.formats.files import values

WAVE = [0.5, -1.25, 2.5, 0.75] * 10


def rows(form):
    return "".join(form.format(n=at, t=at * 2e-6, early=(at - 10) * 2e-6, v=v) + "\n" for at, v in enumerate(WAVE))


def table(text, encoding="utf-8"):
    return read({"t.csv": text.encode(encoding)}, "t.csv")


SETTINGS_BESIDE = ["Record Length,40", "Sample Interval,2e-6", "Source,CH2", "Vertical Units,V", *[","] * 36]
LAYOUTS = {
    "plain": ("Time (s),CH2 (V)\n" + rows("{t:g},{v}"), "CH2"),
    "title and units row": ("Test 5, bay 2\n\ntime,CH2\ns,V\n" + rows("{t:g},{v}") + "\nEnd of data\n", "CH2"),
    "decimal commas": ("Zeit [s];CH2 [V];Bemerkung µ\n" + rows("{t:.6f};{v};").replace(".", ","), "CH2"),
    "spaces": ("# t (s)   CH2 (V)\n" + rows(" {t:g}   {v}"), "CH2"),
    "counter first": ("n\tt_s\tCH2_V\n" + rows("{n}\t{t:g}\t{v}"), "CH2"),
    "numbered channels": ("x-axis,2\nsecond,Volt\n" + rows("{early:+E},{v}"), "2"),
    "start and increment": ("X,CH2,Start,Increment,\nSequence,Volt,-1e-3,2e-06\n" + rows("{n},{v},"), "CH2"),
    "settings above": ("Source,CH2\nHorizontal Scale,0.00001\nSecond,Volt\n" + rows("{early:g},{v}"), "CH2"),
    "keyed rows": ('"TraceName","CH2"\n"VUnit","V"\n"HResolution",2e-06\n"HOffset",0.5\n' + rows(",{v}"), "CH2"),
    "dated keys": ("TraceName,CH2\nVUnit,V\nHResolution,2e-06\nDate,2024/03/02\n" + rows(",{v}"), "CH2"),
    "units in keys": ("Source,CH2\nVertical Units,V\nHorizontal Units,S\n" + rows("{t:g},{v}"), "CH2"),
    "step beside the names": ("CH2V,t0 =-5e-05, tInc = 2e-06,\n" + rows("{v},,"), "CH2"),
    "wide brackets": ("t（s）,CH2（V）\n" + rows("{t:g},{v}"), "CH2"),
    "repeated times": ("t (s),CH2 (V),x\n" + rows("{t:g},{v},{t:g}"), "CH2"),
    "rate in a note": ("Sample rate: 500 kHz\nCH2 (V)\n" + rows("{v}"), "CH2"),
    "settings beside": (
        "".join(f"{left},,{right},\n" for left, right in zip(SETTINGS_BESIDE, rows("{t:g},{v}").split(), strict=True)),
        "CH2",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tables_of_many_layouts_give_the_same_channel(layout):
    text, name = LAYOUTS[layout]
    found = table(text)
    assert [(channel.name, channel.unit[0]) for channel in found.channels] == [(name, "V")]
    assert values(found, name) == WAVE
    assert found.rate_hz == pytest.approx(500e3)
    assert (found.sampling.times_s, found.sampling.warnings) == (None, ())


def test_a_table_may_have_a_row_for_each_channel():
    found = table("t (ms)," + ",".join(map(str, range(80))) + "\nIA (A)," + ",".join(map(str, WAVE * 2)))
    assert (values(found, "IA"), found.rate_hz) == (WAVE * 2, 1000)


@pytest.mark.parametrize(("step", "words"), [(0.00025, "as seconds"), (0.25, "milliseconds"), (250, "microseconds")])
def test_the_power_frequency_tells_the_unit_of_bare_times(step, words):
    found = table("t,IA\n" + "".join(f"{at * step:g},{np.sin(at * np.pi / 40):.4f}\n" for at in range(400)))
    assert found.rate_hz == pytest.approx(4000)
    assert words in found.sampling.warnings[0]


def test_an_oscilloscopes_time_zero_is_its_trigger():
    assert table(LAYOUTS["numbered channels"][0]).trigger_s == pytest.approx(20e-6)


def test_a_table_without_times_or_units_says_what_it_lacks():
    assert lacks(table("R,S,T\n" + rows("{v},{v},{v}"))) == Lacks(rate=True, start=True, units=("R", "S", "T"))


def test_times_without_a_unit_are_taken_as_seconds_with_a_warning():
    found = table(rows("{t:g},{v}"))
    assert found.rate_hz == pytest.approx(500e3)
    assert "taken as seconds" in found.sampling.warnings[0]


def test_times_rounded_in_print_are_still_even():
    found = table("t (s),IA (A)\n" + "".join(f"{at / 3840:.4f},1\n" for at in range(500)))
    assert (found.rate_hz, found.sampling.times_s) == (pytest.approx(3840, rel=1e-4), None)


def test_one_lost_row_is_a_gap_and_not_another_rate():
    found = table("t (s),IA (A)\n" + "".join(f"{at / 1000},1\n" for at in range(500) if at != 250))
    assert found.sampling.times_s[250] == pytest.approx(0.251)


@pytest.mark.parametrize(
    "form", ["2024-03-02T23:59:59.{n:02d}0", "02/03/2024,23:59:59.{n:02d}0", "2 Mar 2024 23:59:59.{n:02d}0"]
)
def test_a_column_of_clock_times_gives_the_start_and_the_rate(form):
    found = table("Date," * ("," in form) + "Time,IA (A)\n" + rows(form + ",{v}"))
    assert (iso_time(found.clock.start_ns), found.rate_hz) == ("2024-03-02T23:59:59.000000", pytest.approx(100))
    assert values(found, "IA") == WAVE


def test_a_date_that_reads_two_ways_is_reported():
    found = table("Time,IA (A)\n" + rows("02/03/2024 10:00:00.{n:02d},{v}"))
    assert "read as 2024-03-02, but with day and month swapped it is 2024-02-03" in summarise(found)["warnings"][0]


def test_cells_may_carry_units_and_spreadsheet_negatives():
    found = table("t;IA\n0 ms;1,5 kA\n1 ms;250 A\n2 ms;(2,5)\n3 ms;0,5-\nTotal;-1,25\n")
    assert (values(found, "IA"), found.channels[0].unit, found.rate_hz) == ([1.5, 0.25, -2.5, -0.5], "kA", 1000)


def test_a_spoilt_cell_keeps_its_place_in_time():
    assert np.isnan(values(table("IA (A)\n1\n2\n#DIV/0!\n4\n5\n"), "IA")).tolist() == [0, 0, 1, 0, 0]


def test_a_mark_that_groups_thousands_is_told_from_a_decimal_one_by_the_other_cells():
    assert values(table('t (s),IA (A)\n0,12.5\n1,"1,250"\n2,"-2,500.5"\n'), "IA") == [12.5, 1250, -2500.5]


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), (" ", ".")])
def test_a_long_table_is_read_whole_with_its_holes(delimiter, mark):
    lines = [f"{at / 1e4:.4f}{delimiter}{'nan' if at == 29_000 else at / 4}".replace(".", mark) for at in range(30_000)]
    found = table("\r\n".join([f"t(s){delimiter}IA(A)", *lines]))
    expected = np.where(np.arange(30_000) == 29_000, np.nan, np.arange(30_000) / 4)
    np.testing.assert_array_equal(values(found, "IA"), expected)
    assert found.rate_hz == 10_000


def test_a_workbook_is_read_from_the_sheet_that_holds_samples():
    book = openpyxl.Workbook()
    book.active.append(["Notes on the test"])
    sheet = book.create_sheet("Samples")
    for row in [["Bay 2"], [], ["Time (ms)", "IA (kA)"], *enumerate(WAVE)]:
        sheet.append(row)
    book.save(packed := io.BytesIO())
    found = read({"t.xlsx": packed.getvalue()}, "t.xlsx")
    assert (values(found, "IA"), found.channels[0].unit, found.rate_hz) == (WAVE, "kA", 1000)


def test_prose_is_not_a_recording():
    with pytest.raises(InputError, match="no column holds numbers"):
        table("Dear colleague,\nthe line tripped at noon.\n")


@pytest.mark.parametrize("cell", ["", "inf", "n/a", "#DIV/0!", "about 0.000"])
def test_a_spoilt_first_time_costs_no_sample(cell):
    found = table("t (s),IA (A)\n" + rows("{t:.6f},{v}").replace("0.000000", cell))
    assert (values(found, "IA"), found.rate_hz) == (WAVE, 500_000) and "sample 1" in found.warnings[0]
