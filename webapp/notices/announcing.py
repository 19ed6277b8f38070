"""Which answers are news. A message goes out when an answer first exists, and again only if it really changes."""

import logging
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from locator.documents import InputError, Result
from webapp import wording
from webapp.analyses.models import Analysis, State
from webapp.events.listing import latest
from webapp.events.models import Event
from webapp.notices.models import Announcement, Fate, Kind, Message, Policy, Recipient
from webapp.notices.texts import Notice
from webapp.reports.models import ShareLink
from webapp.reports.sharing import USUAL_DAYS, expiry

# The first message waits this long for a station that has not reported, and for more old files to show a bulk load.
HOLD = timedelta(seconds=30)
# More old events than this, within that time of each other, are an archive being loaded.
MOST_OLD_EVENTS, BULK_WITHIN = 5, timedelta(minutes=10)
# A narrower interval is news once it spares the crew most of its search, and a real drive.
NARROWER_SHARE, NARROWER_KM = 0.25, 2.0
FAULT_STATUSES = ("located", "ambiguous", "undetermined")
TOLD_FIELDS = {"status", "distance_km", "interval_km", "branch", "fault_type", "candidates"}
AT_ONCE = 100

logger = logging.getLogger(__name__)


def follow(event: Event, *, is_old: bool | None, is_complete: bool) -> None:
    """Have recipients told of this event's answers. It is complete once every station has reported."""
    announcement, _ = Announcement.objects.get_or_create(event=event)
    announcement.is_old = is_old
    announcement.not_before = announcement.created_at + HOLD * (is_old is not False or not is_complete)
    announcement.save(update_fields=["is_old", "not_before"])


def hand_over(source: Event, target: Event, *, is_one_fault: bool) -> None:
    """`target` takes records from `source`. If they are one fault, what was told of that counts as told of this."""
    if given := Announcement.objects.filter(event=source).first():
        kept = {"not_before": given.not_before, "is_old": given.is_old, "created_at": given.created_at}
        taken, _ = Announcement.objects.get_or_create(event=target, defaults=kept)
        if is_one_fault and taken.told is None:
            Announcement.objects.filter(pk=taken.pk).update(told=given.told)


def announce_due(base_url: str) -> None:
    """Write the messages of every finished analysis that has not been weighed. `outbox` sends them."""
    due = Announcement.objects.filter(due=True, not_before__lte=timezone.now())
    ready = Event.objects.filter(pk__in=due.values("event")).alias(state=latest("state")).filter(state=State.DONE)
    for pk in ready.order_by("created_at").values_list("pk", flat=True)[:AT_ONCE]:
        with transaction.atomic():
            # A new analysis takes the same lock, so none slips in between the weighing and its record.
            event = Event.objects.select_for_update().filter(pk=pk).first()
            announcement = due.filter(event=pk).first()
            if event and announcement:
                _weigh(announcement, event.analyses.defer("workings").latest("number"), base_url)


def is_news(told: Result | None, result: Result) -> bool:
    if told is None or told.status not in FAULT_STATUSES:
        return result.status in FAULT_STATUSES
    if (told.status, told.branch) != (result.status, result.branch):
        return True
    if told.fault_type and result.fault_type and told.fault_type != result.fault_type:
        return True
    if not ((was := _places(told)) and (now := _places(result))):
        return False
    distance_km, (low_km, high_km) = now[0]
    if not any(low <= distance_km <= high for _, (low, high) in was):
        return True
    searched_km = was[0][1][1] - was[0][1][0]
    return high_km - low_km < min(NARROWER_SHARE * searched_km, searched_km - NARROWER_KM)


def _places(result: Result) -> list[tuple[float, tuple[float, float]]]:
    if place := wording.located(result):
        return [place]
    return [(each.distance_km, each.interval_km) for each in wording.ranked(result)]


def _weigh(announcement: Announcement, analysis: Analysis, base_url: str) -> None:
    if analysis.state != State.DONE:
        return
    try:
        result, told = analysis.parsed_result(), Result.parse(announcement.told) if announcement.told else None
        if is_news(told, result) and (told or not _came_in_bulk(announcement)):
            _write(analysis, told, base_url)
            announcement.told = result.model_dump(mode="json", include=TOLD_FIELDS)
    except InputError as error:
        logger.error("No message could be written for analysis %s: %s", analysis.pk, error)
    announcement.due = False
    announcement.save()


def _came_in_bulk(announcement: Announcement) -> bool:
    around = (announcement.created_at - BULK_WITHIN, announcement.created_at + BULK_WITHIN)
    others = Announcement.objects.filter(is_old=True, created_at__range=around)
    # A fault with no date is taken for fresh, unless its own line's archive is being loaded.
    is_old = announcement.is_old
    if is_old is None:
        is_old = others.filter(event__line=announcement.event.line_id).exists()
    return is_old and others[MOST_OLD_EVENTS : MOST_OLD_EVENTS + 1].exists()


def _write(analysis: Analysis, told: Result | None, base_url: str) -> None:
    recipients = list(Recipient.objects.of_line(analysis.event.line_id or 0))
    link = None
    if recipients and Policy.current().share_links:
        link = ShareLink.objects.create(analysis=analysis, expires_at=expiry(USUAL_DAYS))
    earlier = Message.objects.filter(event=analysis.event)
    # One that is on its way, or whose process died in sending it, may well have arrived.
    arrived = Q(fate__in=[Fate.SENT, Fate.IN_DIGEST]) | Q(attempts__gt=0, error="")
    informed = set(earlier.filter(arrived).values_list("recipient", flat=True))
    uninformed = set(earlier.values_list("recipient", flat=True)) - informed
    earlier.filter(fate=Fate.WAITING).update(fate=Fate.OVERTAKEN)
    update, first = Notice(analysis, told, base_url, link), Notice(analysis, None, base_url, link)
    for recipient in recipients:
        notice = first if recipient.pk in uninformed else update
        if notice.told or notice.result.status in FAULT_STATUSES:
            body = notice.as_json() if recipient.url else notice.as_text()
            recipient.messages.create(event=analysis.event, kind=Kind.FAULT, subject=notice.subject, body=body)
