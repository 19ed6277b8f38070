"""The ways in, a password or the printed link, and one's own password."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET, require_http_methods

from webapp.accounts import links
from webapp.accounts.forms import SignInForm
from webapp.accounts.views import SignedInRequest

CAME_BY_LINK = "came_by_link"

sign_in = LoginView.as_view(
    template_name="accounts/sign_in.html", form_class=SignInForm, http_method_names=["get", "head", "post"]
)


@login_not_required
@never_cache
@require_GET
def follow_link(request: HttpRequest, secret: str) -> HttpResponse:
    if user := links.redeem(secret):
        login(request, user, backend="django.contrib.auth.backends.ModelBackend")
        request.session[CAME_BY_LINK] = True
    if request.user.is_authenticated:
        return redirect(settings.LOGIN_REDIRECT_URL)
    return render(request, "accounts/spent_link.html", status=403)


@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
def own_password(request: SignedInRequest) -> HttpResponse:
    """Someone who came by link has no password yet, or has forgotten it, and is not asked for the old one."""
    knows_old = request.user.has_usable_password() and not request.session.get(CAME_BY_LINK)
    form = (PasswordChangeForm if knows_old else SetPasswordForm)(request.user, request.POST or None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        request.session.pop(CAME_BY_LINK, None)
        messages.success(request, f"Your password is set. Sign in with it as {request.user}.")
        return redirect(settings.LOGIN_REDIRECT_URL)
    return render(request, "accounts/password.html", {"form": form})
