"""Who is calling, and whether their role allows the call."""

from contextlib import suppress
from datetime import timedelta

from django.db import OperationalError
from django.utils import timezone
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import DjangoModelPermissions
from rest_framework.request import Request

from webapp.accounts.models import ApiToken, User

# A client that polls must not turn every read into a write.
LAST_USE_PRECISION = timedelta(minutes=1)


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        token = ApiToken.find(secret.strip())
        if token is None:
            raise AuthenticationFailed("The token is wrong or revoked, or its account is inactive. Create a new one.")
        now = timezone.now()
        if token.last_used_at is None or now - token.last_used_at > LAST_USE_PRECISION:
            with suppress(OperationalError):  # results can still be read from a full disk
                ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class RolePermissions(DjangoModelPermissions):
    """The same permissions as the pages ask for."""

    message = "Your role does not allow this. Ask an administrator for the engineer's role."
    perms_map = {
        **DjangoModelPermissions.perms_map,
        "GET": ["%(app_label)s.view_%(model_name)s"],
        "HEAD": ["%(app_label)s.view_%(model_name)s"],
    }


def caller(request: Request) -> User:
    assert isinstance(request.user, User)
    return request.user
