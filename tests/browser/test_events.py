"""From the drop zone to a report, in a browser."""

import re

import pytest
from playwright.sync_api import expect

from lines.models import create_line
from locator.documents.line import Line
from locator.simulation import Fault, Recorder, simulate
from tests.support.samples import FAULT_KM, LINE, recorded_event
from tests.webapp.events.samples import TWO_BAYS, both_ends, comtrade, event_at, new_line, zipped
from webapp.analyses.models import Analysis
from webapp.events import intake
from webapp.events.models import Event

PHONE = {"width": 390, "height": 800}
DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  document.querySelector("h1").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""
PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def choose(page, files):
    payloads = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()]
    page.get_by_label("Choose files").set_input_files(payloads)


def drop(page, files):
    page.evaluate(DROP, [[name, list(data)] for name, data in files.items()])


def drag_in(page, path):
    """As from a file manager, which is the only way that a page is given a folder to walk."""
    chromium = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        chromium.send("Input.dispatchDragEvent", {"type": step, "x": 300, "y": 200, "data": data})


def press(page, name):
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first.click()


def stations(page):
    return page.get_by_label("Station", exact=True)


def distance_km(page):
    """What the report says, once the page has turned into it."""
    headline = page.locator(".headline").first
    expect(headline).to_contain_text("km from North")
    return float(re.search(r"([\d.]+) km from North", headline.inner_text())[1])


@pytest.fixture
def check(check_accessibility):
    """The page is accessible, and fits a phone."""

    def check_page(page):
        check_accessibility(page)
        usual = page.viewport_size
        page.set_viewport_size(PHONE)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        page.set_viewport_size(usual)

    return check_page


def test_a_folder_and_a_new_line_give_a_shared_location(page, open_page, worker, check, tmp_path):
    recorders = [Recorder("North", data="ascii"), Recorder("South")]
    _, files = simulate(Line.parse(LINE), Fault(km=FAULT_KM), recorders)
    for name, data in files.items():
        path = tmp_path / "storm" / name[0] / f"record.{name[-3:]}"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)

    page.goto("/")
    check(page)
    drag_in(page, tmp_path / "storm")
    press(page, "New line")
    page.get_by_label("Line name").fill("Harbour")
    page.get_by_label("Length (km)").fill("100")
    press(page, "Save the line")
    expect(stations(page).last).to_have_value("South")
    page.get_by_role("button", name="Locate the fault").dblclick()
    assert distance_km(page) == pytest.approx(FAULT_KM, abs=0.5)

    stranger = open_page()
    stranger.goto(Analysis.objects.get().share_links.create().get_absolute_url())
    assert distance_km(stranger) == distance_km(page)

    page.go_back()
    expect(page.get_by_text("This event has been analysed")).to_be_visible()
    press(page, "Analyse again")
    page.wait_for_url(f"**{Analysis.objects.get().get_absolute_url()}")


def test_files_dropped_in_turn_are_paired_corrected_and_remembered(page, check):
    line, north = new_line(), comtrade("rec", "SE1", TWO_BAYS)
    page.goto("/")
    drop(page, {"rec.cfg": north["rec.cfg"], "junk.cff": b"\x01"})
    expect(page.locator(".problem")).to_have_count(2)
    page.get_by_label("Line", exact=True).select_option(label="Harbour")
    page.wait_for_url(f"**?line={line.pk}")
    drop(page, {"rec.dat": north["rec.dat"]})
    expect(stations(page)).to_have_count(1)
    press(page, "Remove junk.cff")
    expect(page.locator(".problem")).to_have_count(0)
    drop(page, north)
    expect(page.get_by_text("has these very files already")).to_be_visible()
    drop(page, comtrade("rec", "SE2", seed=2))
    expect(stations(page)).to_have_count(2)

    press(page, "Locate the fault")
    expect(page.get_by_label("The line's currents")).to_be_focused()
    page.get_by_text("Correct the channels").first.click()
    check(page)
    page.get_by_label("The line's currents").select_option(label="Bay IA, IB, IC")
    expect(page.get_by_label("Role of Bay IA")).to_have_value("IA")
    page.get_by_label("Role of Hill IA").select_option("IA")
    page.get_by_label("Reverse Bay IA").check()
    expect(page.locator(".roles").first).to_contain_text("Hill IA − Bay IA")
    stations(page).first.select_option("South")
    expect(stations(page).last).to_have_value("North")
    press(page, "Locate the fault")
    page.wait_for_url("**/reports/**")
    entry = Analysis.objects.get().document["recordings"][0]
    assert (entry["station"], entry["channels"]["IA"]) == ("South", ["Hill IA", "-Bay IA"])

    page.goto("/")
    choose(page, {"later.zip": zipped(comtrade("x", "SE1", TWO_BAYS, seed=3))})
    expect(page.locator(".roles")).to_contain_text("Hill IA − Bay IA")
    expect(stations(page)).to_have_value("South")


