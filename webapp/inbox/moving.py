"""Moves recordings into and between events. No report is lost: an event that is merged away hands its analyses on."""

import itertools
from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.db.models import F, Max

from locator.documents import InputError
from locator.recordings import companions
from webapp.events import intake
from webapp.events.models import Event, EventFile
from webapp.inbox.folders import folder_name
from webapp.inbox.models import Record
from webapp.inbox.placing import lock_line
from webapp.notices import announcing
from webapp.notices.models import Message

Entry = dict[str, Any]
FINDING = ("found_km", "found_branch", "found_within_km", "found_as_given")


@transaction.atomic
def split(event: Event, files: Collection[tuple[str, str | None]]) -> Event:
    """Move the recordings with these (file, member) to a new event, which is returned."""
    (event,) = _locked(event)
    leaving = [entry for entry in entries(event) if source_of(entry) in files]
    if not 0 < len(leaving) < len(entries(event)):
        raise InputError("Choose some of the recordings, but not all: they become an event of their own.")
    new = Event.objects.create(
        line=event.line, title=f"{str(event)[:192]} (split)", created_by=event.created_by, simulated=event.simulated
    )
    for entry in leaving:
        move_entry(entry, event, new)
    announcing.hand_over(event, new, is_one_fault=False)
    _settle(event, new)
    return new


@transaction.atomic
def merge(event: Event, other: Event) -> None:
    """`event` takes all that `other` has, and `other` is deleted."""
    if event.pk == other.pk or event.line_id != other.line_id or event.simulated != other.simulated:
        raise InputError("Only two events of one line can be merged, and a simulated one only with another.")
    event, other = _locked(event, other)
    if None not in (event.found_km, other.found_km) and event.found != other.found:
        raise InputError("Crews found these two faults at different places. If they are one, remove one finding first.")
    for entry in entries(other):
        move_entry(entry, other, event)
    for typed in ("arrivals", "phasors"):
        if added := [each for each in other.evidence.get(typed, ()) if each not in event.evidence.get(typed, ())]:
            event.evidence[typed] = [*event.evidence.get(typed, ()), *added]
    other.inbox_records.update(event=event)
    absorb(other, event)
    _settle(event)


@transaction.atomic
def keep_apart(*events: Event) -> None:
    """A person has looked, and these are different faults."""
    Record.objects.filter(event__in=_locked(*events)).update(is_pinned=True, maybe_with=None)


def entries(event: Event) -> list[Entry]:
    return list(event.evidence.get("recordings", ()))


def source_of(entry: Mapping[str, Any]) -> tuple[str, str | None]:
    return entry["file"], entry.get("member")


def entry_of(record: Record, event: Event) -> Entry | None:
    """As the event lists it now, with a person's changes. None where they have set it to "Not used"."""
    source = (record.file_in_event, record.entry.get("member"))
    return next((entry for entry in entries(event) if source_of(entry) == source), None)


def add_record(record: Record, event: Event) -> None:
    """List a record in an event, in place of any earlier version of it."""
    earlier = entry_of(record, event) if record.event_id == event.pk else None
    folder = f"{folder_name(record.station)}/"
    hashes = _with_companions(record.entry["file"], record.arrival.hashes())
    prefix = _attach(event, {folder + name: sha256 for name, sha256 in hashes.items()})
    record.event, record.file_in_event = event, prefix + folder + record.entry["file"]
    entry = (earlier or {}) | record.entry | {"file": record.file_in_event}
    event.evidence["recordings"] = [*(each for each in entries(event) if each != earlier), entry]


def move_entry(entry: Entry, source: Event, target: Event) -> str:
    """Returns the file's name in the target. The source keeps the files, since its earlier analyses need them."""
    name = _attach(target, _with_companions(entry["file"], source.hashes())) + str(entry["file"])
    source.evidence["recordings"] = [each for each in entries(source) if each != entry]
    if source_of(entry | {"file": name}) not in map(source_of, entries(target)):
        target.evidence["recordings"] = [*entries(target), entry | {"file": name}]
    for record in source.inbox_records.filter(file_in_event=entry["file"]):
        if record.entry.get("member") == entry.get("member"):
            Record.objects.filter(pk=record.pk).update(event=target, file_in_event=name)
    return name


def absorb(source: Event, target: Event) -> None:
    """Delete an event whose recordings have left it. Its reports keep their addresses, as the target's."""
    held = set(target.hashes().values())
    _attach(target, {name: sha256 for name, sha256 in source.hashes().items() if sha256 not in held})
    numbers = [event.analyses.aggregate(last=Max("number", default=0))["last"] for event in (source, target)]
    # The target's own come last, since they are of the evidence that it has. Two steps keep the numbers unique.
    target.analyses.update(number=F("number") + sum(numbers))
    target.analyses.update(number=F("number") - numbers[1])
    source.analyses.update(event=target)
    kept = {field: getattr(source, field) for field in FINDING} if target.found_km is None else {}
    notes = "\n".join(dict.fromkeys(filter(None, (target.notes, source.notes))))
    Event.objects.filter(pk=target.pk).update(cause=target.cause or source.cause, notes=notes, **kept)
    announcing.hand_over(source, target, is_one_fault=True)
    Message.objects.filter(event=source).update(event=target)
    source.delete()


def analyse(event: Event) -> None:
    """In the order of the line's stations, so that the same records give the same document however they came."""
    assert event.line
    order = {station.name: number for number, station in enumerate(event.line.parsed().all_stations)}
    listed = sorted(entries(event), key=lambda entry: (order.get(entry["station"], 0), entry["file"]))
    intake.analyse(event, evidence=event.evidence | {"recordings": listed})


def _settle(*events: Event) -> None:
    for event in events:
        event.inbox_records.update(is_pinned=True, maybe_with=None)
        # Sent again, the request that made the event would no longer get what it asked for.
        Event.objects.filter(pk=event.pk).update(fingerprint=None)
        analyse(event)


def _locked(*events: Event) -> list[Event]:
    lock_line(events[0].line_id or 0)
    found = Event.objects.select_for_update().in_bulk([event.pk for event in events])
    if len(found) < len(events):
        raise InputError("One of the events has been merged or deleted meanwhile. Look at the list again.")
    return [found[event.pk] for event in events]


def _with_companions(name: str, hashes: Mapping[str, str]) -> dict[str, str]:
    return {each: hashes[each] for each in (name, *companions(name, hashes))}


def _attach(event: Event, hashes: Mapping[str, str]) -> str:
    """Returns the numbered folder that the files got, if other bytes had one of their names."""
    held = {name.casefold(): sha256 for name, sha256 in event.hashes().items()}
    prefixes = itertools.chain([""], (f"{number}/" for number in itertools.count(2)))
    prefix = next(p for p in prefixes if all(held.get((p + n).casefold(), hashes[n]) == hashes[n] for n in hashes))
    EventFile.objects.bulk_create(
        EventFile(event=event, name=prefix + name, stored_id=sha256)
        for name, sha256 in hashes.items()
        if (prefix + name).casefold() not in held
    )
    return prefix
