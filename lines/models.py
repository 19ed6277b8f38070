"""The stored line, and the only ways to write one."""

from typing import Any

from django.db import models, transaction
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone

from locator.documents import InputError
from locator.documents import Line as LineDocument

# Sent inside the transaction that replaces a line's document, with the `line` as it now is.
line_changed = Signal()


class Line(models.Model):
    """A line document. `typed` keeps the numbers as the form took them, in the engineer's own units."""

    name = models.CharField(max_length=200, db_index=True)
    document = models.JSONField()
    typed = models.JSONField(default=dict, blank=True)
    revision = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField(default=timezone.now)
    changed_at = models.DateTimeField(default=timezone.now)
    changed_by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ("name", "pk")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lines:detail", args=[self.pk])

    @property
    def is_in_miles(self) -> bool:
        return any(row.get("length_unit") == "mi" for row in self.typed.get("line", ()))

    def parsed(self) -> LineDocument:
        return LineDocument.parse(self.document)

    def at_revision(self, number: int) -> LineDocument | None:
        source = self if number == self.revision else self.revisions.filter(number=number).first()
        return LineDocument.parse(source.document) if source else None


class Revision(models.Model):
    """A document that a later save replaced, kept so that nobody's work is destroyed."""

    line = models.ForeignKey(Line, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    document = models.JSONField()
    saved_at = models.DateTimeField()
    saved_by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ("-number",)
        constraints = (models.UniqueConstraint(fields=("line", "number"), name="one_document_per_revision"),)

    def __str__(self) -> str:
        return f"Revision {self.number}"


class StaleRevisionError(Exception):
    """The line was changed after the writer read it. `current` is the line as it is stored now."""

    def __init__(self, current: Line) -> None:
        who = current.changed_by or "Someone else"
        super().__init__(f"{who} changed this line meanwhile. Read revision {current.revision} and try again.")
        self.current = current


def stored_line(document: LineDocument) -> Line | None:
    """The stored line that has just these data."""
    content = document.dump()
    return next((line for line in Line.objects.filter(name=document.name) if line.document == content), None)


def create_line(document: LineDocument, *, by: str = "", typed: dict[str, Any] | None = None) -> Line:
    return Line.objects.create(name=document.name, document=document.dump(), typed=typed or {}, changed_by=by)


@transaction.atomic
def update_line(
    line: Line, document: LineDocument, *, revision: int, by: str = "", typed: dict[str, Any] | None = None
) -> Line:
    """Store `document` only if the line is still at `revision`, and return the line as it then is."""
    old = Line.objects.get(pk=line.pk)
    changes: dict[str, Any] = {"name": document.name, "document": document.dump()}
    if typed is not None:
        changes["typed"] = typed
    written = old.revision == revision and Line.objects.filter(pk=line.pk, revision=revision).update(
        revision=revision + 1, changed_at=timezone.now(), changed_by=by, **changes
    )
    current = Line.objects.get(pk=line.pk)
    if not written:
        raise StaleRevisionError(current)
    line.revisions.create(number=revision, document=old.document, saved_at=old.changed_at, saved_by=old.changed_by)
    line_changed.send(Line, line=current)
    return current


def delete_line(line: Line) -> None:
    """Delete a line that no event refers to."""
    try:
        line.delete()
    except models.ProtectedError as error:
        count = len(error.protected_objects)
        events = "1 event" if count == 1 else f"{count} events"
        raise InputError(f"{line.name} has {events}, so it cannot be deleted. Delete its events first.") from error
