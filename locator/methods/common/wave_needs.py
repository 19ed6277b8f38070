"""What the travelling-wave methods draw from the evidence, or why they cannot run, in words that they share."""

from collections.abc import Sequence

import numpy as np

from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Skipped
from locator.evidence.waves import WaveEvidence
from locator.evidence.waves.diagnosis import SURE, on_line_chance, outside_chance
from locator.evidence.waves.direction import enclosed
from locator.evidence.waves.echo_places import Reading, probabilities
from locator.evidence.waves.origin import FITTING_SIGMAS, Origin, outermost_lag_us
from locator.evidence.waves.silent_legs import silent_source
from locator.network.place import SIGMAS_95, Place
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ

NUMBERS = {1: "one station", 2: "two stations", 3: "three stations or more"}


def lacking_fronts(evidence: Evidence, stations: int) -> Skipped | None:
    """Set where there are too few stations with fronts, or the fronts are not of a fault on this line."""
    if evidence.event.kind != "fault":
        return Skipped("applies to a fault on a live line")
    if len(evidence.waves.arrivals) < stations:
        rate = f"{SLOWEST_FRONT_RATE_HZ / 1e3:g} kHz"
        return Skipped(f"needs fronts from {NUMBERS[stations]}: records of {rate} or faster, or typed time stamps")
    if evidence.waves.diagnosis.scope == "external":
        return Skipped("found that the wave came from outside the line")
    if evidence.waves.diagnosis.scope == "no_fault":
        return Skipped("found that the wave came from a breaker")
    return None


def timed_origin(evidence: Evidence, stations: int = 2) -> Origin | Skipped:
    """The place that the stations' clocks agree on, between two of them."""
    waves = evidence.waves
    if skipped := lacking_fronts(evidence, stations):
        return skipped
    if len(waves.stamps) < stations:
        return Skipped(f"needs synchronised clocks at {NUMBERS[stations]}")
    if not waves.origins:
        return Skipped("found the first fronts further apart than the line's travel time")
    if waves.origin is None:
        return Skipped("found that the first fronts fit no single place")
    if outside_chance(waves.origin) >= SURE and not waves.fed:
        return Skipped("needs a station on each side of the fault")
    if (silent := silent_source(waves.origin)) and silent.chance >= SURE:
        return Skipped("found that the fronts came from a tee, beyond which no station recorded")
    return waves.origin


def echo_places(evidence: Evidence, readings: Sequence[Reading]) -> list[Place]:
    inside = evidence.waves.fed or (bool(readings) and enclosed(readings[0].route, evidence.waves.ends))
    return [
        reading.route.place(
            reading.tau_us,
            reading.sigma_us,
            chance * _by_clocks(evidence.waves, reading) * (1 if inside else on_line_chance(reading)),
        )
        for reading, chance in zip(readings, probabilities(readings), strict=True)
    ]


def _by_clocks(waves: WaveEvidence, reading: Reading) -> float:
    """A loose velocity makes the clocks' interval wide. A reading measures the velocity, so it must fit their times
    and not merely that interval, or the verdict would take it as borne out."""
    origin, lag = waves.origin, outermost_lag_us(waves.ends, waves.origin)
    if origin is None or lag is None or reading not in waves.readings:
        return 1.0
    if origin.route.way_us(origin.km, reading.route.point(reading.km)) > FITTING_SIGMAS * origin.sigma_us:
        return 1.0
    sigmas = (reading.lag_us - lag.time_us) / np.hypot(reading.lag_sigma_us, lag.sigma_us)
    return float(np.exp(min(SIGMAS_95**2 - sigmas**2, 0) / 2))
