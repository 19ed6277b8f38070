"""The report in a real browser, on a made-up analysis whose every time is known."""

import json
from urllib.parse import urlsplit

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from lines.models import create_line
from locator.simulation.demos import DEMOS
from tests.browser.looking import crowded_texts
from tests.webapp.reports import samples
from webapp.analyses.models import Analysis, State
from webapp.events import intake
from webapp.reports.models import ShareLink

ALL_DRAWN = "[...document.querySelectorAll('[data-figure]')].every((figure) => figure.querySelector('.main-svg'))"


def figure(page, name):
    """Scrolls to a figure, and gives its plot once that is drawn."""
    page.locator(f"#{name}").scroll_into_view_if_needed()
    expect(page.locator(f"#{name}.drawn:not([aria-busy])")).to_be_attached()
    return page.locator(f"#{name} .plot")


def time_range(plot):
    return plot.evaluate("plot => plot.layout.xaxis.range")


def drag(page, plot, from_time, to_time):
    """Drags along the first lane from one time to another."""
    (first, last), lane = time_range(plot), plot.locator(".nsewdrag").first.bounding_box()
    start, end = (lane["x"] + lane["width"] * (time - first) / (last - first) for time in (from_time, to_time))
    page.mouse.move(start, lane["y"] + lane["height"] / 2)
    page.mouse.down()
    page.mouse.move(end, lane["y"] + lane["height"] / 2, steps=3)
    page.mouse.up()


def test_the_waiting_page_fails_retries_and_turns_into_the_report_without_a_reload(page, check_accessibility):
    analysis = samples.waiting()
    page.goto(analysis.get_absolute_url())
    check_accessibility(page)
    Analysis.objects.update(state=State.FAILED, error="The worker ran out of memory.")
    expect(page.get_by_text("The worker ran out of memory.")).to_be_visible()
    check_accessibility(page)

    page.get_by_role("button", name="Retry").click()
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    page.evaluate("window.sameLoad = true")
    Analysis.objects.update(state=State.RUNNING, stage="Picking fronts")
    expect(page.get_by_text("Picking fronts")).to_be_visible()
    samples.finish(analysis, samples.analysis())
    expect(page.locator("#verdict")).to_contain_text("30.1 km from North")
    expect(figure(page, "methods")).to_contain_text("Two-ended wave")
    assert page.evaluate("window.sameLoad")


def test_a_shared_report_zooms_to_samples_reaches_nothing_else_and_can_be_revoked(page, open_page, check_accessibility):
    page.goto(samples.stored().get_absolute_url())
    page.get_by_role("button", name="Share", exact=True).click()
    address = page.get_by_label("Share link: anyone").input_value()

    stranger, requests = open_page(), []
    stranger.on("request", lambda request: requests.append(request))
    stranger.goto(address)
    waveforms = figure(stranger, "waveforms-fast")
    drag(stranger, waveforms, 60, 140)
    expect(waveforms.locator(".scatterlayer .point").first).to_be_attached()
    assert time_range(waveforms) == pytest.approx([60, 140], abs=2)
    wavelets = figure(stranger, "wavelets-fast")
    expect(wavelets.locator(".xtick").last).not_to_have_text("800")
    assert time_range(wavelets) == time_range(waveforms)
    assert stranger.locator("form, .handle").count() == 0
    assert all(urlsplit(each.url).path.startswith((urlsplit(address).path, "/static/")) for each in requests)
    assert not any(urlsplit(address).path in each.headers.get("referer", "") for each in requests)

    page.get_by_label("Expiry").select_option("Never")
    page.get_by_role("button", name="Set", exact=True).click()
    expect(page.get_by_text("until it is revoked")).to_be_visible()
    page.get_by_role("link", name="Shared links").click()
    check_accessibility(page)
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("No live links")).to_be_visible()
    stranger.reload()
    expect(stranger.get_by_role("heading")).to_have_text("This link opens no report")
    assert "404" in stranger.problems.pop()


def test_a_pick_is_dragged_a_window_is_typed_and_both_can_be_undone(page, check_accessibility):
    def next_report(number):
        expect(page.get_by_text("Locating the fault")).to_be_visible()
        analysis = samples.finish(Analysis.objects.get(number=number), samples.analysis())
        expect(page.locator("#verdict")).to_be_visible()
        return analysis.document["recordings"]

    page.goto(samples.stored().get_absolute_url())
    drag(page, figure(page, "waveforms-fast"), 100, 150)
    expect(page.get_by_text("Moved: North, first front")).to_be_visible()
    check_accessibility(page)
    page.get_by_role("button", name="Locate again").click()
    assert next_report(2)[0]["picks_us"] == pytest.approx([1150], abs=1.5)

    page.get_by_role("textbox", name="North, window to (ms)").fill("55,5")
    page.keyboard.press("Enter")
    assert next_report(3)[2]["window_ms"] == [120, 155.5]

    expect(page.get_by_text("Set by the user:")).to_have_count(2)
    page.get_by_role("button", name="Undo").first.click()
    assert "picks_us" not in next_report(4)[0]
    expect(page.get_by_text("Set by the user:")).to_have_count(1)


