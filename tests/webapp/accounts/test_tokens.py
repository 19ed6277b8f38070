import hashlib

import pytest
from django.test import Client

from tests.support.web import signed_in
from webapp.accounts.models import ApiToken


def call(secret, scheme="Bearer"):
    return Client().get("/api/lines/", headers={"Authorization": f"{scheme} {secret}"}).status_code


def test_a_token_is_shown_once_and_stored_as_its_hash(viewer_client):
    response = viewer_client.post("/accounts/tokens/", {"name": "Gateway"})
    secret = response.context["secret"]
    assert secret in response.text
    assert "no-store" in response["Cache-Control"]
    assert secret not in viewer_client.get("/accounts/tokens/").text
    (row,) = ApiToken.objects.values()
    assert secret not in str(row)
    assert row["digest"] == hashlib.sha256(secret.encode()).hexdigest()
    assert (call(secret), call(secret, "Token"), call(row["digest"])) == (200, 200, 401)


def test_reloading_the_page_makes_no_second_token(viewer_client):
    for _ in range(2):
        viewer_client.post("/accounts/tokens/", {"name": "Gateway"})
    assert ApiToken.objects.count() == 1


@pytest.mark.parametrize(("revoker", "afterwards"), [("viewer", 401), ("administrator", 401), ("engineer", 200)])
def test_only_its_owner_or_an_administrator_revokes_a_token(request, viewer, revoker, afterwards):
    secret = ApiToken.issue(viewer, name="Gateway")
    signed_in(request.getfixturevalue(revoker)).post(f"/accounts/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert call(secret) == afterwards


def test_an_inactive_account_has_no_working_token(viewer):
    secret = ApiToken.issue(viewer, name="Gateway")
    viewer.set_access(role=viewer.role, is_active=False)
    assert call(secret) == 401


def test_use_is_noted_without_a_write_for_every_call(viewer):
    secret = ApiToken.issue(viewer, name="Gateway")
    call(secret)
    first_use = ApiToken.objects.get().last_used_at
    call(secret)
    assert first_use is not None
    assert ApiToken.objects.get().last_used_at == first_use


def test_a_token_opens_no_page(client, administrator):
    headers = {"Authorization": f"Bearer {ApiToken.issue(administrator, name='Gateway')}"}
    assert client.get("/accounts/", headers=headers).url.startswith("/accounts/sign-in/")
