"""An administrator's pages. Accounts are deactivated and never deleted, so that their work keeps its author."""

from axes.utils import reset as forget_failed_sign_ins
from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.contrib.auth.forms import SetPasswordForm
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_safe

from locator.documents import InputError
from webapp.accounts.forms import AccessForm, NewAccountForm
from webapp.accounts.models import Role, User


@permission_required("accounts.view_user", raise_exception=True)
@require_safe
def list_accounts(request: HttpRequest) -> HttpResponse:
    accounts = User.objects.annotate(token_count=Count("apitokens")).order_by("-is_active", "username")
    return render(request, "accounts/list.html", {"accounts": accounts})


@sensitive_post_parameters()
@permission_required("accounts.add_user", raise_exception=True)
@require_http_methods(["GET", "POST"])
def create(request: HttpRequest) -> HttpResponse:
    form = NewAccountForm(request.POST or None, initial={"role": Role.ENGINEER})
    if form.is_valid():
        messages.success(request, f"The account {form.save()} is ready.")
        return redirect("accounts:list")
    return render(request, "accounts/create.html", {"form": form})


@permission_required("accounts.change_user", raise_exception=True)
@require_http_methods(["GET", "POST"])
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    form = AccessForm(request.POST or None, initial={"role": account.role, "is_active": account.is_active})
    if form.is_valid():
        try:
            account.set_access(**form.cleaned_data)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"The account {account} is saved.")
            stepped_down = account == request.user and account.role != Role.ADMINISTRATOR
            return redirect("/" if stepped_down else "accounts:list")
    return render(request, "accounts/edit.html", {"account": account, "form": form, "tokens": account.apitokens.all()})


@sensitive_post_parameters()
@permission_required("accounts.change_user", raise_exception=True)
@require_http_methods(["GET", "POST"])
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    if account == request.user:
        return redirect("accounts:password")
    form = SetPasswordForm(account, request.POST or None)
    if form.is_valid():
        form.save()
        forget_failed_sign_ins(username=account.username)
        messages.success(request, f"The account {account} has its new password, and is signed out everywhere.")
        return redirect("accounts:list")
    return render(request, "accounts/reset_password.html", {"account": account, "form": form})
