"""The simulated events that a first start shows."""

from typing import Any

from django.db import transaction
from django.utils.text import capfirst

from lines.models import Line, create_line, stored_line
from lines.places import Place, is_on
from locator.simulation import Fault, Simulation
from locator.simulation.demo_past import PAST
from locator.simulation.demos import DEMOS
from webapp.analyses import queue
from webapp.analyses.models import Analysis
from webapp.events import intake
from webapp.events.models import Event


def load_demos() -> list[Analysis]:
    """Fill an empty store with the demo events, and return their analyses. The first is the one to show first."""
    if Line.objects.exists() or Event.objects.exists():
        return []
    shown, past = ([(demo, demo.make()) for demo in DEMOS], [(demo, demo.make()) for demo in PAST])
    # All or none, since a store that is no longer empty is never filled again. The list shows the newest first.
    with transaction.atomic():
        # A worker takes the first message first, and the repeated one does no harm.
        transaction.on_commit(lambda: queue.send(analyses[-1].pk))
        analyses = [
            _store(made, each.fault, each.title, each.found_km, notes=each.description, simulated_past=True)
            for each, made in past
        ]
        # The pages label a simulated event themselves.
        analyses += [
            _store(made, each.fault, capfirst(each.title.removeprefix("Simulated: ")), notes=each.description)
            for each, made in reversed(shown)
        ]
    return analyses[::-1]


def _store(made: Simulation, fault: Fault | None, title: str, found_km: float | None = None, **marks: Any) -> Analysis:
    line = stored_line(made.event.line) or create_line(made.event.line)
    if fault and is_on(made.event.line, Place(fault.km, fault.branch)):
        marks |= {"simulated_km": fault.km, "simulated_branch": fault.branch or ""}
    evidence = intake.without_line(made.event.dump()) | ({} if found_km is None else {"found_km": found_km})
    return intake.create_event(line, evidence, made.files, None, title=title, simulated=True, **marks).analysis
