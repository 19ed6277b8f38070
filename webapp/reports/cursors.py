"""What the time between two cursors means on a line."""

from locator.documents import Line
from locator.network import Route
from webapp import wording
from webapp.wording import digits

# Two cursors set by eye are worth no more than this.
DIGITS = 4


def reading(line: Line, apart_us: float, branch: str | None = None) -> str:
    """The time, and the places that it gives as an echo's round trip or as the gap between the ends' first fronts."""
    route = Route.of(line.via(branch))
    if apart_us > 2 * route.travel_us:
        cycles = f", or {apart_us * 1e-6 * line.frequency_hz:.2f} cycles" if line.frequency_hz else ""
        return f"Δt = {_time(apart_us)}{cycles}. That is longer than any first echo on this line."
    first, last = wording.end_names(line, branch)
    near, far = _km(route.km(apart_us / 2)), _km(route.length_km - route.km(route.travel_us - apart_us / 2))
    echo = f"{near} away" if near == far else f"{near} from {first}, or {far} from {last}"
    text = f"Δt = {_time(apart_us)}. As an echo: {echo}."
    if apart_us > route.travel_us or len(route.line.stations) < 2:
        return text
    early, late = (_km(route.km((route.travel_us + sign * apart_us) / 2)) for sign in (-1, 1))
    ends = f"{first}'s and {last}'s" if line.branches else "the ends'"
    return f"{text} Between {ends} first fronts: {early} from {first} if its front came first, else {late}."


def _time(time_us: float) -> str:
    return f"{time_us / 1e3:.2f} ms" if time_us >= 1e4 else f"{time_us:.{3 if time_us < 10 else 2}f} µs"


def _km(distance_km: float) -> str:
    return f"{digits.significant(distance_km, DIGITS) if distance_km >= 1 else f'{distance_km:.3f}'} km"
