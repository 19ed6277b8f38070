"""A reflectometer's trace: the fault lies at half the round trip of its echo, τ(x) = (t_echo − t_pulse) / 2.

A shunt fault of R ohms reflects −Z_c / (2R + Z_c) of the pulse, and an open conductor all of it, upright. The far end
echoes like an open conductor, and where it shows behind a fault it measures the velocity.
"""

from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Floats
from locator.documents.exhibits import MOST_POINTS, Chart, Guide, Series, Table, points
from locator.documents.result import MeasuredVelocity
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.methods.common.cable_end import Terminal
from locator.methods.pulse_echo.echo_sources import FAR_END_REACH, FAR_END_SLIP, Echo, Sounding, sound
from locator.network.place import SIGMAS_95, Place
from locator.network.route import Route
from locator.recordings.station_record import Record

TITLE = "Pulse echo"

# A cursor is set on an echo's foot to about this share of its time, and no better than 10 ns.
CURSOR_SHARE, CURSOR_SIGMA_US = 1e-3, 0.01
LEAST_RIVAL_PROBABILITY = 0.05
# The table of echoes leaves out these, and joints fainter than this.
UNLISTED, FAINTEST = ("Unevenness", "Repeat"), 0.004
NO_FAULT_ADVICE = (
    "A fault above about 30 times the cable's surge impedance gives no echo. "
    "Compare the trace with a healthy conductor's, or make the fault flash over and use arc reflection."
)


@dataclass(frozen=True)
class _Ruler:
    """Turns an echo's time into a place, by the line's data or by the far end's echo where that is sharper."""

    terminal: Terminal
    route: Route
    end: Echo | None = None

    @property
    def end_sigma(self) -> float:
        """Of the far end's time against the cable's length, as a share."""
        return float(np.hypot(self.end.sigma_us / self.end.time_us, self.route.length_sigma)) if self.end else np.inf

    @property
    def data_sigma(self) -> float:
        return self.route.data_sigma_us((0, self.route.length_km, 1)) / self.route.travel_us

    @property
    def stretch(self) -> float:
        return self.route.travel_us / self.end.time_us if self.end else 1.0

    @property
    def contradicted(self) -> bool:
        return bool(abs(self.stretch - 1) > 3 * np.hypot(self.end_sigma, self.data_sigma))

    @property
    def measured(self) -> bool:
        return self.contradicted or self.end_sigma < self.data_sigma / 2

    def place(self, echo: Echo, probability: float = 1.0) -> Place:
        route, time_us = self.route, echo.time_us
        data_us = route.data_sigma_us((0, route.km(time_us), 1))
        if self.measured:
            time_us *= self.stretch
            # The far end gives the whole cable's time, but not how it divides among unlike sections.
            km, share = route.km(time_us), time_us / route.travel_us
            divided_us = route.data_sigma_us((0, km, 1 - share), (km, route.length_km, -share))
            data_us = float(np.hypot(self.end_sigma * time_us, divided_us))
        half_us = SIGMAS_95 * np.hypot(echo.sigma_us, data_us)
        # Where the far end contradicts the data, either the velocity or the length is wrong.
        ends_us = (time_us, echo.time_us) if self.contradicted else (time_us,)
        low_us, high_us = min(ends_us) - half_us, max(ends_us) + half_us
        return self.terminal.place(route.km(time_us), route.km(low_us), route.km(high_us), probability)


def estimate(evidence: Evidence) -> Estimate | Skipped:
    event, line = evidence.event, evidence.line
    if event.kind != "pulse_echo":
        return Skipped("needs a reflectometer's trace")
    answers = [_from_record(each, end) for each in evidence.records if (end := Terminal.of(line, each.station))]
    for typed in event.arrivals:
        terminal = Terminal.of(line, line.station(typed.station))
        if terminal and len(typed.times_us) > 1 and typed.station not in event.settings.left_out:
            echo = _cursor((typed.times_us[1] - typed.times_us[0]) / 2 - terminal.station.delay_us)
            answers.append(_from_cursor(echo, _Ruler(terminal, Route.of(terminal.cable))))
    if not answers:
        return Skipped(
            "needs a trace, or the times of the pulse and its echo, at one end of the cable",
            "Put the reflectometer's station at an end of the cable.",
        )
    located = [answer for answer in answers if isinstance(answer, Estimate)]
    if not located:
        return answers[0]
    return max(located, key=lambda each: (each.set_by_user, each.place.probability > 0.9, -each.place.half_width_km))


