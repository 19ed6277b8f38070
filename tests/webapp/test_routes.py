"""Walks every route with every method, as every kind of visitor. A new route fails until it is listed here."""

import re
from copy import deepcopy
from enum import IntEnum

import pytest
from django.db import connection, reset_queries, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from locator.simulation import Fault
from tests.support.inbox import Inbox, new_line
from tests.support.web import signed_in
from tests.webapp.api.samples import LINE, Api, as_file, as_files, recorded
from webapp.accounts.links import new_sign_in_path
from webapp.accounts.models import ApiToken, Role, User
from webapp.inbox.models import Record
from webapp.notices.models import Kind, Recipient
from webapp.reports.models import ShareLink


class Rank(IntEnum):
    STRANGER = 0
    LINK_HOLDER = 1
    VIEWER = 2
    ENGINEER = 3
    ADMINISTRATOR = 4
    NOBODY = 5


STRANGER, LINK_HOLDER, VIEWER, ENGINEER, ADMINISTRATOR, NOBODY = Rank
METHODS = ("GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE")
SAFE = ("GET", "HEAD", "OPTIONS")


def routes(names, **least):
    return dict.fromkeys(names.split(), least)


# The least rank that may use each method. Any other method is for nobody, except that HEAD may follow GET.
ACCESS = {
    **routes("health accounts:link", GET=STRANGER),
    **routes("accounts:login", GET=STRANGER, POST=STRANGER),
    **routes("accounts:logout", POST=STRANGER),
    **routes("accounts:password accounts:tokens", GET=VIEWER, POST=VIEWER),
    **routes("accounts:revoke-token", POST=VIEWER),
    **routes("accounts:list", GET=ADMINISTRATOR),
    **routes("accounts:create accounts:edit accounts:reset-password", GET=ADMINISTRATOR, POST=ADMINISTRATOR),
    #
    **routes("lines:list lines:detail lines:export lines:towers-csv", GET=VIEWER),
    **routes("lines:create lines:import lines:edit lines:duplicate", GET=ENGINEER, POST=ENGINEER),
    **routes("lines:delete lines:towers", GET=ENGINEER, POST=ENGINEER),
    **routes("lines:preview lines:paste lines:reverse learning:decide", POST=ENGINEER),
    #
    **routes("events:home events:detail", GET=VIEWER),
    **routes("events:typed events:simulate events:evidence events:delete", GET=ENGINEER, POST=ENGINEER),
    **routes("events:upload events:files events:finding events:again events:velocity retry", POST=ENGINEER),
    #
    **routes("reports:shared reports:shared-progress reports:shared-figure reports:shared-cursors", GET=LINK_HOLDER),
    **routes("reports:shared-json reports:shared-csv reports:shared-kml reports:shared-crew", GET=LINK_HOLDER),
    **routes("reports:detail reports:progress reports:figure reports:cursors", GET=VIEWER),
    **routes("reports:json reports:csv reports:kml reports:crew reports:file reports:links", GET=VIEWER),
    **routes("reports:move reports:undo reports:share reports:expire reports:revoke", POST=ENGINEER),
    #
    **routes("reports:shared-viewer reports:shared-viewer-data", GET=LINK_HOLDER),
    **routes("reports:viewer reports:viewer-data viewer:start viewer:event viewer:data", GET=VIEWER),
    **routes("viewer:upload", POST=ENGINEER),
    **routes("manual:front manual:page manual:image", GET=VIEWER),
    #
    **routes("lines:network-csv lines:network-xlsx inbox:desk inbox:recorders inbox:aside", GET=VIEWER),
    **routes("lines:network inbox:place inbox:regroup", GET=ENGINEER, POST=ENGINEER),
    **routes("inbox:dismiss inbox:upload inbox:again inbox:analyse", POST=ENGINEER),
    **routes("notices:home", GET=VIEWER, POST=VIEWER),
    **routes("notices:test notices:delete notices:again", POST=VIEWER),
    **routes("notices:create notices:edit", GET=ADMINISTRATOR, POST=ADMINISTRATOR),
    **routes("notices:policy", POST=ADMINISTRATOR),
    #
    **routes("api:arrival-list", GET=VIEWER, POST=ENGINEER),
    **routes("api:arrival-detail", GET=VIEWER),
    **routes("api:reference api:schema", GET=VIEWER),
    **routes("api:line-list api:upload-list api:event-list api:share-link-list", GET=VIEWER, POST=ENGINEER),
    **routes("api:line-detail", GET=VIEWER, PUT=ENGINEER, DELETE=ENGINEER),
    **routes("api:line-learning", GET=VIEWER, POST=ENGINEER, PATCH=ENGINEER),
    **routes("api:event-detail", GET=VIEWER, PUT=ENGINEER, PATCH=ENGINEER, DELETE=ENGINEER),
    **routes("api:upload-detail api:share-link-detail", GET=VIEWER, DELETE=ENGINEER),
    **routes("api:analysis-list api:analysis-detail api:analysis-result api:analysis-document", GET=VIEWER),
    **routes("api:analysis-file", GET=VIEWER),
    **routes("api:analysis-retry", POST=ENGINEER),
    **routes("api:unknown"),
}
# What a route's `pk` stands for, by the first of these that its pattern starts with.
OWNERS = {
    "accounts/tokens/": "token",
    "accounts/": "account",
    "lines/": "line",
    "events/": "event",
    "analyses/": "analysis",
    "reports/": "analysis",
    "links/": "link",
    "desk/arrivals/": "arrival",
    "desk/records/": "record",
    "messages/recipients/": "recipient",
    "messages/log/": "message",
    "api/inbox/": "arrival",
    "api/lines/": "line",
    "api/uploads/": "upload",
    "api/events/": "event",
    "api/analyses/": "analysis",
    "api/share-links/": "link",
}