def test_an_upload_shows_its_progress_and_says_when_it_is_cut_off(page, tmp_path):
    held = []
    page.goto("/")
    page.route("**/events/upload/", lambda route: held.append(route))
    with page.expect_request("**/events/upload/"):
        choose(page, both_ends())
    expect(page.get_by_role("progressbar")).to_be_visible()
    held[0].abort()
    expect(page.get_by_role("alert")).to_contain_text("cut off")
    assert len(page.problems) == 1 and "ERR_FAILED" in page.problems.pop()
    assert not Event.objects.exists()

    page.unroute("**/events/upload/")
    (tmp_path / "notes.pdf").write_bytes(b"%PDF")
    page.get_by_label("Choose a folder").set_input_files(tmp_path)
    expect(page.get_by_text(f"not recordings: {tmp_path.name}/notes.pdf")).to_be_visible()
    press(page, "Discard the upload")
    press(page, "Delete the event")
    expect(page.get_by_text("No events yet")).to_be_visible()


def test_the_far_end_comes_later_and_then_the_crews_finding(page, worker, check):
    document, files = recorded_event()
    line = create_line(Line.parse(document["line"]))
    near = {name: data for name, data in files.items() if name.startswith("North")}
    page.goto(intake.create_event(line, {}, near, None, title="Storm").event.get_absolute_url())
    press(page, "Add files or change settings")
    choose(page, {"far.zip": zipped({name: files[name] for name in files.keys() - near.keys()})})
    expect(stations(page)).to_have_count(2)
    page.get_by_role("heading", name="Settings", exact=True).click()
    page.get_by_label("Wavelet").select_option("haar")
    press(page, "Analyse again")
    assert distance_km(page) == pytest.approx(FAULT_KM, abs=0.5)

    press(page, "Record what the crew found")
    expect(page.get_by_text("Changed: wavelet, recordings")).to_be_visible()
    check(page)
    page.get_by_label("Distance").fill("68,75")
    page.get_by_label("Counted from").select_option(label="South")
    page.get_by_label("Cause").select_option(label="Lightning")
    press(page, "Save the finding")
    expect(page.get_by_label("Distance")).to_have_value("31.25")
    page.get_by_role("link", name=line.name).click()
    expect(page.get_by_role("row", name="Storm")).to_contain_text(
        re.compile(r"31\.25 km.*−1\.[23]\d* km.*Lightning", re.S)
    )
    check(page)

    press(page, "All its events")
    page.get_by_label("Search").fill("lightning")
    page.keyboard.press("Enter")
    page.wait_for_url("**q=lightning**")
    expect(page.get_by_role("row", name="Storm")).to_contain_text("Found at 31.25 km")
    check(page)


def test_pasted_time_stamps_fill_the_grid_and_locate_the_fault(page, worker, check):
    new_line()
    page.goto("/")
    press(page, "Type time stamps or phasors")
    page.get_by_label("Line", exact=True).select_option(label="Harbour")
    page.get_by_label("Front 1 at North").evaluate(PASTE, "South\t236,486\nNorth\t1O1,351\n")
    expect(page.get_by_label("Front 1 at South")).to_have_value("236,486")
    expect(page.get_by_text("Enter microseconds")).to_be_visible()
    check(page)
    page.get_by_label("Front 1 at North").fill("101,351")
    page.keyboard.press("Enter")
    assert distance_km(page) == pytest.approx(30, abs=0.05)


def test_a_simulated_fault_is_labelled_and_its_verdict_reaches_the_list_by_itself(page, work, check):
    new_line()
    page.goto("/events/simulate/")
    page.get_by_label("Line", exact=True).select_option(label="Harbour")
    page.get_by_label("Distance from North").fill("62,5")
    page.get_by_label("Relays").fill("")
    check(page)
    press(page, "Simulate and locate")
    page.wait_for_url("**/reports/**")
    page.goto("/")
    row = page.get_by_role("row", name="AG fault at 62.5 km")
    expect(row).to_contain_text(re.compile("Simulated.*Queued", re.S))
    work()
    expect(row).to_contain_text(re.compile(r"Located.*62\.[456]"))


