"""From an event as it now stands to a queued analysis."""

from functools import partial

from django.db import transaction
from django.db.models import Max

from locator.documents import Event as EventDocument
from webapp.analyses import queue
from webapp.analyses.models import Analysis
from webapp.events.models import Event


@transaction.atomic
def submit(event: Event) -> Analysis:
    """Queue an analysis of the event as it now stands. Raises `InputError` if its evidence does not fit its line."""
    assert event.line, "a draft cannot be analysed"
    document = EventDocument.parse(event.evidence | {"line": event.line_document(event.line)})
    # The lock gives two submissions at once different numbers.
    Event.objects.select_for_update().only("pk").get(pk=event.pk)
    last_number = event.analyses.aggregate(last=Max("number", default=0))["last"]
    analysis = Analysis(event=event, number=last_number + 1, files=event.hashes())
    analysis.document = document.dump()
    analysis.save(force_insert=True)
    transaction.on_commit(partial(queue.send, analysis.pk))
    return analysis
