"""The crew's page: one phone screen and one sheet, however much there is to say."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.looking import crowded_texts
from tests.webapp.reports import samples
from webapp.analyses.models import Analysis

PHONE = {"width": 390, "height": 664}  # what a browser leaves of a small phone's screen


def located():
    return samples.stored()


def wordy():
    """A wide interval that reaches a cable, long names, and a later analysis."""
    names = ("North Harbour Converter Station", "Port Elizabeth Industrial Park")
    stations = [{"name": name, "at_km": km} for name, km in zip(names, (0, 100), strict=True)]
    on = samples.line(name="North Harbour to Port Elizabeth 220 kV, circuit 2", stations=stations)
    verdict = samples.result(distance_km=85.1, interval_km=[78, 92], cable_probability=0.1, fault_type="CAG")
    analysis = samples.stored(samples.analysis(verdict, on), on)
    Analysis.objects.create(event=analysis.event, number=2, document=analysis.document)
    return analysis


def ambiguous():
    verdict = samples.ambiguous()
    third = verdict.candidates[1].model_copy(
        update={"distance_km": 60.1, "interval_km": (59.8, 60.4), "probability": 0.05}
    )
    return samples.stored(samples.analysis(verdict.model_copy(update={"candidates": (*verdict.candidates, third)})))


def crew_page(open_page, analysis, **size):
    page = open_page(**size)
    page.goto(f"{analysis.share_links.create().get_absolute_url()}crew/")
    return page


@pytest.mark.parametrize("make", [located, wordy, ambiguous])
def test_it_fits_one_phone_screen_and_one_sheet(open_page, make):
    page = crew_page(open_page, make(), **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    card = page.locator(".card").first.bounding_box()
    assert card["y"] + card["height"] <= PHONE["height"]
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1, paper


def test_it_names_the_place_the_towers_and_the_phase_and_works_by_keyboard(open_page, check_accessibility):
    page = crew_page(open_page, located(), **PHONE)
    expect(page.get_by_role("heading", name="Phase B to earth")).to_be_in_viewport()
    expect(page.locator(".ends li")).to_have_text(["30.1 km from North", "69.9 km from Port"])
    expect(page.locator(".patrol")).to_contain_text("Patrol tower 75 to tower 78")
    check_accessibility(page)

    reached = []
    page.evaluate("() => { window.print = () => (window.printed = true) }")
    while len(reached) < 8 and "Print" not in reached:
        page.keyboard.press("Tab")
        reached.append(page.locator(":focus").inner_text())
    assert "Open map" in reached
    assert "mlat=50.2711" in page.get_by_role("link", name="Open map").get_attribute("href")
    page.keyboard.press("Enter")
    assert page.evaluate("window.printed")


def test_the_sheet_labels_the_faulted_span_and_lists_the_patrols_ends(open_page):
    page = crew_page(open_page, wordy(), width=700)
    page.emulate_media(media="print")
    labels = {text.text_content() for text in page.locator(".sheet svg text:visible").all()}
    assert {"213", "214"} <= labels
    assert crowded_texts(page, ".sheet") == []
    rows = page.get_by_role("rowheader").all_inner_texts()
    assert (rows[0], rows[-1]) == ("Tower 196", "Tower 226")
