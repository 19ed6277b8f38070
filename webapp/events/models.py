"""Uploaded files, and the events that they are evidence of."""

import uuid
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from lines.models import Line
from lines.places import Place

LONGEST_FILE_NAME = 500
# The events that make a line's history and teach it. What-if studies do neither.
REAL = models.Q(simulated=False) | models.Q(simulated_past=True)


class StoredFile(models.Model):
    """Uploaded bytes, kept unchanged and once only, however many events use them."""

    sha256 = models.CharField(primary_key=True, max_length=64)
    size = models.PositiveBigIntegerField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.sha256


class Cause(models.TextChoices):
    LIGHTNING = "lightning"
    VEGETATION = "vegetation"
    WEATHER = "weather", "Wind, ice or snow"
    FIRE = "fire"
    ANIMAL = "animal", "Bird or other animal"
    POLLUTION = "pollution", "Polluted insulator"
    EQUIPMENT = "equipment", "Failed insulator, conductor or joint"
    THIRD_PARTY = "third_party", "Digging, anchor or other third party"
    OTHER = "other"
    UNKNOWN = "unknown", "Not known"


class Event(models.Model):
    """Something that happened on a line. Until its line is chosen it is a draft, and has no analysis."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    line = models.ForeignKey("lines.Line", models.PROTECT, null=True, blank=True, related_name="events")
    title = models.CharField(max_length=200, blank=True)
    evidence = models.JSONField(default=dict, blank=True, help_text="The event document, less its line.")
    survey = models.JSONField(
        default=dict, blank=True, editable=False, help_text="What the files hold, so that no page reads them again."
    )
    fingerprint = models.CharField(
        max_length=64, null=True, blank=True, unique=True, help_text="Of the request that made the event."
    )
    simulated = models.BooleanField(default=False)
    simulated_km = models.FloatField(null=True, blank=True, help_text="Where the simulator put the fault.")
    simulated_branch = models.CharField(max_length=200, blank=True, default="", db_default="")
    simulated_past = models.BooleanField(
        default=False, db_default=False, help_text="Stands for a real event in the past of a demo line."
    )
    found_km = models.FloatField(null=True, blank=True, help_text="Where the crew found the fault.")
    found_branch = models.CharField(max_length=200, blank=True, default="", db_default="")
    found_within_km = models.FloatField(null=True, blank=True, help_text="The finding's 95 % bound, if it was given.")
    found_as_given = models.JSONField(
        null=True, blank=True, help_text="Once the line has changed: the place as given, and the line's revision then."
    )
    cause = models.CharField(max_length=20, choices=Cause, blank=True)
    notes = models.TextField(max_length=2000, blank=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        ordering = ("-created_at",)

    def __str__(self) -> str:
        return self.title or f"Event {str(self.pk)[:8]}"

    def get_absolute_url(self) -> str:
        return reverse("events:detail", args=[self.pk])

    @property
    def is_draft(self) -> bool:
        return self.line_id is None

    @property
    def is_what_if(self) -> bool:
        return self.simulated and not self.simulated_past

    @property
    def found(self) -> Place | None:
        """On the line as it is now."""
        return None if self.found_km is None else Place(self.found_km, self.found_branch or None)

    @property
    def simulated_at(self) -> Place | None:
        """On the line as the first analysis had it."""
        return None if self.simulated_km is None else Place(self.simulated_km, self.simulated_branch or None)

    def line_document(self, line: Line) -> dict[str, Any]:
        """The line as an analysis takes it. A what-if event was simulated on the stated data, so it keeps to them."""
        return line.document if self.is_what_if else line.for_analysis(str(self.pk))

    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each file, by its name."""
        return {file.name: file.stored_id for file in self.files.all()}


class EventFile(models.Model):
    """A file under the name that the event's evidence knows it by. The name never reaches the file system."""

    event = models.ForeignKey(Event, models.CASCADE, related_name="files")
    name = models.CharField(max_length=LONGEST_FILE_NAME)
    stored = models.ForeignKey(StoredFile, models.PROTECT, related_name="uses")

    class Meta:
        ordering = ("pk",)
        constraints = (models.UniqueConstraint(fields=("event", "name"), name="one_file_of_a_name_in_an_event"),)

    def __str__(self) -> str:
        return self.name


class Recorder(models.Model):
    """The station and channels that a user last chose for a recorder on a line."""

    signature = models.CharField(max_length=64, db_index=True, help_text="Of the recorder's names and channels.")
    line = models.ForeignKey("lines.Line", models.CASCADE, related_name="+")
    station = models.CharField(max_length=200)
    choices = models.JSONField(default=dict, help_text="The fields of a recording's entry that outlast one event.")
    chosen_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=("signature", "line", "station"), name="one_choice_for_a_recorder"),
        )

    def __str__(self) -> str:
        return f"Recorder at {self.station}"
