"""One's own subscription and log. Administrators also see the other recipients, and all messages."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from webapp.accounts.models import User
from webapp.accounts.views import SignedInRequest
from webapp.notices import outbox
from webapp.notices.forms import PolicyForm, RecipientForm, SubscriptionForm
from webapp.notices.models import Message, Policy, Recipient

ADMINISTER = "accounts.change_user"
PAGE_SIZE = 25


@never_cache
@require_http_methods(["GET", "POST"])
def home(request: SignedInRequest) -> HttpResponse:
    own = Recipient.objects.filter(user=request.user).first()
    data = request.POST if request.method == "POST" else None
    form = SubscriptionForm(data, instance=own or Recipient(user=request.user))
    if line := request.GET.get("line"):
        form.initial["lines"] = [*form.initial.get("lines", ()), line]
    elif own is None:
        form.initial["all_lines"] = True
    if form.is_valid():
        form.save()
        messages.success(request, "Your subscription is saved. A test shows whether e-mail reaches you.")
        return redirect("notices:home")
    log = visible_messages(request.user).select_related("recipient").defer("body")
    context: dict[str, object] = {
        "form": form,
        "own": own,
        "has_mail_server": bool(settings.EMAIL_HOST),
        "has_public_url": bool(settings.PUBLIC_URL),
        "page": Paginator(log, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    if request.user.has_perm(ADMINISTER):
        others = Recipient.objects.exclude(user=request.user).select_related("user")
        context |= {"others": others, "policy": PolicyForm(instance=Policy.current())}
    return render(request, "notices/home.html", context)


@never_cache
@require_http_methods(["GET", "POST"])
@permission_required(ADMINISTER, raise_exception=True)
def edit(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    recipient = None if pk is None else get_object_or_404(Recipient, pk=pk)
    title = str(recipient or "New recipient")
    form_class = SubscriptionForm if recipient and recipient.user_id else RecipientForm
    data = request.POST if request.method == "POST" else None
    form = form_class(data, instance=recipient, initial={} if recipient else {"all_lines": True})
    if form.is_valid():
        saved = form.save()
        messages.success(request, f"{saved} is saved.")
        return redirect("notices:edit", saved.pk)
    return render(request, "notices/recipient.html", {"form": form, "recipient": recipient, "title": title})


@require_POST
def test(request: SignedInRequest, pk: int) -> HttpResponse:
    recipient = get_object_or_404(_managed(request.user), pk=pk)
    if error := outbox.send_test(recipient).error:
        messages.error(request, f"The test did not reach {recipient}. {error}")
    else:
        messages.success(request, f"The test was sent: {recipient}.")
    return redirect("notices:home")


@require_POST
def delete(request: SignedInRequest, pk: int) -> HttpResponse:
    recipient = get_object_or_404(_managed(request.user), pk=pk)
    recipient.delete()
    messages.success(request, f"{recipient} gets no more messages.")
    return redirect("notices:home")


@require_POST
def send_again(request: SignedInRequest, pk: int) -> HttpResponse:
    outbox.send_again(get_object_or_404(visible_messages(request.user), pk=pk))
    messages.success(request, "The message will be tried again in a moment.")
    return redirect("notices:home")


@require_POST
@permission_required(ADMINISTER, raise_exception=True)
def policy(request: SignedInRequest) -> HttpResponse:
    chosen = PolicyForm(request.POST, instance=Policy.current()).save()
    messages.success(request, f"Messages now carry {'a' if chosen.share_links else 'no'} link that needs no sign-in.")
    return redirect("notices:home")


def visible_messages(user: User) -> QuerySet[Message]:
    return Message.objects.filter(recipient__in=_managed(user))


def _managed(user: User) -> QuerySet[Recipient]:
    return Recipient.objects.all() if user.has_perm(ADMINISTER) else Recipient.objects.filter(user=user)
