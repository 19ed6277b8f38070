"""Echoes at two ends, with no common clock.

The round trips from the two ends to the fault add up to twice the line's travel time:

    2τ(x) + 2(T − τ(x)) = 2T,   so   τ(x)/T = a / (a + b)

with a and b the two echoes' delays. Every front at both ends is tried for a and b, through the joints' own echoes on a
mixed line. Polarity tells the fault's echo from the far end's, and so tells x from L − x.
"""

from dataclasses import replace

import numpy as np

from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.waves.echo_places import Reading
from locator.evidence.waves.origin import FITTING_SIGMAS, outermost_lag_us
from locator.methods.common.wave_exhibits import doubt_notes, echo_chart, readings_table
from locator.methods.common.wave_needs import echo_places, lacking_fronts
from locator.network.place import Place

TITLE = "Clock-free travelling wave"
LEAST_PROBABILITY = 0.2


def estimate(evidence: Evidence) -> Estimate | Skipped:
    waves = evidence.waves
    if skipped := lacking_fronts(evidence, 2):
        return skipped
    ends = waves.ends
    ranked = sorted(
        zip(waves.readings, echo_places(evidence, waves.readings), strict=True), key=lambda each: -each[1].probability
    )
    readings, chances = [reading for reading, _ in ranked], [place.probability for _, place in ranked]
    if not chances or chances[0] < LEAST_PROBABILITY or len(ends) < 2:
        advice = "Check that this is the right line. Then mend the clocks, add the relays' records, or pick the echo."
        return Skipped("found no echoes that fit one place on the line", advice)
    best = readings[0]
    places = [_unless_refuted(evidence, *each) for each in ranked]
    return Estimate(
        places[0],
        "echoes",
        rivals=tuple(places[1:]),
        set_by_user=any(arrival.set_by_user and arrival.stated_echo for arrival in ends),
        echoes_us=tuple(mark for arrival in ends for mark in arrival.marks(best.main_echo(arrival.name))),
        notes=doubt_notes(chances),
        exhibits=(
            readings_table(readings, chances, "Ranked by the delays and polarities at both ends."),
            *(echo_chart(arrival, best, "second" if index else "first") for index, arrival in enumerate(ends)),
        ),
    )


def _unless_refuted(evidence: Evidence, reading: Reading, place: Place) -> Place:
    """A loose velocity makes the clocks' interval wide. A reading measures the velocity, so it must fit their times
    and not merely that interval, or the verdict would take it as borne out."""
    waves, origin = evidence.waves, evidence.waves.origin
    lag = outermost_lag_us(waves.ends, origin)
    point = reading.route.point(reading.km)
    if origin is None or lag is None or origin.route.way_us(origin.km, point) > FITTING_SIGMAS * origin.sigma_us:
        return place
    refuted = abs(reading.lag_us - lag[0]) > FITTING_SIGMAS * np.hypot(reading.lag_sigma_us, lag[1])
    return replace(place, probability=0.0) if refuted else place
