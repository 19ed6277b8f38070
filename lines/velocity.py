"""Save a velocity that an event measured to its line."""

from lines.models import Line, StaleRevisionError, update_line
from locator.documents import InputError, MeasuredVelocity
from locator.documents import Line as LineDocument
from locator.network import STATED_VELOCITY_PERCENT

# A thousandth of a km/ms is a metre in 300 km.
VELOCITY_DECIMALS = 3


def save_velocity(line: Line, measured: MeasuredVelocity, measured_on: LineDocument, *, by: str = "") -> Line:
    """`measured_on` is the line as the analysis had it: a velocity holds only for the lengths it was measured over."""
    current = line.parsed()
    if _lengths(current) != _lengths(measured_on):
        raise InputError("The line's sections have changed since this analysis. Analyse the event again first.")
    try:
        return update_line(line, with_velocity(current, measured), revision=line.revision, by=by)
    except StaleRevisionError as error:
        raise InputError("Someone changed the line at the same moment. Save the velocity again.") from error


def with_velocity(line: LineDocument, measured: MeasuredVelocity) -> LineDocument:
    document = line.dump()
    for index in measured.sections:
        document["sections"][index]["velocity_km_per_ms"] = round(measured.velocity_km_per_ms, VELOCITY_DECIMALS)
    percent = float(f"{measured.tolerance_percent:.3g}")
    # One tolerance covers every stated velocity, so it narrows only when all of them were measured.
    if any(each.velocity_km_per_ms for index, each in enumerate(line.sections) if index not in measured.sections):
        stated = line.tolerance.velocity_percent
        percent = max(percent, STATED_VELOCITY_PERCENT if stated is None else stated)
    document["tolerance"] = document.get("tolerance", {}) | {"velocity_percent": percent}
    return LineDocument.parse(document)


def _lengths(line: LineDocument) -> list[tuple[str, float]]:
    return [(section.kind, section.length_km) for section in line.sections]
