import pytest

from tests.support.web import signed_in
from webapp.accounts.models import Role, User

NEW_ACCOUNT = {"username": "Ada", "role": "viewer", "password1": "sea cable at dawn", "password2": "sea cable at dawn"}


@pytest.mark.parametrize(
    ("permission", "roles"),
    [
        ("lines.view_line", {"viewer", "engineer", "administrator"}),
        ("lines.change_line", {"engineer", "administrator"}),
        ("accounts.view_user", {"administrator"}),
    ],
)
def test_permissions_follow_from_the_role_of_an_active_account(permission, roles):
    assert {role for role in Role.values if User(role=role).has_perm(permission)} == roles
    assert not User(role=Role.ADMINISTRATOR, is_active=False).has_perm(permission)


def test_an_administrator_creates_an_account(administrator_client):
    administrator_client.post("/accounts/new/", NEW_ACCOUNT)
    ada = User.objects.get(username="ada")
    assert ada.role == "viewer"
    assert ada.check_password("sea cable at dawn")


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"username": "ADMINISTRATOR"}, "username"),
        ({"username": "<b>"}, "username"),
        ({"role": "owner"}, "role"),
        ({"password1": "password123", "password2": "password123"}, "password2"),
        ({"password2": "something else"}, "password2"),
    ],
)
def test_a_bad_account_is_refused_at_its_field(administrator_client, change, field):
    response = administrator_client.post("/accounts/new/", NEW_ACCOUNT | change)
    assert list(response.context["form"].errors) == [field]
    assert User.objects.count() == 1


def test_a_new_role_and_a_deactivation_reach_a_browser_that_is_signed_in(administrator_client, viewer):
    browser = signed_in(viewer)
    administrator_client.post(f"/accounts/{viewer.pk}/", {"role": "administrator", "is_active": "on"})
    assert browser.get("/accounts/").status_code == 200
    administrator_client.post(f"/accounts/{viewer.pk}/", {"role": "administrator"})
    assert browser.get("/accounts/").url.startswith("/accounts/sign-in/")


@pytest.mark.parametrize("change", [{"role": "engineer", "is_active": "on"}, {"role": "administrator"}])
def test_the_last_active_administrator_stays_one(administrator_client, administrator, change):
    other = User.objects.create(username="other", role=Role.ADMINISTRATOR, is_active=False)
    assert "only active administrator" in administrator_client.post(f"/accounts/{administrator.pk}/", change).text
    assert list(User.objects.administrators()) == [administrator]

    other.set_access(role=Role.ADMINISTRATOR, is_active=True)
    administrator_client.post(f"/accounts/{administrator.pk}/", change)
    assert list(User.objects.administrators()) == [other]


def test_an_administrator_needs_the_old_password_for_their_own(administrator_client, administrator):
    form = {"new_password1": "overhead at dusk", "new_password2": "overhead at dusk"}
    assert administrator_client.post(f"/accounts/{administrator.pk}/password/", form).url == "/accounts/password/"
    administrator.refresh_from_db()
    assert not administrator.check_password("overhead at dusk")
