"""Sends what waits, tries again what failed, and folds a storm's e-mails into digests. Any number may run at once."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from webapp.notices import texts
from webapp.notices.models import Fate, Kind, Message, Recipient
from webapp.notices.transports import UndeliveredError, deliver

FIRST_PAUSE, LONGEST_PAUSE = timedelta(seconds=5), timedelta(minutes=30)
# With those pauses, about a day.
MOST_ATTEMPTS = 54
# An attempt that has not ended by then died with its process.
LEASE = timedelta(seconds=45)
# An address gets this many e-mails one by one. More within that time are a storm.
MOST_SINGLE, STORM_WITHIN = 5, timedelta(minutes=10)
# Each digest of a storm waits twice as long as the one before.
FIRST_DIGEST_AFTER, LAST_DIGEST_AFTER = timedelta(seconds=30), timedelta(minutes=10)
LOG_KEPT = timedelta(days=365)


def send_due() -> None:
    waiting = Message.objects.filter(fate=Fate.WAITING)
    due = waiting.filter(try_at__lte=timezone.now())
    for recipient in Recipient.objects.active().filter(pk__in=due.values("recipient")):
        own = due.filter(recipient=recipient)
        if recipient.address and not _may_send_singly(recipient):
            own = own.exclude(kind=Kind.FAULT)
        for message in own.order_by("attempts", "pk"):
            if not send(message):
                # A receiver that is down must not make the others wait for each of its messages.
                own.update(try_at=timezone.now() + FIRST_PAUSE * 3)
                break


def send(message: Message) -> bool:
    """One attempt, unless another process has just begun it. The outcome is in the row, and in `message`."""
    row, attempts = Message.objects.filter(pk=message.pk), message.attempts + 1
    if not row.filter(fate=Fate.WAITING, attempts=message.attempts).update(
        attempts=attempts, try_at=timezone.now() + LEASE
    ):
        return True
    try:
        deliver(message)
    except UndeliveredError as error:
        message.error = str(error)
        is_last = attempts >= MOST_ATTEMPTS or message.kind == Kind.TEST
        pause = min(FIRST_PAUSE * 2 ** min(attempts - 1, 20), LONGEST_PAUSE)
        outcome = {"error": message.error, "try_at": timezone.now() + pause}
        row.filter(fate=Fate.WAITING).update(fate=Fate.FAILED if is_last else Fate.WAITING, **outcome)
        return False
    row.update(fate=Fate.SENT, sent_at=timezone.now(), error="")
    return True


def send_test(recipient: Recipient) -> Message:
    body = texts.test_json() if recipient.url else texts.TEST_TEXT
    message = recipient.messages.create(
        kind=Kind.TEST, subject=texts.TEST_SUBJECT, body=body, try_at=timezone.now() + LEASE
    )
    send(message)
    return message


def send_again(message: Message) -> None:
    unsent = Message.objects.filter(pk=message.pk, fate__in=[Fate.FAILED, Fate.WAITING])
    unsent.update(fate=Fate.WAITING, attempts=0, try_at=timezone.now())


def forget_old() -> None:
    Message.objects.filter(created_at__lt=timezone.now() - LOG_KEPT).delete()


@transaction.atomic
def _may_send_singly(recipient: Recipient) -> bool:
    """In a storm they may not, and once it is time they are put into a digest instead."""
    now = timezone.now()
    Recipient.objects.select_for_update().filter(pk=recipient.pk).first()
    held = list(recipient.messages.filter(kind=Kind.FAULT, fate=Fate.WAITING, try_at__lte=now).order_by("pk"))
    sent = recipient.messages.filter(sent_at__gt=now - STORM_WITHIN).exclude(kind=Kind.TEST)
    digests = recipient.messages.filter(kind=Kind.DIGEST, created_at__gt=now - 3 * STORM_WITHIN)
    if not held or (len(held) + sent.count() <= MOST_SINGLE and not sent.filter(kind=Kind.DIGEST).exists()):
        return True
    last_at = sent.aggregate(last=Max("sent_at"))["last"] or held[0].created_at
    if now < last_at + min(FIRST_DIGEST_AFTER * 2 ** min(digests.count(), 10), LAST_DIGEST_AFTER):
        return False
    if len(held) == 1:
        return True
    held = held[: texts.MOST_IN_DIGEST]
    subject, body = texts.digest(held)
    recipient.messages.create(kind=Kind.DIGEST, subject=subject, body=body)
    Message.objects.filter(pk__in=[each.pk for each in held]).update(fate=Fate.IN_DIGEST, error="")
    return False
