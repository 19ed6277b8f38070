"""What users stored with a release opens whole. With --postgresql, the backup is restored there."""

from contextlib import ExitStack
from zipfile import ZipFile

import pytest

from tests.release.visit import Visitor
from tests.support.deployment import deployed, fetch
from tests.support.services import eventually, running_postgresql

# Sentences, which may be reworded.
WORDS = ("verdict", "text")


def pytest_generate_tests(metafunc):
    sources = ["backup"] if metafunc.config.getoption("postgresql") else ["store", "backup"]
    metafunc.parametrize("source", sources, scope="module")


@pytest.fixture(scope="module")
def pinned(release):
    return release.read("shown")


@pytest.fixture(scope="module")
def upgraded(request, release, source, tmp_path_factory):
    with ExitStack() as stack:
        postgresql = stack.enter_context(running_postgresql()) if request.config.getoption("postgresql") else None
        store = stack.enter_context(deployed(tmp_path_factory.mktemp(source), postgresql))
        if source == "store":
            with ZipFile(release.folder / "store.zip") as archive:
                archive.extractall(store.home)
        else:
            restored = store.run("restore", release.folder / "backup.zip")
            assert restored.returncode == 0, restored.stderr
        store.serve()
        yield store


@pytest.fixture(scope="module")
def visitor(upgraded, pinned):
    return Visitor(upgraded.client.url, pinned["token"], "alma")


def kept(now, then):
    """`now`, less the fields that are new since `then`."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: then[key] if key in WORDS else kept(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [kept(*pair) for pair in zip(now, then, strict=True)]
    return now


def test_every_line_event_result_file_and_export_is_as_it_was(visitor, pinned):
    for path, then in pinned["shown"].items():
        if "/figures/" not in path:
            assert kept(visitor.content(path), then) == then, path


def test_every_figure_is_on_its_page_and_drawn_from_the_same_data(visitor, pinned):
    figures = {path: series for path, series in pinned["shown"].items() if "/figures/" in path}
    pages = {path.partition("figures/")[0] for path in figures}
    assert {path for path in figures if "?" not in path} <= {f for page in pages for f in visitor.figures_of(page)}
    for path, series in figures.items():
        assert set(series) <= set(visitor.content(path)), path


def test_every_line_event_and_analysis_has_its_page(visitor, pinned):
    pages = {"lines": "lines", "events": "events", "uploads": "events", "analyses": "reports"}
    for kind, page in pages.items():
        for row in visitor.content(f"/api/{kind}/")["results"]:
            assert visitor.get(f"/{page}/{row['id']}/").status_code in (200, 302 if kind == "uploads" else 200)
    assert "Évora – Порт" in visitor.get("/").text


def test_the_accounts_sign_in_with_their_passwords_and_roles(upgraded, pinned):
    allowed = {"viewer": (403, 403), "engineer": (200, 403), "administrator": (200, 200)}
    for username, role in pinned["accounts"].items():
        user = Visitor(upgraded.client.url, None, username)
        assert user.signing_in.status_code == 302
        assert (user.get("/lines/new/").status_code, user.get("/accounts/").status_code) == allowed[role]


def test_a_share_link_still_opens_and_a_revoked_one_stays_shut(upgraded, pinned):
    assert fetch(upgraded.client.url + pinned["revoked_link"]).status_code == 404
    assert "Found by the crew" in fetch(upgraded.client.url + pinned["live_link"]).text


def test_what_was_queued_is_analysed(upgraded, release, visitor, pinned):
    def result():
        return visitor.content(f"/api/events/{pinned['queued_event']}/")["analysis"]["result"]

    assert eventually(result, 120, 0.5)["distance_km"] == pytest.approx(pinned["queued_km"], abs=0.5)
    # The sweep would mend a message that no worker knows, so the log must show that there was none.
    assert [task for task in release.surface["tasks"] if task in upgraded.server.output] == []
    assert set(release.surface["health"]) <= set(upgraded.client.health().json())
