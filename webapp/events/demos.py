"""The simulated events that a first start shows."""

from django.db import transaction
from django.utils.text import capfirst

from lines.models import Line, create_line
from locator.documents import Line as LineDocument
from locator.simulation.demos import DEMOS
from webapp.analyses.models import Analysis
from webapp.events import intake
from webapp.events.models import Event


def load_demos() -> list[Analysis]:
    """Fill an empty store with the demo events, and return their analyses. The first is the one to show first."""
    if Line.objects.exists() or Event.objects.exists():
        return []
    simulations = [demo.make() for demo in DEMOS]
    lines: dict[LineDocument, Line] = {}
    analyses = []
    # All or none, since a store that is no longer empty is never filled again. The list shows the newest first.
    with transaction.atomic():
        for demo, (document, files) in reversed(list(zip(DEMOS, simulations, strict=True))):
            if document.line not in lines:
                lines[document.line] = create_line(document.line)
            marks = {"simulated": True, "simulated_km": demo.fault.km, "notes": demo.description}
            marks["simulated_branch"] = demo.fault.branch or ""
            evidence = intake.without_line(document.dump())
            # The pages label a simulated event themselves.
            title = capfirst(demo.title.removeprefix("Simulated: "))
            submission = intake.create_event(lines[document.line], evidence, files, None, title=title, **marks)
            analyses.append(submission.analysis)
    return analyses[::-1]
