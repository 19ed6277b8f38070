"""What the desk shows: the latest faults, what waits for a person, and when each recorder last sent anything."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import F, Max, QuerySet
from django.db.models.fields.json import KT
from django.utils import timezone

from lines.models import Line
from webapp.analyses.models import State
from webapp.events import listing
from webapp.events.models import Event
from webapp.inbox.models import WAITING, Arrival, Record, Sender, Watch
from webapp.inbox.watcher import SILENCE

MOST_FAULTS = 12
# The latest faults are sought among this many of the latest records.
RECENT_RECORDS = 2000
MOST_LISTED = 20
NOT_FAULTS = ("no_fault", "external")


@dataclass(frozen=True)
class Fault:
    row: listing.Row
    stations: list[str]
    moment: datetime


@dataclass(frozen=True)
class Source:
    """A recorder, or with no `sender` a station that has sent nothing."""

    line: Line
    station: str
    sender: Sender | None


def latest_faults() -> list[Fault]:
    """By when they happened, so that an archive that is being loaded does not push today's faults away."""
    recent = Record.objects.exclude(event=None).order_by("-moment").values("event")[:RECENT_RECORDS]
    events = Event.objects.filter(pk__in=recent).annotate(moment=Max("inbox_records__moment"))
    no_faults = Event.objects.filter(pk__in=recent).alias(status=listing.latest(KT("result__status")))
    chosen = events.exclude(pk__in=no_faults.filter(status__in=NOT_FAULTS)).order_by("-moment")
    moments = dict(chosen.values_list("pk", "moment")[:MOST_FAULTS])
    stations = set(Record.objects.filter(event__in=moments).values_list("event", "station"))
    faults = [
        Fault(row, sorted(name for pk, name in stations if pk == row.event.pk), moments[row.event.pk])
        for row in listing.rows(listing.with_verdicts(Event.objects.filter(pk__in=moments)))
    ]
    return sorted(faults, key=lambda fault: fault.moment, reverse=True)


def waiting_arrivals() -> QuerySet[Arrival]:
    return Arrival.objects.filter(step__in=WAITING).defer("survey")


def doubtful_pairs() -> list[tuple[Event, Event]]:
    records = Record.objects.filter(event__isnull=False, maybe_with__event__isnull=False)
    pairs = records.exclude(event=F("maybe_with__event")).order_by("-pk").values_list("event", "maybe_with__event")
    distinct = list({frozenset(pair): pair for pair in pairs[: 5 * MOST_LISTED]}.values())[:MOST_LISTED]
    events = Event.objects.select_related("line").defer("evidence", "survey", "line__document", "line__typed")
    found = events.in_bulk([pk for pair in distinct for pk in pair])
    return [(found[one], found[other]) for one, other in distinct if one in found and other in found]


def failed_events() -> QuerySet[Event]:
    failed_once = Event.objects.filter(analyses__state=State.FAILED, inbox_records__isnull=False)
    events = Event.objects.filter(pk__in=failed_once).alias(state=listing.latest("state")).filter(state=State.FAILED)
    return events.annotate(error=listing.latest("error"), line_name=F("line__name")).defer("evidence", "survey")


def set_aside() -> QuerySet[Record]:
    records = Record.objects.filter(event=None, is_grouped=True, is_stuck=False)
    return _with_names(records).order_by("-moment")


def stuck_records() -> QuerySet[Record]:
    return _with_names(Record.objects.filter(is_stuck=True)).order_by("-pk")


def sources() -> list[Source]:
    """Of the lines that have sent anything. The longest silence comes first."""
    senders = list(Sender.objects.order_by("sent_at"))
    lines = Line.objects.only("name").annotate(own=F("document__stations"), legs=F("document__branches"))
    by_key = lines.in_bulk({sender.line_id for sender in senders})
    stations = [
        (pk, station["name"])
        for pk, line in by_key.items()
        for station in (*line.own, *(each for leg in line.legs or () for each in leg.get("stations", ())))
    ]
    heard, existing = {(each.line_id, each.station) for each in senders}, set(stations)
    return [
        *(Source(by_key[pk], station, None) for pk, station in stations if (pk, station) not in heard),
        *(Source(by_key[s.line_id], s.station, s) for s in senders if (s.line_id, s.station) in existing),
    ]


def watch() -> tuple[Watch | None, bool]:
    """The last look, and whether it is recent enough to call the inbox watched."""
    last = Watch.objects.first()
    return last, last is not None and timezone.now() - last.looked_at < SILENCE


def _with_names(records: QuerySet[Record]) -> QuerySet[Record]:
    return records.annotate(line_name=F("line__name"), path=F("arrival__path")).defer("imprint")
