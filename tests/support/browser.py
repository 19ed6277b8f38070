"""Fixtures for tests in the system's Chromium. A page fails its test on a console error or a foreign request."""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from django.contrib.staticfiles.handlers import StaticFilesHandlerMixin

from tests.support.needs import missing
from tests.support.web import signed_in

PATIENCE_MS = 60_000
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
# The address bar's pop-ups cost a second for each new window. This list replaces Playwright's, so it repeats some.
UNWANTED_FEATURES = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,AimEnabled,AvoidUnnecessaryBeforeUnloadCheckSync,"
    "DestroyProfileOnBrowserClose,HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,LensOverlay,MediaRouter,"
    "NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch"
)
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"),
    f"--disable-features={UNWANTED_FEATURES}",
]


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    program = os.environ.get("FAULTLINE_TEST_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not program:
        missing("needs Chromium: install it (apt install chromium), or set FAULTLINE_TEST_CHROMIUM to Chrome or Edge")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser, live_server, transactional_db, settings, monkeypatch):
    """Opens a page in a browser of its own, signed in as `user` if one is given.

    `page.problems` lists what will fail the test. A test that provokes an error checks that list and clears it.
    """
    # The test server would answer for scripts itself, ahead of the product's middleware and its addresses.
    monkeypatch.setattr(StaticFilesHandlerMixin, "_should_handle", lambda self, path: False)
    pages = []

    def open_one(user=None, *, width=1440, height=900, **options):
        context = browser.new_context(base_url=live_server.url, viewport={"width": width, "height": height}, **options)
        context.set_default_timeout(PATIENCE_MS)
        if user:
            name = settings.SESSION_COOKIE_NAME
            context.add_cookies([{"name": name, "value": signed_in(user).cookies[name].value, "url": live_server.url}])
        pages.append(watched(context.new_page(), live_server.url))
        return pages[-1]

    yield open_one
    for page in pages:
        page.context.close()
    assert [problem for page in pages for problem in page.problems] == []


@pytest.fixture
def page(open_page, engineer):
    return open_page(engineer)


def watched(page, own_url):
    def on_console(message):
        if message.type == "error":
            page.problems.append(f"console: {message.text} ({message.location['url']})")

    def on_request(request):
        url = urlsplit(request.url)
        if url.scheme not in ("data", "blob") and url.netloc != urlsplit(own_url).netloc:
            page.problems.append(f"request to another host: {request.url}")

    page.problems = []
    page.on("console", on_console)
    page.on("pageerror", lambda error: page.problems.append(f"script: {error}"))
    page.on("request", on_request)
    return page


@pytest.fixture
def check_accessibility():
    """Asserts that axe finds nothing serious on a page as it now stands."""
    from axe_playwright_python.sync_playwright import Axe

    def check(page):
        serious = [
            (violation["id"], [(node["target"], node["failureSummary"]) for node in violation["nodes"]])
            for violation in Axe().run(page).response["violations"]
            if violation["impact"] in ("serious", "critical")
        ]
        assert serious == []

    return check
