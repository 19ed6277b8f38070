"""A program written against a release keeps working."""

import os
import subprocess
import sys
import tomllib
from pkgutil import resolve_name

import pytest
from django.core.files.storage import Storage

from tests.release import schemas, surface
from tests.support.deployment import ROOT


@pytest.fixture(scope="module")
def offered():
    return surface.surface()


@pytest.mark.parametrize("kind", ["flags", "routes", "settings", "migrations", "names"])
def test_all_that_a_release_offered_is_still_offered(release, offered, kind):
    assert release.surface[kind]
    assert sorted(set(release.surface[kind]) - set(offered[kind])) == []


def test_a_released_call_still_fits_its_function(release):
    signatures = surface.signatures()
    for name, then in release.surface["signatures"].items():
        kept, added = signatures[name][: len(then)], signatures[name][len(then) :]
        assert [parameter[:2] for parameter in kept] == [parameter[:2] for parameter in then], name
        assert all(now[2] for now, was in zip(kept, then, strict=True) if was[2]), name
        assert all(optional or kind.startswith("VAR_") for _, kind, optional in added), name


@pytest.mark.parametrize("name", surface.DOCUMENTS)
def test_a_document_keeps_its_fields_and_asks_for_no_more(release, name):
    then, now = (
        set(schemas.statements(each[name], each[name], name))
        for each in (release.read("documents"), surface.document_schemas())
    )
    assert schemas.lost(then, now) == []
    assert schemas.newly_demanded(then, now) == []


def test_the_api_keeps_its_calls_and_fields_and_asks_for_no_more(release, viewer_client):
    sent_then, got_then = schemas.api_statements(release.read("openapi"))
    sent, got = schemas.api_statements(viewer_client.get("/api/schema/?format=json").json())
    assert schemas.lost(sent_then, sent) == []
    assert schemas.newly_demanded(sent_then, sent) == []
    assert schemas.lost(got_then, got) == []


def test_a_removed_field_a_new_demand_and_a_tighter_bound_are_noticed():
    def of(schema):
        return set(schemas.statements(schema, schema, ""))

    then = of({"properties": {"a": {"$ref": "#/$defs/A"}, "b": {}}, "$defs": {"A": {"maximum": 5, "minimum": 1}}})
    now = of({"properties": {"a": {"maximum": 4, "minimum": 0}, "c": {"required": ["d"]}}, "required": ["c"]})
    assert schemas.lost(then, now) == [(".b", "exists", True)]
    assert schemas.newly_demanded(then, now) == [("", "requires", "c"), (".a", "maximum", 4)]


def test_the_names_that_operators_type_still_lead_somewhere():
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["scripts"]
    assert callable(resolve_name(scripts["faultline"]))
    assert issubclass(resolve_name("webapp.storage.DurableStorage"), Storage)
    assert callable(resolve_name("webapp.wsgi:application"))
    assert os.access(ROOT / "run", os.X_OK)
    assert (ROOT / "manage.py").exists()


def test_the_manuals_deployment_check_finds_nothing():
    command = [sys.executable, "-m", "django", "check", "--deploy", "--settings", "webapp.settings"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DJANGO_")}
    environment["FAULTLINE_URL"] = "https://faultline.example.org"
    checked = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert "no issues" in checked.stdout, checked.stderr
