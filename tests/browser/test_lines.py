import json

import pytest
from playwright.sync_api import expect

from lines.models import Line
from tests.browser.looking import crowded_texts
from tests.lines.samples import EVERYTHING, HARBOUR, chain, stored


def row(page, name):
    return page.get_by_role("group", name=name, exact=True)


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def save(page):
    press(page, "Save the line")
    expect(page.get_by_text("is saved.")).to_be_visible()


def test_a_mixed_line_is_built_with_a_live_diagram_and_travel_times(page, check_accessibility):
    page.goto("/lines/")
    check_accessibility(page)
    page.get_by_role("link", name="New line").click()
    page.get_by_label("Line name").fill("Strait")
    page.get_by_label("Length (km)").fill("30")
    page.get_by_role("textbox", name="Velocity").fill("300")
    preview = row(page, "Preview")
    expect(preview).to_contain_text("100 µs")

    for number, length in ((2, "99"), (3, "1,5")):
        press(page, "Add a section")
        row(page, f"Section {number}").get_by_label("Length (km)").fill(length)
    row(page, "Section 3").get_by_label("Kind").select_option("cable")
    row(page, "Section 3").get_by_role("textbox", name="Velocity").fill("150")
    press(row(page, "Section 2"), "Remove")
    press(row(page, "Section 2"), "Move up")
    press(page, "Add one at each joint")
    press(row(page, "Station 1"), "Move down")
    expect(preview).to_contain_text("110 µs")
    expect(preview).to_contain_text("J1")
    check_accessibility(page)
    save(page)

    line = Line.objects.get().parsed()
    assert [(section.kind, section.length_km) for section in line.sections] == [("cable", 1.5), ("overhead", 30)]
    assert [(station.name, station.at_km) for station in line.stations] == [("J1", 1.5), ("A", 0), ("B", 31.5)]
    check_accessibility(page)


def test_units_errors_and_warnings_show_at_their_fields_on_a_phone(open_page, engineer, check_accessibility):
    page = open_page(engineer, width=390)
    page.goto("/lines/new/")
    page.get_by_label("Lengths in").select_option("mi")
    page.get_by_label("Length (mi)").fill("62,5")
    expect(page.get_by_text("= 100.584 km")).to_be_visible()
    page.get_by_text("Impedance and charging").click()
    page.get_by_label("Values are").select_option("whole")
    page.get_by_label("X1 (Ω)").fill("7.04")
    expect(page.get_by_text("0.06999 Ω/km is low for an overhead line")).to_be_visible()
    page.get_by_label("R1 (Ω)").fill("six")

    press(page, "Save the line")
    expect(page.get_by_text("The line is not saved yet.")).to_be_visible()
    expect(page.get_by_label("Line name")).to_be_focused()
    expect(page.get_by_label("R1 (Ω)")).to_have_value("six")
    expect(page.get_by_label("R1 (Ω)")).to_have_accessible_description("Enter a number alone, such as 12.5 or 12,5.")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    check_accessibility(page)

    page.get_by_label("Line name").fill("Prairie")
    page.get_by_label("R1 (Ω)").fill("6")
    save(page)
    expect(page.get_by_text("62,5 mi")).to_be_visible()
    page.get_by_role("link", name="Edit").click()
    expect(page.get_by_label("Length (mi)")).to_have_value("62,5")


