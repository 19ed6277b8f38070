"""What has come in. Each step leaves its work in a row, so a restart goes on where the last run stopped."""

from django.db import models
from django.utils import timezone

from webapp.events.models import LONGEST_FILE_NAME


class Watch(models.Model):
    """The last look at the inbox, in one row."""

    looked_at = models.DateTimeField()
    files = models.PositiveIntegerField()
    obstacles = models.JSONField(default=dict, help_text="Why a path could not be looked at, by the path.")

    def __str__(self) -> str:
        return f"Look of {self.looked_at}"


class TakenFile(models.Model):
    """A file of the inbox as it was when taken. While it stays so, it is not opened again."""

    key = models.CharField(primary_key=True, max_length=32, help_text="Of its path.")
    size = models.PositiveBigIntegerField()
    modified_ns = models.BigIntegerField()

    def __str__(self) -> str:
        return self.key


class Step(models.TextChoices):
    NEW = "new"
    INCOMPLETE = "incomplete"
    UNREADABLE = "unreadable"
    UNPLACED = "unplaced", "Not placed"
    PLACED = "placed"
    DISMISSED = "dismissed"


WAITING = (Step.INCOMPLETE, Step.UNREADABLE, Step.UNPLACED)


class Arrival(models.Model):
    """Files that came together: a recording with its companions, an archive, or junk."""

    path = models.TextField(help_text="Of its first file, within the inbox.")
    key = models.CharField(max_length=32, blank=True, db_index=True, help_text="Of that path. Empty from the API.")
    line_folder = models.TextField(blank=True)
    station_folder = models.TextField(blank=True)
    line = models.ForeignKey(
        "lines.Line", models.SET_NULL, null=True, blank=True, related_name="+", help_text="If the API's caller gave it."
    )
    fingerprint = models.CharField(max_length=64, unique=True, help_text="Of its folders, names and bytes.")
    step = models.CharField(max_length=12, choices=Step, default=Step.NEW, db_index=True)
    problem = models.TextField(blank=True, help_text="Why it waits, with the remedy.")
    survey = models.JSONField(null=True, blank=True, help_text="What its files hold, for as long as it waits.")
    attempts = models.PositiveSmallIntegerField(default=0, help_text="Begun and not ended.")
    modified_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.path

    def hashes(self) -> dict[str, str]:
        return {file.name: file.stored_id for file in self.files.all()}


class ArrivalFile(models.Model):
    arrival = models.ForeignKey(Arrival, models.CASCADE, related_name="files")
    name = models.CharField(max_length=LONGEST_FILE_NAME)
    stored = models.ForeignKey("events.StoredFile", models.PROTECT, related_name="+")

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.name


class Record(models.Model):
    """One recording as evidence for one line. Without an event it is set aside, and `aside` says why."""

    arrival = models.ForeignKey(Arrival, models.CASCADE, related_name="records")
    line = models.ForeignKey("lines.Line", models.CASCADE, related_name="+")
    station = models.CharField(max_length=200)
    recorder = models.CharField(max_length=80, help_text="The same for one recorder's records of one kind.")
    content = models.CharField(max_length=64, help_text="The same for copies of this recording.")
    start = models.CharField(max_length=50, blank=True)
    samples = models.PositiveBigIntegerField()
    entry = models.JSONField(help_text="As an event lists it, but by the arrival's own file names.")
    imprint = models.JSONField(help_text="What pairing compares.")
    moment = models.DateTimeField(help_text="Of the onset by its clock, or else of the file.")
    is_old = models.BooleanField(help_text="It happened days before it came.")

    is_grouped = models.BooleanField(default=False, db_index=True)
    event = models.ForeignKey("events.Event", models.CASCADE, null=True, blank=True, related_name="inbox_records")
    file_in_event = models.CharField(max_length=LONGEST_FILE_NAME, blank=True)
    is_pinned = models.BooleanField(default=False, help_text="A person has chosen its event.")
    maybe_with = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="+", help_text="Perhaps of the same fault."
    )
    aside = models.TextField(blank=True)
    is_stuck = models.BooleanField(default=False, help_text="`aside` is a problem for a person.")

    class Meta:
        indexes = (models.Index(fields=("line", "moment")), models.Index(fields=("line", "start")))
        constraints = (models.UniqueConstraint(fields=("line", "content"), name="one_record_of_a_recording_on_a_line"),)

    def __str__(self) -> str:
        return str(self.entry["file"])

    @property
    def is_dated(self) -> bool:
        return self.imprint["onset_ns"] is not None


class Sender(models.Model):
    """When a recorder last sent anything. It outlasts the records themselves."""

    line = models.ForeignKey("lines.Line", models.CASCADE, related_name="+")
    station = models.CharField(max_length=200)
    recorder = models.CharField(max_length=80)
    name = models.CharField(max_length=200, blank=True, help_text="As its files give it.")
    is_for_waves = models.BooleanField()
    sent_at = models.DateTimeField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=("line", "station", "recorder"), name="one_row_for_a_sender"),)

    def __str__(self) -> str:
        return self.name
