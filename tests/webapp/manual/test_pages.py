"""The manual inside the app, and the links that lead into it."""

import re
from pathlib import Path

import pytest

from webapp.manual.links import manual_on
from webapp.manual.pages import anchor_of, pages
from webapp.manual.warnings import TERMS

TEMPLATES = Path(__file__).parents[3] / "templates"


def anchors(name):
    return {passage.anchor for passage in pages()[name].passages}


def test_every_link_from_a_page_has_its_heading_in_the_manual():
    texts = (path.read_text(encoding="utf-8") for path in TEMPLATES.rglob("*.html"))
    places = {place for text in texts for place in re.findall(r'{% manual "([^"]+)" ', text)}
    places |= {f"warnings#{anchor_of(heading)}" for heading in TERMS}
    assert "events#correct-a-ct-a-vt-or-a-clock" in places
    for name, _, anchor in (place.partition("#") for place in places):
        assert anchor in {"", *anchors(name)}, f"{name}#{anchor}"


def test_the_manuals_own_links_and_pictures_stay_in_the_app(viewer_client):
    targets = {found for page in pages().values() for found in re.findall(r'(?:href|src)="([^"#]+)', page.html)}
    own = [target for target in targets if not target.startswith("http")]
    assert "/manual/methods/" in own
    assert [target for target in own if viewer_client.head(target).status_code != 200] == []


def test_a_search_leads_to_the_heading_that_answers_it(viewer_client):
    page = viewer_client.get("/manual/", {"q": "saturated CT"}).text
    assert 'href="/manual/warnings/#saturation-and-ringing"' in page


@pytest.mark.parametrize(
    ("warning", "anchor"),
    [
        ("Port's clock is 3 h ahead of North's; the whole hours were removed.", "clocks"),
        ("North's phase B CT saturates.", "saturation-and-ringing"),
        ("Port's currents are reversed. Check the channels.", "polarity"),
    ],
)
def test_a_warning_links_to_its_subject(warning, anchor):
    assert f"/manual/warnings/#{anchor}" in manual_on(warning)
