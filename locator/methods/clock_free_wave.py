"""Echoes at two ends, with no common clock.

The round trips from the two ends to the fault add up to twice the line's travel time:

    2τ(x) + 2(T − τ(x)) = 2T,   so   τ(x)/T = a / (a + b)

with a and b the two echoes' delays. Every front at both ends is tried for a and b, through the joints' own echoes on a
mixed line. Polarity tells the fault's echo from the far end's, and so tells x from L − x.
"""

from locator.evidence import Evidence
from locator.findings import Estimate, Skipped
from locator.methods.wave_exhibits import doubt_notes, echo_chart, readings_table
from locator.methods.wave_needs import echo_places, lacking_fronts

TITLE = "Clock-free travelling wave"
LEAST_PROBABILITY = 0.2


def estimate(evidence: Evidence) -> Estimate | Skipped:
    route, waves = evidence.route, evidence.waves
    if skipped := lacking_fronts(evidence, 2):
        return skipped
    ends = waves.arrivals[0], waves.arrivals[-1]
    places = echo_places(evidence, waves.readings)
    chances = [place.probability for place in places]
    if not chances or max(chances) < LEAST_PROBABILITY or ends[0].station.at_km == ends[1].station.at_km:
        advice = "Check that this is the right line. Then mend the clocks, add the relays' records, or pick the echo."
        return Skipped("found no echoes that fit one place on the line", advice)
    best = waves.readings[0]
    return Estimate(
        places[0],
        "echoes",
        rivals=tuple(places[1:]),
        set_by_user=any(arrival.set_by_user and arrival.stated_echo for arrival in ends),
        echoes_us=tuple(mark for arrival in ends for mark in arrival.marks(best.main_echo(arrival.name))),
        notes=doubt_notes(chances),
        exhibits=(
            readings_table(route, waves.readings, chances, "Ranked by the delays and polarities at both ends."),
            echo_chart(ends[0], best, "first"),
            echo_chart(ends[1], best, "second"),
        ),
    )
