"""Which of a line's calibrations is in use. The stated data are never touched."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from lines.models import Calibration, Line, lock
from locator.documents import InputError, Learned

# Each analysis keeps what it used, so the oldest are needed only to go back to.
MOST_KEPT = 20


@transaction.atomic
def offer(line: Line, learned: Learned, event_ids: Sequence[str] = ()) -> Calibration:
    """Keep what was learned as the line's newest calibration. It replaces any that nobody accepted."""
    lock(line)
    newest, content = line.calibrations.first(), learned.dump()
    if newest and (newest.learned, newest.event_ids) == (content, list(event_ids)):
        return newest
    line.calibrations.filter(accepted_at=None).delete()
    old = line.calibrations.filter(in_use=False).values_list("pk", flat=True)[MOST_KEPT:]
    line.calibrations.filter(pk__in=list(old)).delete()
    number = newest.number + 1 if newest else 1
    return line.calibrations.create(number=number, learned=content, event_ids=list(event_ids))


@transaction.atomic
def use(line: Line, number: int | None, *, by: str = "") -> None:
    """New analyses take this calibration, or for None the stated data alone."""
    lock(line)
    chosen = line.calibrations.filter(number=number or 0)
    if number is not None and not chosen.exists():
        raise InputError(f"The line has no calibration {number}. A newer one may have replaced it: look at that first.")
    line.calibrations.filter(in_use=True).exclude(number=number or 0).update(in_use=False)
    chosen.filter(in_use=False).update(in_use=True, accepted_at=timezone.now(), accepted_by=by)


@transaction.atomic
def accept_by_itself(line: Line, *, by: str = "") -> None:
    """Use the newest calibration, unless an imported one is in use that rests on more events."""
    newest, in_use = line.calibrations.first(), line.calibrations.filter(in_use=True).first()
    if newest is None:
        return
    learned = newest.parsed()
    if in_use and not in_use.event_ids and _teachers(in_use.parsed()) > _teachers(learned):
        return
    use(line, newest.number if learned.values else None, by=by)


def _teachers(learned: Learned) -> int:
    return sum(event.used for event in learned.events)
