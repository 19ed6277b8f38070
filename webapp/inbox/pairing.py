"""Records become events. Each new one regroups its neighbours in time, so the order of arrival does not matter."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import timedelta
from uuid import UUID

from django.db import OperationalError, transaction
from django.db.models import Q

from lines.models import Line
from locator.documents import InputError
from locator.evidence import pairing
from webapp.events.models import Event
from webapp.inbox import moving
from webapp.inbox.models import Arrival, Record, Step
from webapp.inbox.placing import lock_line
from webapp.notices import announcing

REACH = timedelta(seconds=pairing.WIDEST_OFFSET_S)
UNDATED_REACH = timedelta(seconds=pairing.UNDATED_WITHIN_S)
# The work grows with the square of the records, and a recorder that chatters can send thousands in a day.
MOST_NEIGHBOURS = 150
# Of other events on each side in time, to tell how the recorders' clocks usually differ.
HISTORY_RECORDS = 30
ASIDE = {
    "load": "It shows only load.",
    "switching": "It shows switching or a change of load, and no fault.",
}
AFTERMATH = "Its recorder triggered again while the breakers cleared a fault."

logger = logging.getLogger(__name__)


def regroup_around(record: Record) -> None:
    """Whatever goes wrong, the record ends in an event or aside with the reason, so that it cannot stop the rest."""
    try:
        with transaction.atomic():
            line = lock_line(record.line_id)
            if line and (seed := Record.objects.filter(pk=record.pk, is_grouped=False).first()):
                _regroup(line, seed)
    except OperationalError:
        raise
    except Exception as error:
        if not isinstance(error, InputError):
            logger.exception("Record %s could not be paired", record.pk)
        why = str(error) if isinstance(error, InputError) else "Pairing met an error. The server's log has the details."
        Record.objects.filter(pk=record.pk).update(is_grouped=True, is_stuck=True, aside=why)


def regroup_arrival(arrival: Arrival) -> None:
    for record in arrival.records.filter(is_grouped=False):
        regroup_around(record)


def analyse_anyway(record: Record) -> Event | None:
    """A person overrules the setting aside."""
    Record.objects.filter(pk=record.pk, event=None).update(is_pinned=True, is_grouped=False, is_stuck=False)
    regroup_around(record)
    return Event.objects.filter(inbox_records=record).first()


def _regroup(line: Line, seed: Record) -> None:
    document = line.parsed()
    stations = {station.name for station in document.all_stations}
    if seed.station not in stations and seed.event_id is None:  # renamed since it was placed
        Arrival.objects.filter(pk=seed.arrival_id).update(step=Step.NEW)
        seed.delete()
        return
    records = _neighbours(seed)
    events = Event.objects.select_for_update().in_bulk({each.event_id for each in records} - {None})
    # An event that a person has moved to another line, or whose stations are gone, is theirs to look after.
    frozen = {pk for pk, event in events.items() if event.line_id != line.pk}
    frozen |= {each.event_id for each in records if each.event_id and each.station not in stations}
    free = {each.pk: each for each in records if each.event_id not in frozen and each.station in stations}
    candidates = [_candidate(each, events.get(each.event_id)) for each in free.values()]
    grouping = pairing.group(document, candidates, _history(seed, events.keys()))
    _apply(line, [[free[key] for key in keys] for keys in grouping.faults], free.values(), events)
    doubts = dict(reversed(grouping.doubtful))
    for record in free.values():
        why = AFTERMATH if record.pk in grouping.aftermath else ASIDE.get(record.imprint["kind"], "")
        state = {"aside": "" if record.event_id else why, "maybe_with_id": doubts.get(record.pk), "is_grouped": True}
        if record.is_stuck or any(getattr(record, field) != value for field, value in state.items()):
            Record.objects.filter(pk=record.pk).update(is_stuck=False, **state)
    Record.objects.filter(pk=seed.pk).update(is_grouped=True)


def _neighbours(seed: Record) -> list[Record]:
    """The records that may be of the seed's disturbance, with all others of their events."""
    of_line = Record.objects.filter(Q(is_stuck=False) | Q(event__isnull=False) | Q(pk=seed.pk), line=seed.line_id)
    near = Q(moment__range=(seed.moment - REACH, seed.moment + REACH))
    times = (seed.arrival.modified_at - UNDATED_REACH, seed.arrival.modified_at + UNDATED_REACH)
    if not seed.is_dated:
        near |= Q(arrival__modified_at__range=times)
    else:  # an undated record's moment is its file's
        near |= Q(moment__range=times)
    found = of_line.filter(near).values_list("pk", "event", "moment")
    # By the distance from a whole hour first, so that the cut spares a partner in another zone.
    nearest = sorted(found, key=lambda row: _off_the_hour((row[2] - seed.moment).total_seconds()))[:MOST_NEIGHBOURS]
    wanted = Q(pk__in=[seed.pk, *(row[0] for row in nearest)]) | Q(event__in={row[1] for row in nearest} - {None})
    return list(of_line.filter(wanted).select_related("arrival").defer("arrival__survey").order_by("pk"))


