"""The sign-in link that the command line prints: whoever can read the data folder may sign in without a password."""

import secrets
from contextlib import suppress
from datetime import timedelta
from itertools import count
from pathlib import Path

from django.conf import settings
from django.db import OperationalError
from django.urls import reverse
from django.utils import timezone

from locator.documents import InputError
from webapp.accounts.models import Role, SignInLink, User, digest

LINK_LIFETIME = timedelta(hours=1)
FIRST_USERNAME = "admin"
FILE_PREFIX = "sign-in-link-"


def new_sign_in_path(username: str | None = None) -> str:
    """The path of a link that signs in once, as the named account or else as the first administrator."""
    user = first_administrator() if username is None else _active_user(username)
    try:
        SignInLink.objects.filter(created_at__lt=timezone.now() - LINK_LIFETIME).delete()
        secret = SignInLink.issue(user)
    except OperationalError:
        secret = _issue_as_file(user)
    return reverse("accounts:link", args=[secret])


def redeem(secret: str) -> User | None:
    """Spend a link, and return its account if the link was still good."""
    link = SignInLink.find(secret)
    if link is None:
        return _redeem_file(secret)
    spent = settings.HOME / f"{FILE_PREFIX}{link.digest}.spent"
    try:
        # Of two requests at once, only one deletes the row, or makes the file.
        is_first = not spent.exists() and link.delete()[0]
    except OperationalError:
        try:
            spent.touch(exist_ok=False)
            is_first = True
        except FileExistsError:
            is_first = False
    return link.user if is_first and timezone.now() < link.created_at + LINK_LIFETIME else None


def clear_expired_files() -> None:
    for file in settings.HOME.glob(f"{FILE_PREFIX}*"):
        with suppress(FileNotFoundError):
            if _has_expired(file):
                file.unlink()


def _issue_as_file(user: User) -> str:
    """For a database that has no room. An empty file needs none, and its name says all."""
    secret = secrets.token_urlsafe(32)
    try:
        (settings.HOME / f"{FILE_PREFIX}{digest(secret)}.{user.pk}").touch()
    except OSError as error:
        raise InputError(f"No sign-in link can be made ({error.strerror}). Sign in with a password.") from error
    return secret


def _redeem_file(secret: str) -> User | None:
    for file in settings.HOME.glob(f"{FILE_PREFIX}{digest(secret)}.[0-9]*"):
        with suppress(FileNotFoundError):
            has_expired = _has_expired(file)
            file.unlink()
            return None if has_expired else User.objects.filter(pk=int(file.suffix[1:]), is_active=True).first()
    return None


def _has_expired(file: Path) -> bool:
    return timezone.now().timestamp() - file.stat().st_mtime > LINK_LIFETIME.total_seconds()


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
