"""Sessions in the database. One that the database has no room for lives in this process, until it ends."""

from typing import Any

from django.conf import settings
from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError
from django.core.cache import cache
from django.db import OperationalError

# Stands for a session whose row could not be deleted.
ENDED = "ended"


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        held: dict[str, Any] | str | None = cache.get(_key(self.session_key))
        if isinstance(held, str):
            self._session_key = None
            return {}
        return super().load() if held is None else held

    def save(self, must_create: bool = False) -> None:
        held = cache.get(_key(self.session_key))
        if held == ENDED:
            raise UpdateError
        if held is None:
            try:
                return super().save(must_create)
            except (OperationalError, UpdateError) as error:
                # Django reports any failed update as a session that was deleted meanwhile.
                if isinstance(error, UpdateError) and not isinstance(error.__context__, OperationalError):
                    raise
        content = getattr(self, "_session_cache", {})
        return cache.set(_key(self.session_key), content, settings.SESSION_COOKIE_AGE)

    def delete(self, session_key: str | None = None) -> None:
        key = _key(session_key or self.session_key)
        cache.delete(key)
        try:
            super().delete(session_key)
        except OperationalError:
            cache.set(key, ENDED, settings.SESSION_COOKIE_AGE)


def _key(session_key: str | None) -> str:
    # A cookie may hold anything, and a cache's key may not.
    return f"session:{(session_key or '').encode(errors='replace').hex()[:100]}"