def _off_the_hour(gap_s: float) -> float:
    return abs((gap_s + 1800) % 3600 - 1800) + abs(gap_s) / 3600


def _candidate(record: Record, event: Event | None = None) -> pairing.Candidate:
    is_fixed = record.is_pinned or (event is not None and event.found_km is not None)
    return pairing.Candidate(
        key=record.pk,
        station=record.station,
        recorder=f"{record.station} {record.recorder}",
        imprint=pairing.Imprint.parse(record.imprint),
        arrived_s=record.arrival.modified_at.timestamp(),
        pinned_to=(record.event_id or record.pk) if is_fixed else None,
    )


def _history(seed: Record, regrouped: Collection[UUID]) -> Iterator[pairing.Offset]:
    others = Record.objects.filter(line=seed.line_id, event__isnull=False).exclude(event__in=regrouped)
    others = others.select_related("arrival").defer("arrival__survey")
    by_event = defaultdict(list)
    for side in (
        others.filter(moment__lt=seed.moment).order_by("-moment"),
        others.filter(moment__gte=seed.moment).order_by("moment"),
    ):
        for record in side[:HISTORY_RECORDS]:
            by_event[record.event_id].append(_candidate(record))
    for members in by_event.values():
        yield from pairing.offsets_within(members)


def _apply(line: Line, groups: list[list[Record]], records: Collection[Record], events: dict[UUID, Event]) -> None:
    """Give each group an event, keeping the events that there are as far as can be, and analyse those that changed."""
    former = {record.pk: events[record.event_id] for record in records if record.event_id}
    targets: dict[UUID, list[Record]] = {}
    changed: set[UUID] = set()
    for members in sorted(groups, key=lambda each: (not any(record.is_pinned for record in each), -len(each))):
        event = _event_for(line, members, former, targets.keys())
        events[event.pk], targets[event.pk] = event, members
    for pk, members in targets.items():
        for record in members:
            changed |= _move(record, former.get(record.pk), events[pk])
    homes = {record: events[pk] for pk, members in targets.items() for record in members}
    for record in [each for each in records if homes and each.pk in former and each not in homes]:
        changed |= _move(record, former[record.pk], None)
    for source, record in {former[each.pk]: each for each in records if homes and each.pk in former}.items():
        if source.pk not in targets and not _is_added_to(source):
            heir = homes.get(record) or homes[min(homes, key=lambda each: abs(each.moment - record.moment))]
            changed = changed - {source.pk} | {heir.pk}
            moving.absorb(source, heir)
    stations = {station.name for station in line.parsed().all_stations}
    for pk in sorted(changed, key=lambda pk: events[pk].created_at):
        if members := targets.get(pk, []):
            is_complete = {record.station for record in members} >= stations
            announcing.follow(events[pk], is_old=_is_old(members), is_complete=is_complete)
        moving.analyse(events[pk])


def _is_old(members: list[Record]) -> bool | None:
    """By the clocks. With none that was set, a file's time may be only that of its copying."""
    dated = [record for record in members if record.is_dated]
    return all(record.is_old for record in dated or members) or (False if dated else None)


def _is_added_to(event: Event) -> bool:
    """Whether a person has given it evidence of their own, with which it lives on."""
    return any(event.evidence.get(part) for part in ("recordings", "arrivals", "phasors"))


def _event_for(line: Line, members: list[Record], former: dict[int, Event], claimed: Collection[UUID]) -> Event:
    own = [(record, former[record.pk]) for record in members if record.pk in former]
    if free := [(record, event) for record, event in own if event.pk not in claimed]:
        return min(free, key=lambda pair: (not pair[0].is_pinned, pair[1].found_km is None, pair[1].created_at))[1]
    first = min(members, key=lambda record: (not record.is_dated, record.station))
    lead = "Event of" if first.is_dated else "Undated event, in a file of"
    return Event.objects.create(line=line, title=f"{lead} {first.moment:%Y-%m-%d %H:%M:%S}")


def _move(record: Record, source: Event | None, target: Event | None) -> set[UUID]:
    """Returns the events that this changes."""
    if source == target and record.is_grouped:
        return set()
    entry = source and moving.entry_of(record, source)
    if source and entry and source != target:
        if target:
            record.file_in_event = moving.move_entry(entry, source, target)
        else:
            source.evidence["recordings"] = [each for each in moving.entries(source) if each != entry]
    if target and (source is None or (entry and not record.is_grouped)):
        record.event = source and target
        moving.add_record(record, target)
    record.event = target
    record.save(update_fields=["event", "file_in_event"])
    return {event.pk for event in (source, target) if event}
