"""The record viewer in a real browser, on a record whose every value is known."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.samples import recorded_event
from tests.webapp.events.samples import new_line
from tests.webapp.viewer import samples
from webapp.events import intake

PAINTED = "canvas => canvas.width && canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"  # noqa: E501


def drop(page, files):
    page.goto("/viewer/")
    payloads = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()]
    page.get_by_label("Choose files").set_input_files(payloads)
    expect(page.locator(".viewer[aria-busy=false]")).to_be_visible()


def cells(page, name):
    heading = page.get_by_role("rowheader", name=name, exact=True)
    return page.get_by_role("tabpanel").get_by_role("row").filter(has=heading).get_by_role("cell")


def view_ms(page):
    label = page.locator("[data-axis]").get_attribute("aria-label").replace("−", "-")
    return [float(each) for each in re.findall(r"-?[\d.]+", label)]


def tab_to(page, target):
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"The Tab key does not reach {target}")


def test_a_record_is_zoomed_read_and_exported_by_keyboard_alone(page, check_accessibility):
    drop(page, samples.relay())
    keys, cursor = page.keyboard, page.get_by_role("slider", name="Cursor B")
    tab_to(page, cursor)
    expect(cursor).to_have_attribute("aria-valuetext", "30.0 ms")
    keys.press("PageUp")
    keys.press("ArrowLeft")
    expect(cursor).to_have_attribute("aria-valuetext", "49.0 ms")
    expect(cells(page, "TRIP")).to_have_text(["off", "on", "went on"])

    tab_to(page, page.locator("[data-lanes]"))
    keys.press("End")
    assert view_ms(page) == [-200, 299]
    keys.press("+")
    assert view_ms(page)[1] - view_ms(page)[0] == pytest.approx(250, abs=1)

    tab_to(page, page.get_by_role("tab", name="Values"))
    keys.press("ArrowRight")
    expect(cells(page, "IA")).to_have_text(["2.000 kA", "−60.0°"])
    expect(cells(page, "Positive, V1").first).to_have_text("100.0 kV")
    check_accessibility(page)
    keys.press("ArrowRight")
    expect(cells(page, "3").first).to_have_text(re.compile(r"^10\.0\s%"))
    keys.press("ArrowRight")
    expect(page.get_by_role("row").filter(has_text="AG")).to_contain_text(re.compile(r"25\.00\sΩ43\.30\sΩ"))
    keys.press("ArrowRight")
    tab_to(page, page.get_by_role("button", name="ms: Trigger"))
    keys.press("ArrowDown")
    keys.press("ArrowDown")
    expect(page.get_by_label("Time of cursor B")).to_have_value(re.compile(r"^60\.0*$"))

    page.locator(".viewer-tools summary").press("Enter")
    tab_to(page, page.get_by_role("button", name="As CSV"))
    with page.expect_download() as download:
        keys.press("Enter")
    assert download.value.path().read_text("utf-8-sig").startswith("Time (s),VA (V),")


def test_hundreds_of_channels_fit_a_phone_and_a_tap_moves_the_cursor(open_page, engineer, check_accessibility):
    page = open_page(engineer, width=360, height=740, has_touch=True)
    drop(page, samples.relay(spares=200))
    lane = page.get_by_role("img", name="Plot of IA, IB, IC")
    page.wait_for_function(PAINTED, arg=lane.element_handle())
    lane.tap(position={"x": lane.bounding_box()["width"] - 2, "y": 20})
    assert float(page.get_by_label("Time of cursor B").input_value()) == pytest.approx(view_ms(page)[1], abs=10)

    for tab in page.get_by_role("tab").all()[::-1]:
        tab.tap()
        expect(page.locator(".viewer[aria-busy=false]")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 360, tab.inner_text()
        assert page.get_by_role("tabpanel").evaluate("panel => panel.scrollWidth <= panel.clientWidth")
    page.get_by_label("Find a channel").fill("Spare 199")
    page.get_by_role("checkbox", name="Spare 199").first.tap()
    expect(page.get_by_role("img", name="Plot of Spare 199")).to_be_attached()
    check_accessibility(page)


def test_long_channel_names_leave_room_for_the_harmonics(page):
    files = samples.relay()
    named = re.sub(rb",(I[ABC]),", rb",\1_busbar_2_feeder_to_the_harbour,", files["north.cfg"])
    drop(page, files | {"north.cfg": named})
    page.get_by_role("tab", name="Harmonics").click()
    assert page.get_by_role("rowheader", name="Fundamental").bounding_box()["height"] < 30


def test_a_damaged_file_gives_the_cause_and_what_could_be_read(page):
    drop(page, samples.relay() | {"north.dat": b""})
    expect(page.locator("[data-notices]")).to_contain_text(re.compile("empty.*North.*VA, VB, VC, IA, IB, IC"))


def test_a_link_opens_a_reports_viewer_with_both_stations(page, engineer, work):
    document, files = recorded_event()
    analysis = intake.create_event(new_line(), intake.without_line(document), files, engineer).analysis
    work()
    page.goto(f"{analysis.get_absolute_url()}#viewer")
    expect(page.get_by_text("Time from the fault")).to_be_in_viewport()
    assert set(page.locator(".lane-record").all_inner_texts()) == {"North", "South"}
