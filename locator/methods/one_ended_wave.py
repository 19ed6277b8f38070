"""Echoes at one end.

    τ(x) = (t₂ − t₁)/2   if the second front came from the fault,   T − (t₂ − t₁)/2   if from the far end.

Neighbouring lines and joints echo too, so each front is tried in each part. A place ranks by all the fronts and
polarities that it predicts, and by how near it lies to the phasor methods' answer.
"""

from dataclasses import dataclass

import numpy as np

from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.likelihood import likelihood, voices
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.diagnosis import SURE
from locator.evidence.waves.echo_places import Reading, read_echoes
from locator.methods.common import wave_messages as messages
from locator.methods.common.wave_exhibits import echo_chart, readings_table
from locator.methods.common.wave_needs import echo_places, lacking_fronts
from locator.network.place import Place
from locator.network.wave_route import WaveRoute

TITLE = "Single-ended travelling wave"
LEAST_PROBABILITY = 0.2


@dataclass(frozen=True, eq=False)
class Ranking:
    """One station's readings, the likeliest first. The places' own probabilities leave the phasors out, as the verdict
    weighs those itself."""

    arrival: Arrival
    readings: list[Reading]
    places: list[Place]
    chances: list[float]


def estimate(evidence: Evidence) -> Estimate | Skipped:
    waves = evidence.waves
    if skipped := lacking_fronts(evidence, 1):
        return skipped
    if evidence.phasors.diagnosis.scope == "external" and waves.diagnosis.scope != "internal":
        return messages.ELSEWHERE_BY_PHASORS
    phasors = voices(evidence.earlier).get("phasors")
    ends = waves.ends
    rankings = [ranking for arrival in ends if (ranking := _rank(evidence, arrival, phasors))]
    best = max(rankings, key=lambda each: (each.arrival.stated_echo is not None, each.chances[0]), default=None)
    if best is None or best.chances[0] < LEAST_PROBABILITY:
        return messages.NO_ECHO_ALONE if len(ends) == 1 else messages.NO_ECHO
    if len(ends) > 1 and best.chances[0] < SURE:
        return messages.NEITHER_DECIDES
    return Estimate(
        best.places[0],
        # With two ends, the clock-free method has weighed these same echoes together with the other end's.
        "echoes" if len(ends) == 1 else "derived",
        rivals=tuple(best.places[1:]),
        set_by_user=best.arrival.set_by_user and (len(ends) == 1 or best.arrival.stated_echo is not None),
        echoes_us=best.arrival.marks(best.readings[0].main_echo(best.arrival.name)),
        notes=messages.doubt_notes(best.chances),
        warnings=(messages.ALONE_WARNING,) if len(ends) == 1 and not waves.fed and not phasors else (),
        exhibits=(
            readings_table(best.readings, best.chances, messages.one_end_caption(best.arrival.name, bool(phasors))),
            echo_chart(best.arrival, best.readings[0], "first"),
        ),
    )


def _rank(evidence: Evidence, arrival: Arrival, phasors: Estimate | None) -> Ranking | None:
    route, waves = WaveRoute.main(evidence.line), evidence.waves
    readings = waves.readings if len(waves.ends) == 1 else read_echoes(route, (arrival,), waves.zone)
    if not readings:
        return None
    places = echo_places(evidence, readings)
    odds = np.array([place.probability for place in places])
    doubt = max(1 - odds.sum(), 0)
    if phasors:
        odds *= [likelihood(phasors, place, route.length_km) for place in places]
    order = np.argsort(-odds, kind="stable")
    chances = odds[order] / (odds.sum() + doubt)
    return Ranking(arrival, [readings[k] for k in order], [places[k] for k in order], chances.tolist())
