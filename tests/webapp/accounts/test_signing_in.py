from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client

from tests.support.web import signed_in
from webapp.accounts.links import new_sign_in_path
from webapp.accounts.models import User

PASSWORD = "sea cable at dawn"
NEW = {"new_password1": "overhead at dusk", "new_password2": "overhead at dusk"}


@pytest.fixture
def ada(db):
    return User.objects.create_user("ada", PASSWORD)


def sign_in(username, password, address="127.0.0.1", **headers):
    form = {"username": username, "password": password}
    return Client().post("/accounts/sign-in/", form, REMOTE_ADDR=address, headers=headers).status_code


def test_the_name_may_be_typed_in_any_case(ada):
    assert sign_in("Ada", PASSWORD) == 302


@pytest.mark.parametrize(("wanted", "reached"), [("/lines/", "/lines/"), ("https://elsewhere.example/", "/")])
def test_sign_in_goes_on_only_to_a_page_of_this_server(client, ada, wanted, reached):
    assert client.post("/accounts/sign-in/", {"username": "ada", "password": PASSWORD, "next": wanted}).url == reached


def test_five_wrong_passwords_stop_even_the_right_one_for_a_quarter_of_an_hour(ada):
    assert [sign_in(name, "wrong") for name in ("ada", "Ada", "ADA", "aDa", "adA")] == [200, 200, 200, 200, 429]
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=14))
    assert sign_in("ada", PASSWORD) == 429
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=2))
    assert sign_in("ada", PASSWORD) == 302


def test_the_pause_spares_the_same_name_elsewhere_and_a_colleague_here(ada):
    User.objects.create_user("bo", PASSWORD)
    for _ in range(5):
        sign_in("ada", "wrong")
    assert sign_in("ada", PASSWORD, address="127.0.0.2") == 302
    assert sign_in("bo", PASSWORD) == 302


def test_a_client_cannot_state_its_own_address(ada):
    codes = [sign_in("ada", "wrong", x_forwarded_for=f"127.0.1.{number}") for number in range(5)]
    assert codes[-1] == 429


def test_fifty_wrong_passwords_over_many_names_pause_the_address(ada):
    for number in range(50):
        sign_in(f"name{number}", "wrong")
    assert sign_in("ada", PASSWORD) == 429
    assert sign_in("ada", PASSWORD, address="127.0.0.2") == 302


def test_a_mistyped_password_is_not_stored(ada):
    sign_in("ada", "sea cable at dwan")
    (attempt,) = AccessAttempt.objects.values()
    assert "dwan" not in str(attempt)


def test_a_link_or_a_new_password_ends_the_pause(ada, administrator_client, client):
    for _ in range(5):
        sign_in("ada", "wrong")
    assert client.get(new_sign_in_path("ada")).status_code == 302
    for _ in range(5):
        sign_in("ada", "wrong")
    administrator_client.post(f"/accounts/{ada.pk}/password/", NEW)
    assert sign_in("ada", "overhead at dusk") == 302


def test_someone_who_came_by_link_sets_a_password_without_the_old_one_once(client, ada):
    client.get(new_sign_in_path("ada"))
    assert client.post("/accounts/password/", NEW).status_code == 302
    assert sign_in("ada", "overhead at dusk") == 302
    assert "old_password" in client.get("/accounts/password/").text


def test_changing_a_password_takes_the_old_one_and_signs_other_browsers_out(ada):
    here, elsewhere = signed_in(ada), signed_in(ada)
    assert here.post("/accounts/password/", NEW | {"old_password": "wrong"}).status_code == 200
    assert here.post("/accounts/password/", NEW | {"old_password": PASSWORD}).status_code == 302
    assert [each.get("/accounts/tokens/").status_code for each in (here, elsewhere)] == [200, 302]


def test_the_sign_in_page_tells_a_laptop_user_how_to_get_a_link(client, db):
    assert "faultline sign-in-link" in client.get("/accounts/sign-in/").text
