import hashlib
from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from tests.webapp.api.samples import FAULT_KM, Api, as_files, recorded
from webapp.analyses.models import Analysis


@pytest.fixture
def analysis_id(api):
    return api.typed_event()["analysis"]["id"]


def test_the_result_document_is_there_once_the_analysis_is_done(api, analysis_id, work):
    assert api.get(f"/api/analyses/{analysis_id}/result/").status_code == 409
    work()
    result = api.get(f"/api/analyses/{analysis_id}/result/").json()
    assert (result["status"], result["distance_km"]) == ("located", pytest.approx(FAULT_KM, abs=0.01))


def test_a_failed_analysis_gives_its_reason_and_can_be_retried(api, analysis_id):
    Analysis.objects.update(state="failed", error="It ran out of memory.")
    assert "It ran out of memory." in api.get(f"/api/analyses/{analysis_id}/result/").json()["detail"]
    assert api.post(f"/api/analyses/{analysis_id}/retry/").json()["state"] == "queued"


def test_an_analysis_gives_its_own_files_unchanged_and_no_others(api, line_id, analysis_id):
    with_files = api.post("/api/events/", {"line": line_id, "files": as_files(recorded())}).json()["analysis"]["id"]
    for content in recorded().values():
        sha256 = hashlib.sha256(content).hexdigest()
        assert api.get(f"/api/analyses/{with_files}/files/{sha256}/").getvalue() == content
        assert api.get(f"/api/analyses/{analysis_id}/files/{sha256}/").status_code == 404


def test_a_share_link_opens_for_a_stranger_until_it_is_revoked(api, analysis_id, client):
    first, second = (api.send("/api/share-links/", {"analysis": analysis_id}) for _ in range(2))
    assert (first.status_code, second.status_code, second.json()) == (201, 200, first.json())
    link = first.json()
    assert round((datetime.fromisoformat(link["expires_at"]) - timezone.now()) / timedelta(days=1)) == 30
    assert client.get(link["url"]).status_code == 200
    assert api.delete(f"/api/share-links/{link['id']}/").status_code == 204
    assert client.get(link["url"]).status_code == 404
    assert api.get("/api/share-links/").json()["count"] == 0


def test_a_share_link_expires_when_asked_but_not_in_the_past(api, analysis_id):
    def share(expires_at):
        return api.send("/api/share-links/", {"analysis": analysis_id, "expires_at": expires_at})

    assert share("2001-01-01T00:00:00Z").status_code == 400
    assert share("2099-01-01T20:00:00+20:00").json()["expires_at"] == "2099-01-01T00:00:00Z"
    assert share(None).json()["expires_at"] is None


def test_only_its_owner_and_an_administrator_see_a_share_link(api, analysis_id, viewer, administrator):
    link = api.send("/api/share-links/", {"analysis": analysis_id}).json()
    for user, count, code in ((viewer, 0, 404), (administrator, 1, 200)):
        assert Api(user).get("/api/share-links/").json()["count"] == count
        assert Api(user).get(f"/api/share-links/{link['id']}/").status_code == code
