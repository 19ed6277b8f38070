"""The error pages, and the way back from a failed analysis."""

import pytest
from playwright.sync_api import expect

from lines.models import create_line
from locator.documents.line import Line
from tests.support.samples import typed_event
from webapp.analyses.models import Analysis, State
from webapp.events import intake


@pytest.mark.parametrize(
    ("path", "status", "heading"), [("/lost/", 404, "Not found"), ("/accounts/", 403, "Not allowed")]
)
def test_an_error_page_says_what_happened_and_leads_home(open_page, viewer, check_accessibility, path, status, heading):
    page = open_page(viewer, width=390)

    assert page.goto(path).status == status
    assert all(str(status) in problem for problem in page.problems)
    page.problems.clear()

    expect(page.get_by_role("heading", level=1)).to_have_text(heading)
    check_accessibility(page)
    page.get_by_role("link", name="Go to the home page").click()
    expect(page.get_by_text("No worker is running")).to_be_visible()


def test_a_failed_analysis_shows_its_reason_and_one_click_brings_the_report(page, request):
    event = typed_event()
    line = create_line(Line.parse(event["line"]))
    analysis = intake.create_event(line, intake.without_line(event), {}, None).analysis
    Analysis.objects.update(state=State.FAILED, error="The worker ran out of memory.")
    request.getfixturevalue("worker")

    page.goto(analysis.get_absolute_url())
    expect(page.get_by_text("The worker ran out of memory.")).to_be_visible()
    page.locator('form[action$="/retry/"] button').click()

    expect(page.locator(".headline")).to_contain_text("30.0")