def _cursor(time_us: float) -> Echo:
    return Echo(time_us, float(np.hypot(CURSOR_SIGMA_US, CURSOR_SHARE * time_us)), 0.0, "Fault")


def _from_cursor(echo: Echo, ruler: _Ruler) -> Estimate | Skipped:
    late_share = 3 * np.hypot(ruler.data_sigma, CURSOR_SHARE)
    if not 0 <= echo.time_us * ruler.stretch <= ruler.route.travel_us * (1 + late_share):
        return Skipped(
            f"was given an echo after {2 * echo.time_us:.4g} µs, "
            f"but the whole cable's round trip takes {2 * ruler.route.travel_us:.4g} µs",
            "Check the two times, and the cable's length and velocity.",
        )
    return Estimate(ruler.place(echo), "test")


def _from_record(record: Record, terminal: Terminal) -> Estimate | Skipped:
    route, picks_us = Route.of(terminal.cable), record.entry.picks_us
    sounding = sound(record, route)
    ruler = _Ruler(terminal, route)
    if len(picks_us) == 2:
        return _from_picks(_cursor((picks_us[1] - picks_us[0]) / 2 - record.delay_us), sounding, ruler)
    if sounding is None:
        return Skipped(
            "finds no transmitted pulse in a voltage channel",
            "Give the trace the role VA. If it does not show the pulse, set the picks of the pulse and the echo.",
        )
    fault, end = sounding.first("Fault"), sounding.first("Far end")
    if fault is None:
        reason = (
            "finds no echo of a fault before the far end's" if end else "finds no echo of a fault or of the far end"
        )
        advice = NO_FAULT_ADVICE if end else "Check the connection, and test again with a longer pulse or range."
        if end and ruler.data_sigma > FAR_END_SLIP:
            advice = f"State the cable's velocity, to tell the far end from an open conductor near it. {advice}"
        return Skipped(reason, advice, _exhibits(sounding, ruler, None))
    # Nothing passes an open conductor, so a later echo is not the far end.
    ruler = replace(ruler, end=end if fault.strength < 0 else None)
    total_odds = 1 + sum(echo.odds for echo in sounding.echoes)
    place = ruler.place(fault, fault.odds / total_odds)
    others = sorted((echo for echo in sounding.echoes if echo is not fault), key=lambda echo: -echo.odds)
    rivals = [ruler.place(e, e.odds / total_odds) for e in others if e.odds / total_odds >= LEAST_RIVAL_PROBABILITY]
    warnings = _warnings(fault, ruler)
    if overlapped := sounding.overlapped(fault):
        far_km = route.km(fault.time_us + sounding.width_us / 2)
        place, rivals = terminal.place(far_km / 2, 0.0, far_km, 1 - 1 / total_odds), []
        warnings.append("The echo overlaps the pulse. Test again with a shorter pulse, or from the other end.")
    return Estimate(
        place,
        "test",
        tuple(rivals),
        fault_type=None if overlapped else sounding.fault_type(fault),
        velocity=_velocity(ruler),
        set_by_user=bool(picks_us),
        notes=("The far end's echo gave the velocity.",) if ruler.measured else (),
        warnings=tuple(warnings),
        exhibits=_exhibits(sounding, ruler, place),
    )


def _from_picks(cursor: Echo, sounding: Sounding | None, ruler: _Ruler) -> Estimate | Skipped:
    """The user's echo stands. The trace adds its polarity and how sharp it is, if it shows one there."""
    shown = None
    if sounding and sounding.echoes:
        nearest = min(sounding.echoes, key=lambda echo: abs(echo.time_us - cursor.time_us))
        if abs(nearest.time_us - cursor.time_us) < sounding.width_us + 3 * nearest.sigma_us:
            shown, cursor = nearest, replace(cursor, sigma_us=max(cursor.sigma_us, nearest.sigma_us))
            end = sounding.first("Far end")
            ruler = replace(ruler, end=end if shown.strength < 0 and shown is not end else None)
    answer = _from_cursor(cursor, ruler)
    if isinstance(answer, Skipped):
        return answer
    answer = replace(answer, set_by_user=True)
    if sounding is None:
        return answer
    fault_type = sounding.fault_type(shown) if shown else None
    return replace(answer, fault_type=fault_type, exhibits=_exhibits(sounding, ruler, answer.place))


