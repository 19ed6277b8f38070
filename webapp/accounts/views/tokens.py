from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from webapp.accounts.forms import TokenForm
from webapp.accounts.models import ApiToken
from webapp.accounts.views import SignedInRequest


@never_cache
@require_http_methods(["GET", "POST"])
def own_tokens(request: SignedInRequest) -> HttpResponse:
    form = TokenForm(request.user, request.POST or None)
    secret = None
    if form.is_valid():
        # Shown in this response alone: a redirect would have to store the secret on the way.
        secret = ApiToken.issue(request.user, name=form.cleaned_data["name"])
        form = TokenForm(request.user)
    context = {"form": form, "secret": secret, "tokens": request.user.apitokens.all()}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    revocable = ApiToken.objects if request.user.has_perm("accounts.delete_apitoken") else request.user.apitokens
    token = get_object_or_404(revocable.all(), pk=pk)
    token.delete()
    messages.success(request, f"The token “{token}” is revoked.")
    return redirect("accounts:tokens") if token.user == request.user else redirect("accounts:edit", token.user_id)
