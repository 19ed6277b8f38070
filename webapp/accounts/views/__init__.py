from django.http import HttpRequest

from webapp.accounts.models import User


class SignedInRequest(HttpRequest):
    """For annotations: a request that has passed `LoginRequiredMiddleware`."""

    user: User
