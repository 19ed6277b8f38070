"""Whether to offer an event's measured velocity to its line."""

from lines.velocity import with_velocity
from locator.documents import InputError, Line, MeasuredVelocity
from locator.network import SIGMAS_95, Route
from webapp.analyses.models import Analysis


def worth_saving(analysis: Analysis) -> MeasuredVelocity | None:
    """The velocity that a real event measured, while its line could take it and would be the better for it."""
    event = analysis.event
    measured = analysis.parsed_result().measured_velocity if analysis.result else None
    if measured is None or event.simulated or event.line is None:
        return None
    now, then = event.line.parsed(), analysis.parsed_event().line
    if [section.length_km for section in now.sections] != [section.length_km for section in then.sections]:
        return None
    try:
        is_new = with_velocity(now, measured).sections != now.sections
    except InputError:  # no line may state such a velocity
        return None
    return measured if is_new and _improves(now, measured) else None


def _improves(line: Line, measured: MeasuredVelocity) -> bool:
    """It does if it is sharper than the line's own velocity, or contradicts it."""
    route = Route.of(line)
    for index in measured.sections:
        own_percent = 100 * SIGMAS_95 * route.velocity_errors[index].max()
        gap_percent = 100 * abs(measured.velocity_km_per_ms / route.velocities_km_per_ms[index] - 1)
        if measured.tolerance_percent < own_percent or gap_percent > own_percent + measured.tolerance_percent:
            return True
    return False
