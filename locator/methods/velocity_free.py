"""Two fronts at each end, so that the velocity cancels. Made for HVDC lines, and as good on AC.

A derivative gate finds the fault among the converters' ripple. Wavelet modulus maxima then give t₁, t₃ at the first
end and t₂, t₄ at the other:

    x = L·(t₃ − t₁) / (2·(t₂ + t₃ − 2t₁))        from the first end's echo,
    x = L − L·(t₄ − t₂) / (2·(t₁ + t₄ − 2t₂))    from the other's.

On a mixed line it gives the share of the travel time, so only the ratios of the velocities matter.
"""

from dataclasses import replace

import numpy as np

from locator.documents.exhibits import Chart, Guide, Series, Table, points
from locator.documents.result import MeasuredVelocity
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.waves.clock_alignment import Stamp
from locator.evidence.waves.origin import Origin, between
from locator.measurement.waves.echoes import Echo
from locator.measurement.waves.gate import Gate, gate
from locator.methods.common import wave_messages as messages
from locator.methods.common.round_trip import RoundTrip, round_trip
from locator.methods.common.wave_exhibits import facts, hold_rows
from locator.methods.common.wave_needs import timed_origin

TITLE = "Velocity-free"
# Beyond this share the implied velocity is not the line's, so a front was taken for another.
MOST_VELOCITY_CHANGE = 0.25
# The two ends' second fronts are one echo if their delays are this close.
TWIN_SIGMAS = 10.0
GATE_UNITS = {"current": ("kA/s", 1e3), "voltage": ("MV/s", 1e6), "wave": ("recorded units/s", 1.0)}


def fault_share(echo_us: float, lead_us: float) -> float:
    """The share of the line between a station and the fault, from its echo's delay and its lead over the other end."""
    return echo_us / (2 * (echo_us + lead_us))


def estimate(evidence: Evidence) -> Estimate | Skipped:
    origin = timed_origin(evidence)
    if isinstance(origin, Skipped):
        return origin
    route = origin.route
    first, last = origin.agreeing[0], origin.agreeing[-1]
    picks = [stamp.arrival.picked for stamp in (first, last) if stamp.arrival.picked]
    gates = [gate(picked, evidence.event.settings) for picked in picks]
    charts = tuple(_gate_chart(each) for each in gates)
    if shut := next((each for each in gates if not each.holds(0)), None):
        return replace(messages.gate_shut(shut.station), exhibits=charts)
    trip = round_trip(route, first, last)
    if trip is None:
        return replace(messages.NO_SECOND_FRONT, exhibits=charts)
    if any(each.station == trip.seen_at.name and not each.holds(trip.echo.delay_us) for each in gates):
        return replace(messages.outside_gate(trip.seen_at.name), exhibits=charts)

    near, other = (first, last) if trip.measures is first else (last, first)
    lead_us, echo_us = other.time_us - near.time_us, trip.travel_us
    stated_us = route.time_us(other.at_km) - route.time_us(near.at_km)
    if abs((echo_us + lead_us) / abs(stated_us) - 1) > MOST_VELOCITY_CHANGE:
        return replace(messages.IMPOSSIBLE_VELOCITY, exhibits=charts)
    share = fault_share(echo_us, lead_us)
    tau_us = route.time_us(near.at_km) + share * stated_us
    km = route.km(tau_us)
    doubts_us = [
        (0.5 - share) * trip.echo.sigma_us,
        share * np.hypot(first.sigma_us, last.sigma_us),
        route.data_sigma_us((near.at_km, km, 1 - share), (km, other.at_km, -share)),
    ]
    return Estimate(
        route.place(tau_us, float(np.linalg.norm(doubts_us)), trip.probability),
        "derived",
        set_by_user=trip.set_by_user,
        echoes_us=tuple(mark for each in (first, last) for mark in each.arrival.marks(_second_front(each, trip))),
        exhibits=(*charts, _fronts_table(origin, trip, echo_us + lead_us, km, evidence.waves.velocity)),
    )


def _second_front(stamp: Stamp, trip: RoundTrip) -> Echo | None:
    """Both ends see a front after the same delay: one from the fault, the other from beyond it."""
    if stamp is trip.seen_at:
        return trip.echo
    reach_us = TWIN_SIGMAS * trip.echo.sigma_us
    near = [echo for echo in stamp.arrival.echoes if abs(echo.delay_us - trip.echo.delay_us) <= reach_us]
    return max(near, key=lambda each: each.salience, default=None)


def _second_row(symbol: str, stamp: Stamp, trip: RoundTrip, zero_us: float) -> tuple[str, str]:
    label = f"{symbol}, second front at {stamp.name}, {messages.echo_source(stamp.name, trip.measures.name)}"
    echo = _second_front(stamp, trip)
    if echo is None:
        return label, "not seen"
    time = f"{stamp.recorded_us + echo.delay_us - zero_us:.2f} µs, {echo.delay_us:.2f} µs after the first"
    return label, time + (" (used)" if stamp is trip.seen_at else "")


def _fronts_table(
    origin: Origin, trip: RoundTrip, travel_us: float, km: float, measured: MeasuredVelocity | None
) -> Table:
    route, first, last = origin.route, origin.agreeing[0], origin.agreeing[-1]
    apart_km, stated_us = last.at_km - first.at_km, route.time_us(last.at_km) - route.time_us(first.at_km)
    rows = [
        (f"t₁, first front at {first.name}", f"{first.recorded_us - origin.zero_us:.2f} µs"),
        (f"t₂, first front at {last.name}", f"{last.recorded_us - origin.zero_us:.2f} µs"),
        _second_row("t₃", first, trip, origin.zero_us),
        _second_row("t₄", last, trip, origin.zero_us),
        *hold_rows(trip),
        ("Implied mean velocity", f"{1e3 * apart_km / travel_us:.2f} km/ms"),
        ("Mean velocity in the line's data", f"{1e3 * apart_km / stated_us:.2f} km/ms"),
        *([(f"Measured from {measured.source}", f"{measured.velocity_km_per_ms:.2f} km/ms")] if measured else []),
        ("Velocity-free distance", f"{km:.3f} km"),
        ("Plain double-ended distance", f"{route.km(between(route, first, last)[0]):.3f} km"),
    ]
    return facts("The four fronts", rows, messages.four_fronts_caption(measured is not None))


def _gate_chart(gate_: Gate) -> Chart:
    unit, per_unit = GATE_UNITS[gate_.quantity]
    guides = [Guide(axis="y", at=gate_.threshold_per_s / per_unit, label="Threshold", tone="alert")]
    if gate_.opens_us is not None:
        guides.append(Guide(axis="x", at=gate_.opens_us, label="Gate opens", tone="accent"))
    return Chart(
        title=f"Derivative gate at {gate_.station}",
        caption=messages.gate_caption(gate_, gate_.threshold_per_s / per_unit, unit),
        x_title="Time after the first front (µs)",
        y_title=f"Derivative ({unit})",
        series=(Series(name="Derivative", x=points(gate_.time_us), y=points(gate_.per_s / per_unit), tone="first"),),
        guides=tuple(guides),
    )