def discover(resolver, prefix="", namespace=""):
    """Each route's name and whole pattern."""
    for entry in resolver.url_patterns:
        pattern = prefix + str(entry.pattern)
        if isinstance(entry, URLResolver):
            yield from discover(entry, pattern, f"{entry.namespace}:" if entry.namespace else namespace)
        else:
            yield f"{namespace}{entry.name}", pattern


class Visitor:
    """Each request starts from the same cookies and the same database."""

    def __init__(self, label, rank, client, world, owner):
        self.label, self.rank, self.client = label, rank, client
        self.cookies = deepcopy(client.cookies)
        link = ShareLink.objects.create(analysis_id=world["analysis"], created_by=owner)
        ApiToken.issue(owner, name=label)
        self.keys = world | {"link": link.pk, "token": owner.apitokens.get(name=label).pk}
        recipient, _ = Recipient.objects.get_or_create(user=owner)
        self.keys |= {"recipient": recipient.pk, "message": recipient.messages.create(kind=Kind.TEST).pk}
        self.arguments = world["arguments"] | {"token": link.token if rank >= LINK_HOLDER else "guessed"}

    def path(self, name, pattern):
        pk = next((self.keys[key] for start, key in OWNERS.items() if pattern.startswith(start)), None)
        arguments = self.arguments | {"pk": pk}
        return reverse(name, kwargs={key: arguments[key] for key in re.findall(r"(\w+)>", pattern)})

    def request(self, method, path):
        """The response, and the statements that changed the database."""
        self.client.cookies = deepcopy(self.cookies)
        reset_queries()  # a full log would hide the new ones
        with transaction.atomic(), CaptureQueriesContext(connection) as queries:
            response = self.client.generic(method, path)
            if response.streaming:
                response.getvalue()
            transaction.set_rollback(True)
        writes = [each["sql"] for each in queries if each["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]
        return response, [sql for sql in writes if "last_used_at" not in sql]


@pytest.fixture
def world(engineer, work, tmp_path, monkeypatch):
    """One of everything, so that a route that lets a visitor in answers with something other than 404."""
    api = Api(engineer)
    towers = [{"name": str(km), "at_km": km, "latitude": 50, "longitude": km / 70} for km in (0, 60)]
    line = as_file("line.json", LINE | {"towers": towers})
    event = api.post("/api/events/", {"line": line, "files": as_files(recorded())}).json()
    work()
    monkeypatch.setenv("FAULTLINE_INBOX", str(tmp_path / "inbox"))
    inbox = Inbox(tmp_path / "inbox")
    inbox.drop(Fault(20), new_line().parsed().stations[0].name)
    inbox.settle()
    record = Record.objects.get()
    return {
        "arrival": record.arrival_id,
        "record": record.pk,
        "account": User.objects.create_user("someone").pk,
        "line": event["line"],
        "event": event["id"],
        "analysis": event["analysis"]["id"],
        "upload": api.post("/api/uploads/", {"files": as_files(recorded())}).json()["id"],
        "arguments": {
            "secret": new_sign_in_path("someone").split("/")[-2],
            "sha256": event["files"][0]["sha256"],
            "name": "methods",
            "part": "description",
            "topic": "lines",
            "picture": "report.png",
            "scope_key": "fast",
            "number": 1,
            "recording": 0,
            "rest": "nothing",
        },
    }


@pytest.fixture
def visitors(world, viewer, engineer, administrator):
    former = User.objects.create_user("former", role=Role.ADMINISTRATOR)
    browsers = [
        Visitor("a stranger", STRANGER, Client(), world, engineer),
        Visitor("a link's holder", LINK_HOLDER, Client(), world, engineer),
        Visitor("a deactivated administrator", STRANGER, signed_in(former), world, former),
    ]
    programs = [Visitor("a deactivated administrator's token", STRANGER, Api(former), world, former)]
    former.set_access(role=former.role, is_active=False)
    for user in (viewer, engineer, administrator):
        browsers.append(Visitor(user.role, Rank[user.role.upper()], signed_in(user), world, user))
        programs.append(Visitor(f"{user.role}'s token", Rank[user.role.upper()], Api(user), world, user))
    # Whatever a shared page leaves in a browser must open nothing else.
    holder = browsers[1]
    holder.client.get(reverse("reports:shared", args=[holder.arguments["token"]]))
    holder.cookies = deepcopy(holder.client.cookies)
    return browsers, programs


def is_refused(response):
    return response.status_code in (401, 403, 404, 405) or "/sign-in/?next=" in response.get("Location", "")


def mistakes(visitor, name, pattern, method):
    rule = ACCESS[name]
    allowed = visitor.rank >= rule.get("GET" if method == "HEAD" else method, NOBODY)
    response, writes = visitor.request(method, visitor.path(name, pattern))
    if response.status_code >= 500 and name != "health":
        yield f"fails with {response.status_code}"
    if not allowed and not is_refused(response):
        yield f"is let in with {response.status_code}"
    if allowed and is_refused(response) and method != "HEAD":
        yield f"is refused with {response.status_code}"
    if writes and (not allowed or (method in SAFE and name != "accounts:link")):
        yield f"changes the database: {writes[0][:80]}"
    if "script-src 'self'" not in response.get("Content-Security-Policy", "").split("; "):
        yield "gets no policy against foreign and inline scripts"
    is_shared_page = name.startswith("reports:shared") and method == "GET"
    if is_shared_page and (response["Referrer-Policy"], response["X-Robots-Tag"][:7]) != ("no-referrer", "noindex"):
        yield "gets a page that may be indexed, or that sends a referrer"


def test_every_route_is_listed_once():
    assert sorted(name for name, _ in discover(get_resolver())) == sorted(ACCESS)


def test_every_route_lets_in_those_it_is_for_and_nobody_else(visitors):
    browsers, programs = visitors
    found = [
        f"{method} {name}: {visitor.label} {mistake}"
        for name, pattern in discover(get_resolver())
        for visitor in browsers + (programs if name.startswith("api:") and name != "api:reference" else [])
        for method in METHODS
        for mistake in mistakes(visitor, name, pattern, method)
    ]
    assert not found, "\n".join(found)


def test_another_site_cannot_make_a_signed_in_browser_change_anything(world, administrator):
    client = Client(enforce_csrf_checks=True)
    client.cookies = signed_in(administrator).cookies
    visitor = Visitor("a form on another site", ADMINISTRATOR, client, world, administrator)
    accepted = [
        (method, name)
        for name, pattern in discover(get_resolver())
        for method in ACCESS[name]
        if method not in SAFE and visitor.request(method, visitor.path(name, pattern))[0].status_code != 403
    ]
    assert accepted == []
