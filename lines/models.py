"""The stored line, and the only ways to write one."""

from typing import Any

from django.db import models, transaction
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone

from locator.documents import InputError, Learned
from locator.documents import Line as LineDocument

# Sent inside the transaction that replaces a line's document, with the `line` as it now is.
line_changed = Signal()

OWN_RECORDS = "this event's own records"
OWN_FINDING = "this event's own records and finding"


class Line(models.Model):
    """A line document as stated. `typed` keeps the numbers as the form took them, in the engineer's own units."""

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

    def calibrated(self) -> dict[str, Any]:
        """The document with the calibration that is in use, if one is."""
        learned = self.calibrations.filter(in_use=True).values_list("learned", flat=True).first()
        return dict(self.document) | ({"learned": learned} if learned else {})

    def for_analysis(self, event_id: str) -> dict[str, Any]:
        """As `calibrated`, but it names no earlier event. It only marks the analysed one, if that is among them."""
        in_use = self.calibrations.filter(in_use=True).first()
        if in_use is None:
            return dict(self.document)
        learned = _anonymous(in_use.learned)
        if event_id in in_use.event_ids:
            index = in_use.event_ids.index(event_id)
            is_found = in_use.learned["events"][index].get("found_km") is not None
            learned["events"][index]["label"] = OWN_FINDING if is_found else OWN_RECORDS
        return dict(self.document, learned=learned)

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


class Calibration(models.Model):
    """What the line had learned at one time. It stands beside the stated data, and counts only while `in_use`."""

    line = models.ForeignKey(Line, models.CASCADE, related_name="calibrations")
    number = models.PositiveIntegerField()
    learned = models.JSONField()
    event_ids = models.JSONField(default=list, blank=True, help_text="Of its events in order. Empty if imported.")
    learned_at = models.DateTimeField(default=timezone.now)
    in_use = models.BooleanField(default=False)
    accepted_at = models.DateTimeField(null=True, blank=True)
    accepted_by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ("-number",)
        constraints = (
            models.UniqueConstraint(fields=("line", "number"), name="one_calibration_of_a_number"),
            models.UniqueConstraint(fields=("line",), condition=models.Q(in_use=True), name="one_calibration_in_use"),
        )

    def __str__(self) -> str:
        return f"Calibration {self.number}"

    def parsed(self) -> Learned:
        return Learned.parse(self.learned)


class StaleRevisionError(Exception):
    """The line was changed after the writer read it. `current` is the line as it is stored now."""

    def __init__(self, current: Line) -> None:
        who = current.changed_by or "Someone else"
        super().__init__(f"{who} changed this line meanwhile. Read revision {current.revision} and try again.")
        self.current = current


def stored_line(document: LineDocument) -> Line | None:
    """The stored line that has just these data. A document that says nothing of learning fits any calibration."""
    content = stated(document)
    lines = (line for line in Line.objects.filter(name=document.name) if line.document == content)
    return next((line for line in lines if not document.learned or _uses(line, document.learned)), None)


def own_part(document: LineDocument) -> str:
    """What the analysed event itself gave to the calibration in an analysis's line, in words."""
    events = document.learned.events if document.learned else ()
    return next((each.label for each in events if each.used and each.label in (OWN_RECORDS, OWN_FINDING)), "")


def stated(document: LineDocument) -> dict[str, Any]:
    return {field: value for field, value in document.dump().items() if field != "learned"}


def lock(line: Line) -> Line:
    """The line as it is now. Others who change it wait for the end of this transaction."""
    return Line.objects.select_for_update(no_key=True).get(pk=line.pk)


@transaction.atomic
def create_line(document: LineDocument, *, by: str = "", typed: dict[str, Any] | None = None) -> Line:
    line = Line.objects.create(name=document.name, document=stated(document), typed=typed or {}, changed_by=by)
    _adopt(line, document.learned, by)
    return line


@transaction.atomic
def update_line(
    line: Line, document: LineDocument, *, revision: int, by: str = "", typed: dict[str, Any] | None = None
) -> Line:
    """Store `document` only if the line is still at `revision`, and return the line as it then is."""
    old = Line.objects.get(pk=line.pk)
    changes: dict[str, Any] = {"name": document.name, "document": stated(document)}
    if typed is not None:
        changes["typed"] = typed
    written = old.revision == revision and Line.objects.filter(pk=line.pk, revision=revision).update(
        revision=revision + 1, changed_at=timezone.now(), changed_by=by, **changes
    )
    current = Line.objects.get(pk=line.pk)
    if not written:
        raise StaleRevisionError(current)
    line.revisions.create(number=revision, document=old.document, saved_at=old.changed_at, saved_by=old.changed_by)
    if _is_rebased(old.parsed(), document):
        current.calibrations.update(in_use=False)
    _adopt(current, document.learned, by)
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


def _adopt(line: Line, learned: Learned | None, by: str) -> None:
    """What a document brings with it goes into use, since whoever sent the document chose it."""
    if learned and not _uses(line, learned):
        number = line.calibrations.aggregate(last=models.Max("number", default=0))["last"] + 1
        line.calibrations.filter(in_use=True).update(in_use=False)
        accepted = {"in_use": True, "accepted_at": timezone.now(), "accepted_by": by}
        line.calibrations.create(number=number, learned=learned.dump(), **accepted)


def _is_rebased(before: LineDocument, after: LineDocument) -> bool:
    """Delays and mutual impedances are learned as corrections to the stated ones, which an edit would count twice."""
    delays_us = {station.name: station.delay_us for station in before.all_stations}
    old, new = ([(c.r0m_ohm_per_km, c.x0m_ohm_per_km) for c in each.parallel_circuits] for each in (before, after))
    return old != new or any(each.delay_us != delays_us.get(each.name, each.delay_us) for each in after.all_stations)


def _uses(line: Line, learned: Learned) -> bool:
    in_use = line.calibrated().get("learned")
    return in_use is not None and _anonymous(in_use) == _anonymous(learned.dump())


def _anonymous(learned: dict[str, Any]) -> dict[str, Any]:
    """Without the names and places of the earlier events, which a shared report must not give away."""
    events = [{"label": "", "kind": each["kind"], "used": each["used"]} for each in learned.get("events", ())]
    return learned | {"events": events, "notes": []}
