"""Stations at the joints: clocks choose the section and its half, and an echo gives the distance.

For each inner station, the difference between its two neighbours' arrivals is compared with its value for a fault at
that station. That names the section. The sign of the difference across the section names the half, and then

    x = start + v·(t₂ − t₁)/2   in the near half,      x = end − v·(t₂ − t₁)/2   in the far half.

Both times come from one station of the faulted section, so a small clock error costs nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.documents.exhibits import Table
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.waves.clock_alignment import Stamp
from locator.evidence.waves.origin import Origin, between
from locator.methods.common import wave_messages as messages
from locator.methods.common.round_trip import RoundTrip, round_trip
from locator.methods.common.wave_exhibits import facts, hold_rows
from locator.methods.common.wave_needs import timed_origin
from locator.network.wave_route import WaveRoute

TITLE = "Section and echo"
# The clocks need only point near the echo, so they are allowed this much more doubt than stated.
CLOCK_SLACK_US = 4.0
# A station whose clock is off by less than this still names its section, and has its echo.
USABLE_LATENESS_US = 4 * CLOCK_SLACK_US
AT_JOINT_SIGMAS = 2.0


@dataclass(frozen=True, eq=False)
class Decision:
    """Whether the fault lies before, at or past `joint`, from the stations on either side of it."""

    before: Stamp
    joint: Stamp
    past: Stamp
    difference_us: float
    threshold_us: float
    sigma_us: float  # of the difference

    @property
    def side(self) -> str:
        excess_us = self.difference_us - self.threshold_us
        return "at" if abs(excess_us) <= AT_JOINT_SIGMAS * self.sigma_us else "past" if excess_us > 0 else "before"


def decide(route: WaveRoute, before: Stamp, joint: Stamp, past: Stamp) -> Decision:
    threshold_us = 2 * route.time_us(joint.at_km) - route.time_us(before.at_km) - route.time_us(past.at_km)
    sigma_us = 2 * between(route, before, past)[1]
    return Decision(before, joint, past, before.time_us - past.time_us, threshold_us, sigma_us)


def estimate(evidence: Evidence) -> Estimate | Skipped:
    origin = timed_origin(evidence)
    if isinstance(origin, Skipped):
        return origin
    route = origin.route
    stamps = _usable_stamps(origin)
    decisions = [decide(route, *stamps[k - 1 : k + 2]) for k in range(1, len(stamps) - 1)]
    tables = (_decisions_table(decisions),) if decisions else ()
    if at_joint := next((decision for decision in decisions if decision.side == "at"), None):
        joint_us = route.time_us(at_joint.joint.at_km)
        off_us = np.hypot(at_joint.sigma_us, at_joint.difference_us - at_joint.threshold_us) / 2
        note = messages.at_joint(at_joint.joint.name)
        return Estimate(route.place(joint_us, float(off_us)), "derived", notes=(note,), exhibits=tables)
    zone = sum(decision.side == "past" for decision in decisions)
    left, right = stamps[zone], stamps[zone + 1]
    trip = round_trip(route, left, right, CLOCK_SLACK_US)
    if trip is None:
        return replace(messages.no_echo_between(left.name, right.name), exhibits=tables)

    outward = 1 if trip.measures is left else -1
    tau_us = route.time_us(trip.measures.at_km) + outward * trip.travel_us / 2
    data_sigma_us = route.data_sigma_us((trip.measures.at_km, route.km(tau_us), 1))
    place = route.place(tau_us, float(np.hypot(trip.echo.sigma_us / 2, data_sigma_us)), trip.probability)
    exhibits = (*tables, _echo_table(route, left, right, trip, place.distance_km))
    return Estimate(
        place,
        "derived",
        set_by_user=trip.set_by_user,
        echoes_us=trip.seen_at.arrival.marks(trip.echo),
        exhibits=exhibits,
    )


def _usable_stamps(origin: Origin) -> list[Stamp]:
    slightly_off = [stamp for stamp, late_us in origin.dropped if abs(late_us) <= USABLE_LATENESS_US]
    by_place = {stamp.at_km: stamp for stamp in (*slightly_off, *origin.agreeing)}
    return [by_place[km] for km in sorted(by_place)]


def _decisions_table(decisions: Sequence[Decision]) -> Table:
    rows = [
        (
            each.joint.name,
            f"t({each.before.name}) − t({each.past.name})",
            f"{each.difference_us:.1f}",
            f"{each.threshold_us:.1f}",
            f"{each.side} {each.joint.name}",
        )
        for each in decisions
    ]
    passed = sum(each.side == "past" for each in decisions)
    return Table(
        title="Choosing the section",
        caption=messages.DECISIONS_CAPTION,
        columns=("Joint", "Compared", "Difference (µs)", "Threshold (µs)", "The fault is"),
        rows=tuple(rows),
        chosen=tuple(row for row in (passed - 1, passed) if 0 <= row < len(rows)),
    )


def _echo_table(route: WaveRoute, left: Stamp, right: Stamp, trip: RoundTrip, distance_km: float) -> Table:
    rows = [
        ("Section", f"{route.line.section_name(route.section_index(distance_km))}, {left.name} to {right.name}"),
        (f"t({left.name}) − t({right.name})", f"{left.time_us - right.time_us:.1f} µs"),
        ("Half", f"nearer {left.name if left.time_us <= right.time_us else right.name}"),
        ("Echo used", f"at {trip.seen_at.name}, {messages.echo_source(trip.seen_at.name, trip.measures.name)}"),
        ("Its delay, t₂ − t₁", f"{trip.echo.delay_us:.2f} µs"),
        *hold_rows(trip),
        (f"Distance from {trip.measures.name}", f"{abs(distance_km - trip.measures.at_km):.3f} km"),
    ]
    return facts("The half and the echo", rows, messages.ECHO_CAPTION)
