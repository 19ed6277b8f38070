"""The sign-in link that the command line prints: whoever can read the data folder may sign in without a password."""

from datetime import timedelta
from itertools import count

from django.urls import reverse
from django.utils import timezone

from locator.documents import InputError
from webapp.accounts.models import Role, SignInLink, User

LINK_LIFETIME = timedelta(hours=1)
FIRST_USERNAME = "admin"


def new_sign_in_path(username: str | None = None) -> str:
    """The path of a link that signs in once, as the named account or else as the first administrator."""
    user = first_administrator() if username is None else _active_user(username)
    SignInLink.objects.filter(created_at__lt=timezone.now() - LINK_LIFETIME).delete()
    return reverse("accounts:link", args=[SignInLink.issue(user)])


def redeem(secret: str) -> User | None:
    """Spend a link, and return its account if the link was still good."""
    link = SignInLink.find(secret)
    if link is None:
        return None
    # Of two requests at once, only one deletes the row.
    deleted, _ = link.delete()
    return link.user if deleted and timezone.now() < link.created_at + LINK_LIFETIME else None


def first_administrator() -> User:
    """The oldest active administrator. A store that has none gets one, without a password."""
    if administrator := User.objects.administrators().first():
        return administrator
    names = (f"{FIRST_USERNAME}{number if number > 1 else ''}" for number in count(1))
    free_name = next(name for name in names if not User.objects.filter(username=name).exists())
    return User.objects.create_user(free_name, role=Role.ADMINISTRATOR)


def _active_user(username: str) -> User:
    user = User.objects.filter(username=User.normalize_username(username), is_active=True).first()
    if user is None:
        raise InputError(f"No active account is named {username!r}. Leave the name out to sign in as an administrator.")
    return user
