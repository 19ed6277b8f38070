"""Behind a proxy that does not pass the browser's Host on."""

import runpy
import sys

import pytest
from django.test import Client

from lines.models import create_line
from locator.documents import Line
from tests.webapp.api.samples import LINE, Api
from webapp.accounts.models import User

PUBLIC = "https://faultline.example.org"
PROXIES = {
    "by its address": {"Host": "127.0.0.1:8000"},
    "by an upstream's name": {"Host": "backend", "X-Forwarded-Proto": "https"},
}


@pytest.fixture(autouse=True)
def _public(settings, monkeypatch):
    monkeypatch.setenv("FAULTLINE_URL", "https://Faultline.example.org:443/")
    stated = runpy.run_path(sys.modules["webapp.settings"].__file__)
    for name in ("PUBLIC_URL", "ALLOWED_HOSTS", "CSRF_TRUSTED_ORIGINS", "SECURE_SSL_HOST", "SECURE_SSL_REDIRECT"):
        setattr(settings, name, stated[name])


@pytest.mark.parametrize("headers", PROXIES.values(), ids=PROXIES)
@pytest.mark.parametrize(("origin", "status"), [(PUBLIC, 302), ("https://elsewhere.example", 403)])
def test_one_signs_in_from_the_public_address_alone(db, headers, origin, status):
    User.objects.create_user("ada", "sea cable at dawn")
    browser = Client(enforce_csrf_checks=True, headers=headers | {"Origin": origin})
    token = browser.get("/accounts/sign-in/", secure=True).cookies["csrftoken"].value
    form = {"username": "ada", "password": "sea cable at dawn", "csrfmiddlewaretoken": token}

    assert browser.post("/accounts/sign-in/", form, secure=True).status_code == status


@pytest.mark.parametrize("headers", PROXIES.values(), ids=PROXIES)
def test_links_and_redirects_name_the_public_address(engineer, headers):
    for name in "abc":
        create_line(Line.parse(LINE | {"name": name}))

    page = Api(engineer).get("/api/lines/?page=2&page_size=1", secure=True, headers=headers).json()

    assert page["next"] == f"{PUBLIC}/api/lines/?page=3&page_size=1"
    assert page["previous"] == f"{PUBLIC}/api/lines/?page_size=1"
    assert Client().get("/lines/", headers=headers)["Location"] == f"{PUBLIC}/lines/"


def test_a_strange_name_that_came_through_no_proxy_is_still_refused(client):
    assert client.get("/", secure=True, headers={"Host": "elsewhere.example"}).status_code == 400
