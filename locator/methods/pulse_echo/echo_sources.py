"""What each echo of a reflectometer's trace stands for: a joint, the far end, a repeat or a fault."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from locator.documents.event import Role
from locator.documents.result import FaultType
from locator.measurement.cable_tests.reflections import Reflectogram, read_trace
from locator.network.route import Route
from locator.recordings.station_record import Record

# The channels that can hold a trace, and what an inverted echo on each means.
SHUNT_TYPES: dict[Role, FaultType] = {
    "VA": "AG", "VB": "BG", "VC": "CG", "V+": "PG", "V-": "NG", "WA": "AG", "WB": "BG", "WC": "CG",
}  # fmt: skip
# An echo of this strength is as likely to be the cable's own unevenness as a fault. The odds grow with its cube.
UNEVEN_STRENGTH = 0.015
# Two joints close together can leave one lobe standing alone, so an echo no larger than other joints' is in doubt.
LONE_LOBE_RATIO, LONE_LOBE_ODDS = 1.25, 4.0
# Where two kinds of cable meet, surge impedances up to 3 : 1 apart echo this strongly.
TRANSITION_STRENGTH = 0.5
# An open conductor sends everything back, so even a lossy cable returns this much.
LEAST_OPEN_STRENGTH = 0.25
# The odds of a fault that hides in a stated transition's echo, or that gives a faint upright one.
UNLIKELY_ODDS = 0.1
# A typed velocity is seldom further off than the first share, and often as far as the second.
FAR_END_REACH, FAR_END_SLIP = 0.15, 0.03
# The odds of an open conductor, against a far end that the stated velocity misplaces by that much.
ODDS_WITHIN_REACH, ODDS_WITHIN_SLIP = 20.0, 1.0
# The trace comes to rest within this many pulse widths, and to this share of the pulse, unless an echo overlaps it.
DEAD_ZONE_WIDTHS, RESTING_SHARE = 2.0, 0.04
# A fault within that zone has stopped ringing after this many times its length.
REPEATS_DIE = 4.0
# The trace is read this far past the far end, as a multiple of its round trip.
READ_PAST_END = 1.35

Meaning = Literal["Fault", "Possible fault", "Joint", "Change of section", "Far end", "Repeat", "Unevenness"]


@dataclass(frozen=True)
class Echo:
    """`time_us` is half the round trip from the cable's end. `odds` are those of its being the fault."""

    time_us: float
    sigma_us: float
    strength: float
    meaning: Meaning = "Unevenness"
    odds: float = 0.0


@dataclass(frozen=True)
class Sounding:
    """One channel's trace. `pulse_us` counts from the record's first sample."""

    record: Record
    role: Role
    trace: Reflectogram
    pulse_us: float
    echoes: tuple[Echo, ...]

    def first(self, meaning: Meaning) -> Echo | None:
        return next((echo for echo in self.echoes if echo.meaning == meaning), None)

    @property
    def width_us(self) -> float:
        return 1e6 * self.trace.width / self.record.rate_hz

    def fault_type(self, echo: Echo) -> FaultType:
        return SHUNT_TYPES[self.role] if echo.strength < 0 else "open"

    def overlapped(self, echo: Echo) -> bool:
        """Whether a fault may have echoed during the pulse, so that `echo` is only a repeat or the pulse's own end."""
        clear_us, echo_us = self.pulse_us + DEAD_ZONE_WIDTHS * self.width_us, self.record_us(echo.time_us)
        first, last = (round(time_us * self.record.rate_hz / 1e6) for time_us in (clear_us, echo_us))
        between = self.trace.values[max(first, 0) : max(last, 0)]
        return not len(between) or bool(np.abs(between).mean() > RESTING_SHARE)

    def record_us(self, time_us: float) -> float:
        return self.pulse_us + 2 * (time_us + self.record.delay_us)


def sound(record: Record, route: Route) -> Sounding | None:
    """The channel with the likeliest fault, if any holds a pulse. `route` starts at the instrument."""
    soundings = [each for role in SHUNT_TYPES if role in record.signals and (each := _sound(record, role, route))]
    return max(soundings, key=lambda each: max((echo.odds for echo in each.echoes), default=0), default=None)


def _sound(record: Record, role: Role, route: Route) -> Sounding | None:
    step_us = 1e6 / record.rate_hz
    trace = read_trace(record.signals[role], 2 * (READ_PAST_END * route.travel_us + abs(record.delay_us)) / step_us)
    if trace is None:
        return None
    pulse_us = record.entry.picks_us[0] if record.entry.picks_us else trace.pulse.foot * step_us
    echoes = [
        Echo(
            (edge.foot * step_us - pulse_us) / 2 - record.delay_us,
            edge.sigma * step_us / 2,
            edge.strength,
            "Joint" if edge.two_lobed else "Unevenness",
        )
        for edge in trace.echoes
    ]
    # The test lead's own junction with the cable echoes at time 0.
    echoes = [echo for echo in echoes if not record.delay_us or echo.time_us > 3 * echo.sigma_us]
    dead_us = DEAD_ZONE_WIDTHS * trace.width * step_us / 2
    return Sounding(record, role, trace, pulse_us, tuple(_interpret(echoes, route, dead_us)))


