"""What the travelling-wave methods draw from the evidence, or why they cannot run, in words that they share."""

from collections.abc import Sequence

import numpy as np

from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Skipped
from locator.evidence.waves import WaveEvidence
from locator.evidence.waves.diagnosis import SURE, on_line_chance, outside_chance, slow_records
from locator.evidence.waves.direction import enclosed
from locator.evidence.waves.echo_places import Reading, probabilities
from locator.evidence.waves.origin import FITTING_SIGMAS, Origin, outermost_lag_us
from locator.evidence.waves.silent_legs import silent_source
from locator.methods.common import wave_messages as messages
from locator.network.place import SIGMAS_95, Place


def lacking_fronts(evidence: Evidence, stations: int) -> Skipped | None:
    """Set where there are too few stations with fronts, or the fronts are not of a fault on this line."""
    if evidence.event.kind != "fault":
        return messages.NOT_A_FAULT
    if len(evidence.waves.arrivals) < stations:
        heard = {arrival.name for arrival in evidence.waves.arrivals}
        return messages.needs_fronts(stations, [each.rate_hz for each in slow_records(evidence.records, heard)])
    return messages.BY_SCOPE.get(evidence.waves.diagnosis.scope)


def timed_origin(evidence: Evidence, stations: int = 2) -> Origin | Skipped:
    """The place that the stations' clocks agree on, between two of them."""
    waves = evidence.waves
    if skipped := lacking_fronts(evidence, stations):
        return skipped
    if len(waves.stamps) < stations:
        return messages.needs_clocks(stations)
    if not waves.origins:
        return messages.TOO_FAR_APART
    if waves.origin is None:
        return messages.NO_SINGLE_PLACE
    if outside_chance(waves.origin) >= SURE and not waves.fed:
        return messages.ONE_SIDED
    if (silent := silent_source(waves.origin)) and silent.chance >= SURE:
        return messages.FROM_SILENT_LEG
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
