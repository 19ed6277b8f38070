"""Keeps files as they come, from the folder or from the API. The same files again make no second arrival."""

import hashlib
import json
from collections.abc import Collection, Mapping
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from locator.documents import InputError
from webapp.events import uploads
from webapp.events.storage import digests, release, storing
from webapp.inbox.models import Arrival, ArrivalFile, Step, TakenFile
from webapp.inbox.scanner import Bundle, Scanner, readable

# How long files that look half-copied are given to finish. Then they are used as they are.
PATIENCE = timedelta(minutes=2)
THEN_USED = "If nothing more comes within two minutes, it is used as it is."


def receive(files: Mapping[str, bytes], **origin: Any) -> tuple[Arrival, bool]:
    """The arrival, and whether it is new. `origin` holds its fields that say where the files came from."""
    hashes = digests(files)
    fingerprint = _fingerprint(origin, hashes)
    if known := Arrival.objects.filter(fingerprint=fingerprint).first():
        return known, False
    with storing(files, hashes):
        arrival, created = Arrival.objects.get_or_create(fingerprint=fingerprint, defaults=origin)
        if created:
            ArrivalFile.objects.bulk_create(ArrivalFile(arrival=arrival, name=n, stored_id=hashes[n]) for n in hashes)
    return arrival, created


def take(scanner: Scanner, bundle: Bundle) -> Arrival:
    """Keep a bundle of the inbox, in place of what its files amounted to while they were unfinished."""
    keys = list(bundle.keys)
    line_folder, station_folder, *_ = (*map(readable, bundle.folder), "", "")
    origin: dict[str, Any] = {"path": bundle.path, "line_folder": line_folder, "station_folder": station_folder}
    origin |= {"key": keys[0], "modified_at": _modified_at(bundle)}
    refusal, files = "", {}
    try:
        uploads.check_limits(len(keys), sum(stamp.size for stamp in bundle.stamps.values()))
        files = {readable(name): content for name, content in scanner.read(bundle).items()}
    except InputError as error:
        refusal = str(error)
    with transaction.atomic():
        delete(Arrival.objects.filter(key__in=keys, step__in=[Step.UNREADABLE, Step.INCOMPLETE]))
        arrival, created = receive(files, **origin)
        # One that still waits gives way to itself with a late companion, but not to a new record of the same name.
        held = set(arrival.hashes().values())
        for earlier in Arrival.objects.filter(key__in=keys, step__in=[Step.UNPLACED, Step.NEW]):
            if set(earlier.hashes().values()) < held:
                delete(Arrival.objects.filter(pk=earlier.pk))
        if refusal:
            wait(arrival, Step.UNREADABLE, refusal)
        elif created and (stale := _left_from_the_last_record(arrival, files)):
            wait(arrival, Step.INCOMPLETE, f"{stale} is still the last record's, so it may be in transit. {THEN_USED}")
        rows = [TakenFile(key=key, **stamp._asdict()) for key, stamp in bundle.keys.items()]
        TakenFile.objects.bulk_create(
            rows, update_conflicts=True, update_fields=("size", "modified_ns"), unique_fields=("key",)
        )
    scanner.mark_taken(bundle)
    return arrival


def wait(arrival: Arrival, step: Step, problem: str) -> None:
    arrival.step, arrival.problem, arrival.attempts = step, readable(problem.encode(errors="replace").decode()), 0
    Arrival.objects.filter(pk=arrival.pk).update(step=step, problem=arrival.problem, attempts=0, survey=arrival.survey)


def is_overdue(arrival: Arrival) -> bool:
    return timezone.now() - arrival.created_at > PATIENCE


@transaction.atomic
def dismiss(arrivals: QuerySet[Arrival]) -> int:
    """They leave the list and are not taken again. The files of one that has records stay."""
    keys = list(arrivals.values_list("pk", flat=True))
    chosen = Arrival.objects.filter(pk__in=keys)
    _release(ArrivalFile.objects.filter(arrival__in=chosen.filter(records=None)))
    chosen.exclude(records=None).update(step=Step.PLACED, problem="", survey=None)
    chosen.filter(records=None).update(step=Step.DISMISSED, survey=None)
    return len(keys)


@transaction.atomic
def delete(arrivals: QuerySet[Arrival]) -> None:
    if keys := list(arrivals.filter(records=None).values_list("pk", flat=True)):
        _release(ArrivalFile.objects.filter(arrival__in=keys))
        Arrival.objects.filter(pk__in=keys).delete()


def forget_vanished(present_keys: Collection[str]) -> set[str]:
    """Junk that has left the inbox needs nobody any more. Returns its keys."""
    junk = Arrival.objects.filter(step=Step.UNREADABLE).exclude(key="")
    gone = set([key for key in junk.values_list("key", flat=True) if key not in present_keys][:500])
    with transaction.atomic():
        delete(junk.filter(key__in=gone))
        TakenFile.objects.filter(key__in=gone).delete()
    return gone


def _release(files: QuerySet[ArrivalFile]) -> None:
    hashes = list(files.values_list("stored", flat=True))
    files.delete()
    transaction.on_commit(partial(release, hashes))


def _left_from_the_last_record(arrival: Arrival, files: Mapping[str, bytes]) -> str | None:
    """Some programs write every record under the same names. A new header must not be read with the old samples."""
    earlier = Arrival.objects.filter(key=arrival.key, step__in=[Step.PLACED, Step.UNPLACED]).first()
    if earlier is None:
        return None
    was, now = earlier.hashes(), arrival.hashes()
    same = sorted(name for name in now if was.get(name) == now[name])
    changed = [name for name in now if was.get(name, now[name]) != now[name]]
    samples = max(files, key=lambda name: len(files[name]))
    if changed and samples in same:
        return samples
    if not same or changed != [samples]:
        return None
    size = earlier.files.get(name=samples).stored.size
    has_only_grown = hashlib.sha256(files[samples][:size]).hexdigest() == was[samples]
    return None if has_only_grown else same[0]


def _modified_at(bundle: Bundle) -> datetime:
    modified_s = max(stamp.modified_ns for stamp in bundle.stamps.values()) / 1e9
    return datetime.fromtimestamp(min(max(modified_s, 0), timezone.now().timestamp()), UTC)


def _fingerprint(origin: Mapping[str, Any], hashes: Mapping[str, str]) -> str:
    where = [origin.get(field) for field in ("key", "line_folder", "station_folder", "line_id")]
    return hashlib.sha256(json.dumps([where, hashes], sort_keys=True).encode()).hexdigest()
