"""Making share links, and who may manage them."""

from datetime import datetime, timedelta
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone

from webapp.accounts.models import Role, User
from webapp.analyses.models import Analysis
from webapp.reports.models import ShareLink, ShareLinkQuerySet

USUAL_DAYS = 30


def share(analysis: Analysis, user: User) -> ShareLink:
    """The user's live link to an analysis, made if there is none. A double click thus leaves one link, not two."""
    with transaction.atomic():
        Analysis.objects.select_for_update().only("pk").get(pk=analysis.pk)
        live = ShareLink.objects.live().filter(analysis=analysis, created_by=user).first()
        return live or ShareLink.objects.create(analysis=analysis, created_by=user, expires_at=expiry(USUAL_DAYS))


def expiry(days: int | None) -> datetime | None:
    return timezone.now() + timedelta(days=days) if days else None


def links_managed_by(user: User) -> ShareLinkQuerySet:
    """One's own links and those that have no owner. An administrator manages all."""
    if user.role == Role.ADMINISTRATOR:
        return ShareLink.objects.all()
    if not user.has_perm("reports.change_sharelink"):
        return ShareLink.objects.filter(created_by=user)
    return ShareLink.objects.filter(Q(created_by=user) | Q(created_by=None))


def address(link: ShareLink, request: HttpRequest) -> str:
    """The whole URL, at the server's public address where it has one."""
    path = link.get_absolute_url()
    return settings.PUBLIC_URL.rstrip("/") + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def is_local(request: HttpRequest) -> bool:
    """Whether links would name the loopback address, which opens nothing on a crew's phone."""
    host = urlsplit(settings.PUBLIC_URL or request.build_absolute_uri("/")).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
