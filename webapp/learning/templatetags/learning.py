"""`{% load learning %}`: what a line has learned, for its page."""

from typing import Any

from django import template
from django.template.context import Context

from lines.models import Line
from webapp.events.models import REAL
from webapp.learning import past
from webapp.learning.models import Learning
from webapp.learning.page import Shown

register = template.Library()


@register.inclusion_tag("learning/card.html", takes_context=True)
def line_learning(context: Context, line: Line) -> dict[str, Any]:
    """Shows the newest calibration, unless the address asks for another."""
    calibrations = list(line.calibrations.defer("learned", "event_ids"))
    asked = context["request"].GET.get("calibration")
    chosen = next(
        (each for each in calibrations if str(each.number) == asked), calibrations[0] if calibrations else None
    )
    ids = {str(pk) for pk in line.events.filter(REAL).values_list("pk", flat=True)}
    document = line.parsed()
    in_use = next((each for each in calibrations if each.in_use), None)
    job = Learning.objects.filter(line=line).first()
    return {
        "perms": context.get("perms"),
        "line": line,
        "can_learn": past.can_learn(line),
        "has_events": bool(ids),
        "job": job,
        "refused": past.refused(job) if job else (),
        "most_events": past.MOST_EVENTS if job and past.candidates(job).count() > past.MOST_EVENTS else None,
        "in_use": in_use and Shown(in_use, document, ids),
        "shown": chosen and Shown(chosen, document, ids),
        "others": [each for each in calibrations if each != chosen],
    }
