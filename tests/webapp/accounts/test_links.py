from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from locator.documents.errors import InputError
from webapp.accounts.links import new_sign_in_path
from webapp.accounts.models import Role, SignInLink, User

pytestmark = pytest.mark.django_db


def signs_in_as(path):
    client = Client()
    client.get(path)
    user_id = client.session.get("_auth_user_id")
    return user_id and User.objects.get(pk=user_id).username


def test_the_first_link_makes_one_administrator_without_a_password():
    assert [signs_in_as(new_sign_in_path()) for _ in range(2)] == ["admin", "admin"]
    (user,) = User.objects.all()
    assert (user.role, user.has_usable_password()) == ("administrator", False)


def test_a_link_works_once_and_then_says_how_to_get_another(client):
    path = new_sign_in_path()
    assert signs_in_as(path) == "admin"
    assert signs_in_as(path) is None
    assert "faultline sign-in-link" in client.get(path).text


def test_a_spent_link_takes_a_signed_in_browser_to_the_home_page(client):
    path = new_sign_in_path()
    assert [client.get(path).url for _ in range(2)] == ["/", "/"]


@pytest.mark.parametrize(("minutes", "name"), [(59, "admin"), (61, None)])
def test_a_link_lasts_an_hour(minutes, name):
    path = new_sign_in_path()
    SignInLink.objects.update(created_at=timezone.now() - timedelta(minutes=minutes))
    assert signs_in_as(path) == name


def test_neither_a_head_request_nor_a_newer_link_spends_a_link(client):
    path = new_sign_in_path()
    client.head(path)
    new_sign_in_path()
    assert signs_in_as(path) == "admin"


def test_the_database_does_not_hold_the_link():
    secret = new_sign_in_path().split("/")[-2]
    assert len(secret) >= 43
    assert secret not in str(list(SignInLink.objects.values()))


def test_a_link_for_a_named_account_dies_with_the_account(viewer):
    assert signs_in_as(new_sign_in_path("Viewer")) == "viewer"
    path = new_sign_in_path("viewer")
    viewer.set_access(role=Role.VIEWER, is_active=False)
    assert signs_in_as(path) is None
    with pytest.raises(InputError, match="No active account is named 'viewer'"):
        new_sign_in_path("viewer")


def test_an_ordinary_account_named_admin_is_not_promoted():
    ordinary = User.objects.create_user("admin")
    assert signs_in_as(new_sign_in_path()) == "admin2"
    ordinary.refresh_from_db()
    assert ordinary.role == "viewer"