def test_cursors_read_a_distance_and_the_trial_distance_moves_the_lattice(page):
    page.goto(samples.stored().get_absolute_url())
    waveforms = figure(page, "waveforms-fast")
    page.locator("#scope-fast").get_by_role("button", name="Cursors").click()
    # They open a third of the 1000 µs apart, and half of that is 50 km at 300 km/ms.
    reading = page.locator("#scope-fast [data-reading]")
    expect(reading).to_contain_text("Δt = 333.33 µs. As an echo: 50.00 km from North")
    drag(page, waveforms, 566.67, 438)
    expect(reading).to_contain_text("Δt = 20")
    page.get_by_role("slider", name="Cursor B").first.press("PageUp")
    expect(reading).to_contain_text("Δt = 21")

    lattice = figure(page, "lattice")
    with page.expect_response(lambda response: "trial_km=45.5" in response.url):
        page.get_by_label("Trial distance (km)").fill("45,5")
    assert figure(page, "lattice").evaluate("plot => plot.data.at(-1).y") == [45.5]
    assert page.get_by_label("Slide the trial distance").input_value() == "45.5"
    expect(lattice).to_contain_text("Port")


def test_on_a_phone_figures_come_lazily_and_all_are_drawn_for_paper(open_page, engineer, check_accessibility):
    name = "<a href='/x'>N</a>"
    line = samples.line(stations=[{"name": name, "at_km": 0}, {"name": "Port", "at_km": 100}])
    page = open_page(engineer, width=390, has_touch=True, is_mobile=True)
    page.goto(samples.stored(samples.analysis(samples.ambiguous(), line, text=name), line).get_absolute_url())
    expect(figure(page, "methods")).to_contain_text(name)
    assert not page.evaluate(ALL_DRAWN)
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.evaluate(f"addEventListener('beforeprint', () => {{ window.allDrawn = {ALL_DRAWN}; }})")
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("window.allDrawn")
    assert page.locator(".plot a, .modebar-btn").count() == 0
    check_accessibility(page)


def test_the_export_menu_prints_and_downloads_and_figures_offer_no_cloud(page):
    page.goto(samples.stored().get_absolute_url())
    assert figure(page, "methods").locator(".modebar-btn").count() == 1
    downloads = {}
    for kind in ("JSON", "CSV", "KML"):
        page.locator(".report-header summary", has_text="Export").evaluate("summary => summary.parentNode.open = true")
        with page.expect_download() as download:
            page.get_by_role("link", name=kind, exact=True).click()
        downloads[kind] = download.value.path().read_bytes()
    assert json.loads(downloads["JSON"])["result"]["distance_km"] == 30.123
    assert b"two_ended_wave,used,30.123" in downloads["CSV"]
    assert b"8.000000,50.271107" in downloads["KML"]

    page.evaluate(f"() => {{ window.print = () => document.body.dataset.printed = {ALL_DRAWN}; }}")
    page.get_by_role("button", name="Print or PDF").click()
    expect(page.locator("body")).to_have_attribute("data-printed", "true")
    with page.expect_download() as download:
        page.get_by_role("link", name="north.dat").click()
    assert download.value.path().read_bytes() == samples.FILES["north.dat"]


def test_a_crew_gets_the_span_the_route_and_a_map_link_until_its_link_expires(open_page, check_accessibility):
    page = open_page(width=390)
    page.goto(samples.stored().share_links.create().get_absolute_url())
    expect(page.get_by_text("between towers 76 and 77")).to_be_visible()
    assert "mlat=50.27111&mlon=8.00000" in page.get_by_role("link", name="Open map").get_attribute("href")
    page.get_by_role("link", name="Route").click()
    expect(figure(page, "route-whole")).to_contain_text("North of the fault")
    expect(figure(page, "route-near")).to_contain_text("76")
    check_accessibility(page)

    ShareLink.objects.update(expires_at=timezone.now())
    page.reload()
    expect(page.get_by_text("It has expired")).to_be_visible()
    assert "404" in page.problems.pop()


def test_a_phasor_window_is_moved_on_the_plot(page):
    page.goto(samples.stored().get_absolute_url())
    drag(page, figure(page, "waveforms-slow"), 60, 80)
    page.get_by_role("button", name="Locate again").click()
    expect(page.get_by_text("Locating the fault")).to_be_visible()
    assert Analysis.objects.get(number=2).document["recordings"][2]["window_ms"] == pytest.approx([120, 180], abs=0.5)


def test_no_text_overlaps_another_in_the_report_on_sixteen_stations(page, work):
    document, files = next(demo for demo in DEMOS if demo.method == "linear_fit").make()
    submission = intake.create_event(create_line(document.line), intake.without_line(document.dump()), files, None)
    work()
    for width in (1440, 390):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(submission.analysis.get_absolute_url())
        for name in ("methods", "waveforms-fast", "lattice", "exhibit-linear_fit-0"):
            figure(page, name)
            assert crowded_texts(page, f"#{name}") == []
        expect(page.locator("#lattice .annotation-text")).to_have_count(16)
        assert page.evaluate("document.documentElement.scrollWidth") == width
