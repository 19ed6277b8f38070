"""Who is told, what each event has told them, and every message with its fate."""

import base64
import secrets
import uuid
from urllib.parse import urlsplit

from django.conf import settings
from django.db import models
from django.utils import timezone

from webapp.analyses.models import Analysis

SECRET_PREFIX = "whsec_"


def new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


class RecipientQuerySet(models.QuerySet["Recipient"]):
    def active(self) -> "RecipientQuerySet":
        return self.exclude(user__is_active=False)

    def of_line(self, line_id: int) -> "RecipientQuerySet":
        return self.active().filter(models.Q(all_lines=True) | models.Q(lines=line_id)).distinct()


class Recipient(models.Model):
    """An e-mail address or a webhook. One that belongs to no account is the administrators'."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, null=True, blank=True, related_name="+")
    address = models.EmailField("e-mail address", blank=True)
    url = models.CharField("webhook's URL", max_length=1000, blank=True)
    secret = models.CharField(max_length=100, default=new_secret, editable=False, help_text="Signs a webhook's calls.")
    all_lines = models.BooleanField("every line, also those added later", default=False)
    lines = models.ManyToManyField("lines.Line", blank=True, related_name="+")

    objects = RecipientQuerySet.as_manager()

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        """A webhook's path is left out, since chat services keep their key in it."""
        return self.address or f"Webhook at {urlsplit(self.url).netloc}"


class Policy(models.Model):
    """The administrators' choices, in one row."""

    share_links = models.BooleanField("messages carry a link that needs no sign-in", default=False)

    def __str__(self) -> str:
        return "Policy for messages"

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)


class Announcement(models.Model):
    """An event that recipients are to hear of. It is `due` while its last analysis has not been weighed."""

    event = models.OneToOneField("events.Event", models.CASCADE, primary_key=True, related_name="+")
    told = models.JSONField(null=True, blank=True, help_text="The answer that the last message gave.")
    due = models.BooleanField(default=True, db_index=True)
    not_before = models.DateTimeField(default=timezone.now)
    is_old = models.BooleanField(null=True, help_text="It happened days before its files came. Unknown with no date.")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"Announcement of {self.event_id}"


def reopen_announcement(instance: Analysis, created: bool, **_: object) -> None:
    """Whoever asked for a new analysis, its answer may correct what was told."""
    if created:
        Announcement.objects.filter(event=instance.event_id).update(due=True)


class Kind(models.TextChoices):
    FAULT = "fault"
    DIGEST = "digest"
    TEST = "test"


class Fate(models.TextChoices):
    WAITING = "waiting"
    SENT = "sent"
    FAILED = "failed"
    IN_DIGEST = "in_digest", "In a digest"
    OVERTAKEN = "overtaken", "Overtaken by an update"


class Message(models.Model):
    """Written before it is sent, so that it outlasts a restart. Every attempt carries the same `uid`."""

    uid = models.UUIDField(default=uuid.uuid4, editable=False)
    recipient = models.ForeignKey(Recipient, models.CASCADE, related_name="messages")
    event = models.ForeignKey("events.Event", models.SET_NULL, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    subject = models.TextField()
    body = models.TextField(help_text="An e-mail's text, or a webhook's JSON.")
    fate = models.CharField(max_length=10, choices=Fate, default=Fate.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True, help_text="Of the last attempt.")
    created_at = models.DateTimeField(default=timezone.now)
    try_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, blank=True, db_index=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.subject