def test_pasted_rows_typical_values_and_equipment_reach_the_line(page, check_accessibility):
    page.goto("/lines/new/")
    page.get_by_label("Line name").fill("Pasted")
    page.get_by_label("Frequency (Hz)").fill("50")
    press(page, "Paste sections")
    page.get_by_label("Section rows").fill("Hill\ttunnel\t4")
    press(page, "Replace the sections")
    expect(page.get_by_text("'tunnel' is not a kind of section")).to_be_visible()
    page.get_by_label("Section rows").fill("Name\tKind\tLength (m)\nHill\toverhead\t41200\nBay\tcable\t6300\n")
    press(page, "Replace the sections")
    expect(page.get_by_text("2 sections pasted.")).to_be_visible()
    press(page, "Paste stations")
    page.get_by_label("Station rows").fill("Ridge\t20\t0,4")
    press(page, "Add to them")

    row(page, "Section 1").get_by_text("Impedance and charging").click()
    row(page, "Section 1").get_by_text("Typical values").click()
    press(page, "Overhead, twin bundle")
    expect(page.get_by_label("L1 (mH/km)")).to_have_value("1.01")
    page.get_by_label("clocks are not synchronised").check()
    page.get_by_text("Equipment along the line").click()
    press(page, "Add a tap")
    row(page, "Tap 1").get_by_label("Distance (km)").fill("12")
    check_accessibility(page)
    save(page)

    line = Line.objects.get().parsed()
    assert (line.length_km, line.station("Ridge").delay_us, line.taps[0].at_km) == (47.5, 0.4, 12)
    assert line.sections[0].x1_ohm_per_km == pytest.approx(0.3173, abs=1e-4)
    assert (line.tolerance.impedance_percent, line.tolerance.clock_us) == (20, None)


def test_a_line_is_imported_edited_exported_duplicated_and_deleted(page, check_accessibility):
    page.goto("/lines/import/")
    check_accessibility(page)
    content = json.dumps(EVERYTHING).encode()
    page.get_by_label("Line file").set_input_files(
        {"name": "a.json", "mimeType": "application/json", "buffer": content}
    )
    press(page, "Import the line")
    page.get_by_role("link", name="Edit").click()
    page.get_by_label("Voltage (kV)").fill("230")
    save(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Export").click()
    assert json.loads(download.value.path().read_bytes()) == EVERYTHING | {"voltage_kv": 230}

    page.get_by_role("link", name="Duplicate").click()
    save(page)
    page.get_by_role("link", name="Delete the line").click()
    check_accessibility(page)
    press(page, "Delete the line")
    expect(page.get_by_text("Harbour 220 kV (copy) is deleted.")).to_be_visible()
    assert Line.objects.get().name == "Harbour 220 kV"
    check_accessibility(page)


def test_towers_are_imported_from_a_spreadsheets_file_and_removed(page, check_accessibility):
    page.goto(stored().get_absolute_url())
    page.get_by_role("link", name="Import towers").click()
    check_accessibility(page)
    content = "Опора;Расстояние, м\r\nОпора 1;350,5\r\nОпора 2;700\r\n".encode("cp1251")
    page.get_by_label("CSV file").set_input_files({"name": "t.csv", "mimeType": "text/csv", "buffer": content})
    press(page, "Save the towers")
    page.get_by_text("Show the list").click()
    expect(page.get_by_role("row", name="Опора 2")).to_contain_text("0.700")

    page.get_by_role("link", name="Replace towers").click()
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Remove all")
    expect(page.get_by_text("The towers are removed.")).to_be_visible()
    assert Line.objects.get().parsed().towers == ()


def test_the_second_of_two_editors_is_told_and_both_changes_stand(page, open_page, administrator, check_accessibility):
    address = f"/lines/{stored(HARBOUR).pk}/edit/"
    other = open_page(administrator)
    page.goto(address)
    other.goto(address)
    row(other, "Section 2").get_by_label("Length (km)").fill("7")
    save(other)
    row(page, "Station 2").get_by_label("Delay (µs)").fill("0.9")
    press(page, "Save the line")
    expect(page.get_by_role("alert")).to_contain_text("Section Bay: Length (km)")
    check_accessibility(page)
    save(page)
    port = Line.objects.get().parsed().station("Port")
    assert (port.at_km, port.delay_us) == (48.2, 0.9)


@pytest.mark.parametrize("names", ["S{}", "Wolverhampton West {}"])
def test_sixteen_stations_stay_apart_at_every_width(page, names):
    page.goto(stored(chain(16, names)).get_absolute_url())
    page.evaluate("document.fonts.ready")
    for width in (360, 390, 730, 1110, 1440):
        page.set_viewport_size({"width": width, "height": 900})
        expect(page.locator(".line-diagram text.name:visible")).to_have_count(16)
        assert crowded_texts(page, ".line-diagram") == []
        assert page.evaluate("document.documentElement.scrollWidth") == width