def _warnings(fault: Echo, ruler: _Ruler) -> list[str]:
    warnings = []
    if ruler.contradicted:
        warnings.append(
            f"The far end's echo comes {100 * abs(1 / ruler.stretch - 1):.1f} % "
            f"{'earlier' if ruler.stretch > 1 else 'later'} than the line's data say. Check its length and velocity."
        )
    if fault.strength > 0 and fault.time_us > (1 - FAR_END_REACH) * ruler.route.travel_us:
        warnings.append(
            "An open conductor this near the far end looks like a healthy cable whose velocity is stated too low. "
            "Earth the far end and test again: a healthy cable's echo turns over."
        )
    return warnings


def _velocity(ruler: _Ruler) -> MeasuredVelocity | None:
    velocities = ruler.route.velocities_km_per_ms
    if not ruler.measured or np.ptp(velocities):
        return None
    return MeasuredVelocity(
        sections=tuple(range(len(velocities))),
        velocity_km_per_ms=float(velocities[0] * ruler.stretch),
        tolerance_percent=100 * SIGMAS_95 * ruler.end_sigma,
        source="the far end's echo",
    )


def _exhibits(sounding: Sounding, ruler: _Ruler, place: Place | None) -> tuple[Chart | Table, ...]:
    route, values = ruler.route, sounding.trace.values
    stretch = ruler.stretch if ruler.measured else 1.0

    def line_km(times_us: Floats | float) -> Floats:
        """Before the cable and past it, the nearest section's velocity goes on."""
        times = stretch * np.asarray(times_us, float)
        outside_us = times - np.clip(times, 0, route.travel_us)
        speeds = np.where(times < 0, route.velocities_km_per_ms[0], route.velocities_km_per_ms[-1]) / 1e3
        km = np.interp(times, route.joints_us, route.joints_km) + outside_us * speeds
        return np.asarray(route.length_km - km if ruler.terminal.at_last_end else km)

    first = max(round(sounding.trace.pulse.foot - 0.02 * len(values)), 0)
    # Each block gives its lowest and its highest sample, so that no echo is lost.
    blocks = np.array_split(np.arange(first, len(values)), min(MOST_POINTS // 2, len(values) - first))
    kept = np.unique([block[pick(values[block])] for block in blocks for pick in (np.argmin, np.argmax)])
    times_us = (1e6 * kept / sounding.record.rate_hz - sounding.record_us(0.0)) / 2
    # A joint is listed by its first lobe, which is the inverted one.
    echoes = [
        e for e in sounding.echoes if e.meaning not in UNLISTED and (e.meaning != "Joint" or e.strength < -FAINTEST)
    ]
    guides = [Guide(axis="x", at=float(line_km(route.travel_us / stretch)), label="Far end")]
    if place:
        guides.append(Guide(axis="x", at=place.distance_km, label="Fault", tone="accent"))
    chart = Chart(
        title="Reflectometer's trace",
        caption="A fault to earth turns the pulse over. An open conductor and the far end send it back upright.",
        x_title="Distance along the cable (km)",
        y_title="Voltage (% of the pulse)",
        series=(Series(name=sounding.role, x=points(line_km(times_us)), y=points(100 * values[kept]), tone="first"),),
        guides=tuple(guides),
    )
    table = Table(
        title="Echoes",
        caption="Strength is the echo's area as a share of the pulse's; negative is inverted.",
        columns=("Distance (km)", "Round trip (µs)", "Strength (%)", "Read as"),
        rows=tuple(
            (f"{line_km(e.time_us):.3f}", f"{2 * e.time_us:.3f}", f"{100 * e.strength:+.1f}", e.meaning) for e in echoes
        ),
        chosen=tuple(row for row, echo in enumerate(echoes) if echo.meaning == "Fault"),
    )
    return (chart, table) if echoes else (chart,)
