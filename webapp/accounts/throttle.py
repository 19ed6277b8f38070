"""How many wrong passwords are allowed before a pause."""

from contextlib import suppress
from typing import Any

from axes.handlers.cache import AxesCacheHandler
from axes.handlers.database import AxesDatabaseHandler
from axes.models import AccessAttempt
from django.conf import settings
from django.core.cache import cache
from django.db import OperationalError
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone

# Counted by name and address together, so that a stranger cannot lock an engineer out from elsewhere.
FAILURES_FOR_ONE_NAME = 5
# Stops one address from trying a common password on every name, yet leaves room for an office that shares an address.
FAILURES_FOR_ALL_NAMES = 50


def failure_limit(request: HttpRequest, credentials: object) -> int:
    recent = AccessAttempt.objects.filter(
        ip_address=request.META.get("REMOTE_ADDR"), attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME
    )
    failures = recent.aggregate(total=Sum("failures_since_start", default=0))["total"] + cache.get(_key(request), 0)
    return FAILURES_FOR_ONE_NAME if failures < FAILURES_FOR_ALL_NAMES else 0


# Typed as Any, since django-axes has only some of its annotations.
InDatabase: Any = AxesDatabaseHandler
InMemory: Any = AxesCacheHandler


class Handler(InDatabase):  # type: ignore[misc]
    """Counts in this process what a full database cannot, so that sign-in goes on and guessing still does not."""

    def get_failures(self, request: HttpRequest, credentials: object = None) -> int:
        return int(super().get_failures(request, credentials) + InMemory().get_failures(request, credentials))

    def user_login_failed(self, sender: object, credentials: object, request: HttpRequest, **rest: Any) -> None:
        try:
            super().user_login_failed(sender, credentials, request, **rest)
        except OperationalError:
            InMemory().user_login_failed(sender, credentials, request, **rest)
            cache.set(_key(request), cache.get(_key(request), 0) + 1, settings.AXES_COOLOFF_TIME.total_seconds())

    def user_logged_in(self, *arguments: Any, **options: Any) -> None:
        InMemory().user_logged_in(*arguments, **options)
        with suppress(OperationalError):
            super().user_logged_in(*arguments, **options)

    def user_logged_out(self, *arguments: Any, **options: Any) -> None:
        with suppress(OperationalError):
            super().user_logged_out(*arguments, **options)


def _key(request: HttpRequest) -> str:
    return f"failures:{request.META.get('REMOTE_ADDR')}"
