"""The job of teaching one line, and what each of its events has to teach."""

import uuid

from django.db import models
from django.db.models.functions import Now


class Learning(models.Model):
    """There is work to do while `asked` is ahead of `answered`, so a change that comes during a run is not lost."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    line = models.OneToOneField("lines.Line", models.CASCADE, related_name="learning")
    automatic = models.BooleanField(default=False, help_text="Each new calibration is put in use by itself.")
    since = models.DateTimeField(null=True, blank=True, help_text="Events that were added earlier teach nothing.")
    asked = models.PositiveBigIntegerField(default=0)
    answered = models.PositiveBigIntegerField(default=0)
    error = models.TextField(blank=True, help_text="Why the last run failed, for the user.")
    attempts = models.PositiveSmallIntegerField(default=0, help_text="Failed ones, at putting the lessons together.")
    worker = models.CharField(max_length=300, blank=True, editable=False)
    claim = models.UUIDField(null=True, editable=False, help_text="Of the one step that may store its work.")
    studying = models.UUIDField(null=True, editable=False, help_text="That step's event, if it studies one.")
    moved_at = models.DateTimeField(db_default=Now(), editable=False, help_text="When a step last began.")

    def __str__(self) -> str:
        return f"Learning of line {self.line_id}"

    @property
    def is_pending(self) -> bool:
        return self.asked > self.answered

    @property
    def state(self) -> str:
        if self.is_pending:
            return "running" if self.claim else "queued"
        return "failed" if self.error else "done"


class Study(models.Model):
    """One event's lesson. It costs an analysis, so it is kept until the event or the line's data change."""

    event = models.OneToOneField("events.Event", models.CASCADE, primary_key=True, related_name="study")
    inputs = models.CharField(max_length=64, help_text="The SHA-256 of all that it was made from.")
    lesson = models.JSONField(null=True, blank=True)
    error = models.TextField(blank=True, help_text="Why it was given up, for the user.")
    attempts = models.PositiveSmallIntegerField(default=0, help_text="Failed ones.")

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return f"Study of event {self.event_id}"
