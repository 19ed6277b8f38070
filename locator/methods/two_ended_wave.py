"""First fronts at the two stations around the fault, on a common clock.

    τ(x) = (τ_a + τ_b + t_a − t_b) / 2

τ is the travel time from the first end, so the formula holds across any mix of sections. It is only as right as the
clocks: 1 µs between them moves an overhead fault by 150 m.
"""

import numpy as np

from locator.documents.exhibits import Table
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.waves.diagnosis import SURE, outside_chance
from locator.evidence.waves.origin import Origin
from locator.methods.common import wave_messages as messages
from locator.methods.common.wave_exhibits import facts
from locator.methods.common.wave_needs import timed_origin
from locator.network.place import SIGMAS_95, Place
from locator.network.route import Route

TITLE = "Double-ended travelling wave"


def estimate(evidence: Evidence) -> Estimate | Skipped:
    waves = evidence.waves
    # Where a wrong clock cannot be told from a right one, each way of agreeing is a place of its own.
    origins = [origin for origin in waves.origins if outside_chance(origin) < SURE]
    if len(waves.origins) < 2 or not origins:
        timed = timed_origin(evidence)
        if isinstance(timed, Skipped):
            return timed
        origins = [timed]
    places = [
        origin.route.place(origin.tau_us, origin.sigma_us, waves.chance_of(origin) / len(waves.origins))
        for origin in origins
    ]
    best = origins[0]
    return Estimate(
        places[0],
        "clocks",
        rivals=tuple(places[1:]),
        set_by_user=best.left.arrival.set_by_user or best.right.arrival.set_by_user,
        notes=tuple(messages.other_agreement(each.distance_km) for each in places[1:]),
        exhibits=(_fronts_table(best.route, best), _working(best.route, best, places[0])),
    )


def _fronts_table(route: Route, origin: Origin) -> Table:
    rows = [
        (
            f"{stamp.name}, at its tee" if stamp.aside_us else stamp.name,
            f"{stamp.at_km:g}",
            f"{route.time_us(stamp.at_km):.2f}",
            f"{stamp.time_us - origin.zero_us:.2f}",
            f"± {SIGMAS_95 * stamp.arrival.sigma_us:.2f}",
            f"± {stamp.arrival.clock_us:g}",
        )
        for stamp in (origin.left, origin.right)
    ]
    return Table(
        title="First fronts",
        caption=messages.FRONTS_CAPTION,
        columns=("Station", "At (km)", "τ (µs)", "Front (µs)", "Pick (µs)", "Clock (µs)"),
        rows=tuple(rows),
    )


def _working(route: Route, origin: Origin, place: Place) -> Table:
    left, right = origin.left, origin.right
    timing_us = np.hypot(left.sigma_us, right.sigma_us) / 2
    data_us = np.sqrt(max(origin.sigma_us**2 - timing_us**2, 0))
    rows = [
        (f"Front at {left.name} less front at {right.name}", f"{left.time_us - right.time_us:.2f} µs"),
        ("Travel time between them", f"{route.time_us(right.at_km) - route.time_us(left.at_km):.2f} µs"),
        ("τ at the fault", f"{origin.tau_us:.2f} µs"),
        ("Doubt from picks and clocks", f"± {SIGMAS_95 * timing_us:.2f} µs"),
        ("Doubt from lengths and velocities", f"± {SIGMAS_95 * data_us:.2f} µs"),
        ("Distance", f"{place.distance_km:.3f} km"),
    ]
    return facts("From times to distance", rows, messages.WORKING_CAPTION)