def _interpret(echoes: Sequence[Echo], route: Route, dead_us: float) -> list[Echo]:
    joints = [echo for echo in echoes if echo.meaning == "Joint"]
    weighed = [echo if echo.meaning == "Joint" else _weigh(echo, route, joints) for echo in echoes]
    if any(abs(echo.strength) >= LEAST_OPEN_STRENGTH and echo.time_us > REPEATS_DIE * dead_us for echo in echoes):
        # The pulse got well into the cable, so what bends its own end is no open conductor, and may be the connection.
        weighed = [
            replace(echo, odds=min(echo.odds, ODDS_WITHIN_REACH if echo.strength < 0 else UNLIKELY_ODDS))
            if echo.time_us < dead_us
            else echo
            for echo in weighed
        ]
    ends = [echo for echo in weighed if echo.meaning == "Far end"]
    sources = [echo for echo in weighed if echo.meaning in ("Possible fault", "Change of section")]
    weighed = [replace(echo, meaning="Repeat", odds=0.0) if _repeats(echo, sources) else echo for echo in weighed]
    # Of several echoes that could be the far end, it is the strongest.
    end = max((echo for echo in ends if echo in weighed), key=lambda echo: echo.strength, default=None)
    fault = max(weighed, key=lambda echo: echo.odds, default=None)
    if fault is None or fault.odds < 1:
        fault = None
    settled = []
    for echo in weighed:
        if echo is fault:
            echo = replace(echo, meaning="Fault")
        elif echo is not end and (echo.meaning == "Far end" or (end and echo.time_us > end.time_us)):
            echo = replace(echo, meaning="Repeat", odds=0.0)
        settled.append(echo)
    return settled


def _weigh(echo: Echo, route: Route, joints: Sequence[Echo]) -> Echo:
    """By its own time and strength alone."""
    size = abs(echo.strength)
    odds = (size / UNEVEN_STRENGTH) ** 3
    # Loss shrinks a lobe faster than a fault's echo, so much nearer joints are no measure.
    if any(size < LONE_LOBE_RATIO * abs(joint.strength) for joint in joints if joint.time_us > echo.time_us / 3):
        odds = min(odds, LONE_LOBE_ODDS)
    short_of_end = 1 - echo.time_us / route.travel_us
    at_end = _near(echo, route.length_km, route)
    if echo.strength > 0 and size >= UNEVEN_STRENGTH and (at_end or abs(short_of_end) < FAR_END_REACH):
        if at_end or short_of_end < 0 or size < LEAST_OPEN_STRENGTH:
            return replace(echo, meaning="Far end")
        return replace(
            echo, meaning="Far end", odds=ODDS_WITHIN_SLIP if short_of_end < FAR_END_SLIP else ODDS_WITHIN_REACH
        )
    if short_of_end < 0 and not at_end:
        return replace(echo, meaning="Repeat")
    for joint, km in enumerate(route.joints_km[1:-1]):
        mixed = route.line.sections[joint].kind != route.line.sections[joint + 1].kind
        if _near(echo, km, route) and (mixed or size < TRANSITION_STRENGTH):
            return replace(echo, meaning="Change of section", odds=min(odds, UNLIKELY_ODDS))
    if 0 < echo.strength < LEAST_OPEN_STRENGTH:
        odds = min(odds, UNLIKELY_ODDS)
    return replace(echo, meaning="Possible fault" if odds >= UNLIKELY_ODDS else "Unevenness", odds=odds)


def _near(echo: Echo, km: float, route: Route) -> bool:
    sigma_us = np.hypot(echo.sigma_us, route.data_sigma_us((0, km, 1)))
    return bool(abs(echo.time_us - route.time_us(km)) <= 3 * sigma_us)


def _repeats(echo: Echo, sources: Sequence[Echo]) -> bool:
    """Whether a stronger echo, sent out again by the instrument's own mismatch, comes back at this time."""
    for source in sources:
        turns = round(echo.time_us / source.time_us) if source.time_us > 0 else 0
        slack_us = 3 * np.hypot(echo.sigma_us, turns * source.sigma_us)
        on_time = turns > 1 and abs(echo.time_us - turns * source.time_us) <= slack_us
        if on_time and abs(echo.strength) < min(abs(source.strength), 1.0) ** turns:
            return True
    return False
