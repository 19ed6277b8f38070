import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from tests.support.web import signed_in
from tests.webapp.reports import samples
from webapp.accounts.models import Role, User
from webapp.analyses.models import Analysis
from webapp.reports.models import ShareLink

pytestmark = pytest.mark.django_db

PARTS = ["", "progress/", "figures/methods/", "figures/waveforms.fast/?from_us=0&to_us=9", "cursors/?apart_us=5"]
PARTS += ["report.json", "report.csv", "report.kml"]


@pytest.fixture
def link(engineer):
    return ShareLink.objects.create(analysis=samples.stored(notes="Private note"), created_by=engineer)


def test_sharing_twice_gives_one_unguessable_link_that_lasts_thirty_days(engineer_client):
    analysis = samples.stored()
    for _ in range(2):
        page = engineer_client.post(reverse("reports:share", args=[analysis.pk]), follow=True).text
    link = ShareLink.objects.get()
    assert re.search(r'value="http://testserver/r/[\w-]{32}/"', page)
    assert abs(link.expires_at - timezone.now() - timedelta(days=30)) < timedelta(minutes=5)


def test_a_link_is_given_at_the_servers_public_address(engineer_client, link, settings):
    settings.PUBLIC_URL = "https://faults.example.org"
    assert f"https://faults.example.org/r/{link.token}/" in engineer_client.get(reverse("reports:links")).text


def test_every_part_of_a_shared_report_opens_unindexed_uncached_and_with_no_referrer(client, link):
    for response in (client.get(link.get_absolute_url() + part) for part in PARTS):
        assert response.status_code == 200
        assert response["Referrer-Policy"] == "no-referrer"
        assert "noindex" in response["X-Robots-Tag"]
        assert "no-store" in response["Cache-Control"]
        assert not response.cookies


def test_a_shared_report_leads_nowhere_else_even_for_someone_signed_in(engineer_client, link):
    page = engineer_client.get(link.get_absolute_url()).text
    paths = re.findall(r'="(/[^"]*)"', page)
    assert len(paths) > 10
    assert [path for path in paths if not path.startswith((link.get_absolute_url(), "/static/"))] == []
    for private in ("<form", "Private note", str(link.analysis.pk), str(link.analysis.event.pk)):
        assert private not in page
    assert engineer_client.get(f"{link.get_absolute_url()}files/1/").status_code == 404


@pytest.mark.parametrize("field", ["expires_at", "revoked_at"])
def test_an_expired_or_revoked_link_is_like_one_that_never_was(client, link, field):
    ShareLink.objects.update(**{field: timezone.now()})
    responses = [client.get(link.get_absolute_url() + part) for part in PARTS]
    assert {(response.status_code, response.text) for response in responses} == {(404, client.get("/r/none/").text)}


def test_a_shared_report_says_when_a_later_analysis_exists(client, link):
    assert "analysed again" not in client.get(link.get_absolute_url()).text
    later = Analysis.objects.create(event=link.analysis.event, number=2, document=link.analysis.document)
    page = client.get(link.get_absolute_url()).text
    assert "analysed again" in page
    assert str(later.pk) not in page


def test_the_owner_sets_the_expiry_but_cannot_revive_a_dead_link(engineer_client, link):
    url = reverse("reports:expire", args=[link.pk])
    engineer_client.post(url, {"days": 1})
    assert timedelta(hours=23) < ShareLink.objects.get().expires_at - timezone.now() < timedelta(hours=25)
    engineer_client.post(url, {"days": 0})
    assert ShareLink.objects.get().expires_at is None
    ShareLink.objects.update(expires_at=timezone.now())
    assert "has expired" in engineer_client.post(url, {"days": 7}, follow=True).text
    assert not ShareLink.objects.live().exists()


def test_only_its_owner_and_administrators_see_and_revoke_a_link(engineer_client, administrator_client, link):
    colleague = signed_in(User.objects.create_user("colleague", role=Role.ENGINEER))
    listing, revoke = reverse("reports:links"), reverse("reports:revoke", args=[link.pk])
    seen = [link.token in each.get(listing).text for each in (engineer_client, administrator_client, colleague)]
    assert seen == [True, True, False]
    assert link.token not in colleague.get(link.analysis.get_absolute_url()).text
    assert colleague.post(revoke).status_code == 404
    assert link.token not in engineer_client.post(revoke, follow=True).text
    assert not ShareLink.objects.live().exists()


def test_the_list_of_links_makes_as_many_queries_for_sixty_as_for_one(engineer_client, link):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            engineer_client.get(reverse("reports:links"))
        return len(captured)

    for_one = queries()
    ShareLink.objects.bulk_create(ShareLink(analysis=link.analysis, created_by=link.created_by) for _ in range(59))
    assert queries() == for_one
