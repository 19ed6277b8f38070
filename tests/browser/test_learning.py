import pytest
from playwright.sync_api import expect

from tests.support.web import run_learning
from webapp.events import demos
from webapp.events.models import Event


def test_the_demo_line_learns_and_one_click_sharpens_a_fault_from_one_relay(page, monkeypatch, check_accessibility):
    monkeypatch.setattr(demos, "DEMOS", ())
    demos.load_demos()
    event = Event.objects.latest("created_at")
    page.goto(event.line.get_absolute_url())
    card = page.locator("#learning")
    expect(card).to_contain_text("It is learning")

    run_learning()
    expect(card.get_by_role("listitem")).to_contain_text(["Old flash marks taken for the fault: The finding at 43.2"])
    check_accessibility(page)
    card.get_by_role("button", name="Accept it").click()
    expect(card).to_contain_text("New analyses use calibration 1")
    page.get_by_role("link", name=event.title).first.click()
    page.get_by_role("button", name="Analyse with the new data").click()
    expect(page.get_by_text("Analysis 2").first).to_be_visible()
    run_learning()
    expect(page.locator(".verdict")).to_contain_text("has learned from 8 events")

    stated, learned = (each.parsed_result().distance_km for each in event.analyses.order_by("number"))
    assert learned == pytest.approx(event.simulated_km, abs=1)
    assert abs(stated - event.simulated_km) > 2
