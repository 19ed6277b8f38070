from contextlib import suppress
from typing import Any

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in
from django.db import OperationalError


class AccountsConfig(AppConfig):
    name = "webapp.accounts"

    def ready(self) -> None:
        user_logged_in.disconnect(dispatch_uid="update_last_login")
        user_logged_in.connect(_note_sign_in)


def _note_sign_in(**signal: Any) -> None:
    from django.contrib.auth.models import update_last_login

    with suppress(OperationalError):  # a full disk must not keep anyone out
        update_last_login(**signal)
