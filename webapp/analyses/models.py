"""An analysis is also its own job: the row says what is to be done, by whom, and what came of it."""

import hashlib
import json
import uuid
from datetime import timedelta
from typing import Any

from django.db import models, transaction
from django.db.models.functions import Now
from django.urls import reverse
from django.utils import timezone

from locator.documents import Event as EventDocument
from locator.documents import Result, Workings

FORMAT_VERSION = 1
# A worker is reported every few seconds, so this much silence means that it is gone, not busy.
WORKER_SILENCE = timedelta(seconds=20)


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class LineCopy(models.Model):
    """A line document as analyses used it. However many did, its towers are stored once."""

    sha256 = models.CharField(primary_key=True, max_length=64)
    document = models.JSONField()

    def __str__(self) -> str:
        return self.sha256

    @classmethod
    def of(cls, document: dict[str, Any]) -> "LineCopy":
        return cls(hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest(), document)


class Analysis(models.Model):
    """One run of the locator on one event. It keeps its own inputs, and never changes once it is done."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    event = models.ForeignKey("events.Event", models.CASCADE, related_name="analyses")
    number = models.PositiveIntegerField(help_text="Counts the event's analyses from 1.")
    evidence = models.JSONField(help_text="The event document, less its line.")
    line_copy = models.ForeignKey(LineCopy, models.PROTECT, null=True, related_name="analyses")
    files = models.JSONField(default=dict, blank=True, help_text="The SHA-256 of each file, by its name.")
    created_at = models.DateTimeField(default=timezone.now)

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    stage = models.CharField(max_length=200, blank=True, help_text="What the worker is doing now.")
    error = models.TextField(blank=True, help_text="Why it failed, for the user.")
    attempts = models.PositiveSmallIntegerField(default=0)
    worker = models.CharField(max_length=300, blank=True, editable=False)
    claim = models.UUIDField(null=True, editable=False, help_text="Of the one attempt that may store a result.")
    queued_at = models.DateTimeField(db_default=Now(), editable=False)
    started_at = models.DateTimeField(null=True, editable=False, db_index=True)
    finished_at = models.DateTimeField(null=True, editable=False)

    result = models.JSONField(null=True, blank=True)
    workings = models.JSONField(null=True, blank=True)
    traces = models.CharField(max_length=200, blank=True, help_text="The name of their file in the storage.")
    format_version = models.PositiveSmallIntegerField(default=FORMAT_VERSION)
    software_version = models.CharField(max_length=50, blank=True)

    class Meta:
        ordering = ("-created_at", "-number")
        verbose_name_plural = "analyses"
        constraints = (models.UniqueConstraint(fields=("event", "number"), name="one_analysis_of_a_number"),)

    def __str__(self) -> str:
        return f"Analysis {self.number}"

    def save(self, *args: Any, **options: Any) -> None:
        with transaction.atomic():
            if copy := self.line_copy:
                # The lock keeps the sweep from taking a copy that no analysis uses just yet.
                copies = LineCopy.objects.select_for_update(no_key=True).only("pk")
                copies.get_or_create(pk=copy.pk, defaults={"document": copy.document})
            super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("reports:detail", args=[self.pk])

    @property
    def document(self) -> dict[str, Any]:
        """The event document, with its line as it was."""
        return {**self.evidence, **({"line": self.line_copy.document} if self.line_copy else {})}

    @document.setter
    def document(self, document: dict[str, Any]) -> None:
        self.evidence = {field: value for field, value in document.items() if field != "line"}
        self.line_copy = LineCopy.of(document["line"]) if "line" in document else None

    @property
    def is_pending(self) -> bool:
        return self.state in (State.QUEUED, State.RUNNING)

    def parsed_event(self) -> EventDocument:
        return EventDocument.parse(self.document)

    def parsed_result(self) -> Result:
        return Result.parse(self.result)

    def parsed_workings(self) -> Workings:
        return Workings.parse(self.workings)


class WorkerQuerySet(models.QuerySet["Worker"]):
    def alive(self) -> "WorkerQuerySet":
        return self.filter(seen_at__gt=Now() - WORKER_SILENCE)


class Worker(models.Model):
    """A worker's last sign of life. Like a job's times it is on the database's clock, which all machines share."""

    name = models.CharField(primary_key=True, max_length=300)
    seen_at = models.DateTimeField(db_default=Now())

    objects = WorkerQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name
