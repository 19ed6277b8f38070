"""Echoes at two ends, with no common clock.

The round trips from the two ends to the fault add up to twice the line's travel time:

    2τ(x) + 2(T − τ(x)) = 2T,   so   τ(x)/T = a / (a + b)

with a and b the two echoes' delays. Every front at both ends is tried for a and b, through the joints' own echoes on a
mixed line. Polarity tells the fault's echo from the far end's, and so tells x from L − x.
"""

from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.methods.common import wave_messages as messages
from locator.methods.common.wave_exhibits import echo_chart, readings_table
from locator.methods.common.wave_needs import echo_places, lacking_fronts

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
        return messages.NO_ECHOES
    best = readings[0]
    places = [place for _, place in ranked]
    return Estimate(
        places[0],
        "echoes",
        rivals=tuple(places[1:]),
        set_by_user=any(arrival.set_by_user and arrival.stated_echo for arrival in ends),
        echoes_us=tuple(mark for arrival in ends for mark in arrival.marks(best.main_echo(arrival.name))),
        notes=messages.doubt_notes(chances),
        exhibits=(
            readings_table(readings, chances, messages.BOTH_ENDS_CAPTION),
            *(echo_chart(arrival, best, "second" if index else "first") for index, arrival in enumerate(ends)),
        ),
    )