def test_a_table_dropped_on_its_line_is_asked_for_what_it_lacks_and_known_next_time(page, check):
    table = {"scope.csv": "\n".join(["IA;IB;IC", *(f"{n % 7},5;{n % 5};-{n % 3},25" for n in range(200))]).encode()}
    page.goto(new_line().get_absolute_url())
    drop(page, table)
    stations(page).select_option("South")
    press(page, "Locate the fault")
    expect(page.get_by_label("Sample rate")).to_be_focused()
    expect(page.get_by_text("The file does not say")).to_have_count(2)
    check(page)
    page.get_by_label("Sample rate").fill("2,4 kHz")
    page.get_by_label("Unit of the currents").fill("kA")
    page.get_by_label("Time of the first sample").fill("2025-03-14 08:50:52")
    page.get_by_label("Name of the event").fill("Bench")
    press(page, "Locate the fault")
    page.wait_for_url("**/reports/**")
    entry = Analysis.objects.get().document["recordings"][0]
    assert (entry["rate_hz"], entry["units"]["IB"], entry["start"][:10]) == (2400, "kA", "2025-03-14")

    page.goto("/")
    drop(page, table)
    expect(page.get_by_text("This file was uploaded before, in Bench")).to_be_visible()


def test_a_station_is_left_out_and_the_earlier_analysis_stays_readable(page, work):
    document, files = recorded_event()
    first = intake.create_event(create_line(Line.parse(document["line"])), {}, files, None).analysis
    work()
    page.goto(first.get_absolute_url())
    press(page, "Add files or change settings")
    page.get_by_role("heading", name="Settings", exact=True).click()
    page.get_by_label("Least front height").fill("7,5")
    page.get_by_role("checkbox", name="South").check()
    press(page, "Analyse again")
    page.wait_for_url("**/reports/**")
    work()
    expect(page.locator("#provenance")).to_contain_text(re.compile(r"7\.5.times the noise.*left outSouth", re.S))

    press(page, "Event and its 2 analyses")
    press(page, "Analysis 1")
    assert distance_km(page) == pytest.approx(FAULT_KM, abs=0.5)
    expect(page.get_by_text("has been analysed again since")).to_be_visible()


def test_a_test_sets_typed_phasors_locate_a_cable_fault(page, worker):
    # 2 km of the cable, shorted: 100 A drop (0.2 + j0.4 Ω) × 100 = 44.72 V, 63.43° ahead.
    cable = {"kind": "cable", "length_km": 5, "r1_ohm_per_km": 0.1, "x1_ohm_per_km": 0.2, "c1_nf_per_km": 200}
    line = new_line(system="ac1", frequency_hz=50, sections=[cable], stations=[{"name": "North", "at_km": 0}])
    page.goto(line.get_absolute_url())
    press(page, "Type evidence")
    for label, text in (("Magnitude of VA", "44,72"), ("Angle of VA", "63,43"), ("Magnitude of IA", "0,1 kA")):
        page.get_by_label(label).fill(text)
    page.get_by_label("Angle of IA").fill("0")
    press(page, "Locate the fault")
    assert distance_km(page) == pytest.approx(2, abs=0.02)


def test_a_measured_velocity_is_saved_to_the_line_and_the_event_analysed_with_it(page):
    measured = {"sections": [0], "velocity_km_per_ms": 295.5, "tolerance_percent": 0.1, "source": "echoes"}
    page.goto(event_at(new_line(), 30, velocity=measured).analyses.get().get_absolute_url())
    press(page, "Save it to the line")
    press(page, "Analyse with the new data")
    expect(page.get_by_text("Locating the fault")).to_be_visible()
    assert Analysis.objects.get(number=2).document["line"]["sections"][0]["velocity_km_per_ms"] == 295.5


def test_events_are_filtered_and_paged_and_a_repeat_spot_stands_out_on_the_line(page, check):
    line = new_line()
    for number in range(26):
        event_at(line, 40.2 if number < 3 else 1.4 * number, f"Storm {number}")
    event_at(line, 0, "Through", status="external")
    page.goto("/")
    page.get_by_label("Verdict").select_option(label="Located")
    press(page, "Search")
    expect(page.get_by_text("1–25 of 26")).to_be_visible()
    press(page, "Next")
    expect(page.locator("#event-rows th")).to_have_text(["Storm 0"])

    page.goto(line.get_absolute_url())
    expect(page.get_by_text("3 faults at 40.2 km")).to_be_visible()
    check(page)
