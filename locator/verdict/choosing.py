"""From weighed places to one place with its interval, or to ranked candidates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from locator.evidence.estimate import Estimate
from locator.evidence.likelihood import discord, reach_km, voices
from locator.network.place import Place
from locator.verdict.weighing import Weighed

# A place is named once it holds this much of the probability.
SURE = 0.9
# Within this discord two places are one; up to the second they are one place with too narrow an interval.
SAME_PLACE = 1.5
STRAINED = 3.0
# A place vouches for a narrower one only if it is not much wider.
LIKE_WIDTH = 3.0
# It may give way to a likelier twin, but not to a much narrower place, which would claim more than is known.
TWIN_WIDTH = 1.5
# Rivals within this stretch are one patrol, so one interval covers them: the larger of a share and a length.
ONE_PATROL_SHARE = 0.01
ONE_PATROL_KM = 0.3
# An echo can be taken for its neighbour, and a first front cannot, so echoes' intervals count as this much wider.
ECHO_HANDICAP = 1.3
# A 95 % interval cannot pass over a place with this chance. Within this share of the line, it stretches to it.
FAIR_CHANCE = 0.05
NEARBY_SHARE = 0.03
# An echo's place with this chance is a better first stop for a crew than the middle of a wide interval.
WORTH_POINTING = 1 / 3
LEAST_LISTED = 0.02
MOST_LISTED = 6


def sure_place(weighed: Sequence[Weighed], length_km: float) -> Place | None:
    """The narrowest place that holds enough probability, with the places inside it."""
    places = [each.place for each in weighed]
    for place in places:
        held = [other for other in places if _holds(place, other)]
        # A place that is itself unlikely must not be named for the sake of its neighbours.
        likely = place.probability >= LEAST_LISTED or sum(_holds(place, other) for other in places) > 2
        if likely and sum(other.probability for other in held) >= SURE:
            alike = [other for other in held if TWIN_WIDTH * other.half_width_km >= place.half_width_km]
            likeliest = max(alike, key=lambda other: other.probability)
            return replace(likeliest, probability=sum(other.probability for other in held))
    ranked = candidates(weighed)
    ranked = [place.seen_from(ranked[0]) for place in ranked]
    best_km = ranked[0].distance_km if ranked else 0.0
    ranked.sort(key=lambda place: abs(place.distance_km - best_km))
    for count in range(2, len(ranked) + 1):
        low_km = min(place.interval_km[0] for place in ranked[:count])
        high_km = max(place.interval_km[1] for place in ranked[:count])
        widest_km = max(ONE_PATROL_SHARE * length_km, ONE_PATROL_KM) + 2 * max(p.half_width_km for p in ranked[:count])
        probability = sum(place.probability for place in ranked[:count])
        if high_km - low_km <= widest_km and probability >= SURE:
            return replace(ranked[0], interval_km=(max(low_km, 0.0), high_km), probability=probability)
    return None


def candidates(weighed: Sequence[Weighed]) -> list[Place]:
    """Distinct places, the likeliest first."""
    found: list[Place] = []
    for place in sorted((each.place for each in weighed), key=lambda each: -each.probability):
        holder = next((k for k, other in enumerate(found) if _holds(other, place)), None)
        if holder is None:
            found.append(place)
        else:
            found[holder] = replace(found[holder], probability=found[holder].probability + place.probability)
    found.sort(key=lambda place: -place.probability)
    return [place for place in found if place.probability >= LEAST_LISTED][:MOST_LISTED]


def sharpest(place: Place, estimates: Mapping[str, Estimate]) -> str | None:
    """The narrowest estimate that is sure of this place and about as narrow. Agreement never shrinks an interval."""
    witnesses = [each.place for each in voices(estimates).values() if each.place.probability >= SURE]
    witnesses = [place, *(each for each in witnesses if discord(place, each) <= STRAINED)]

    def borne_out(estimate: Estimate) -> bool:
        judges = witnesses if estimate.basis == "derived" else witnesses[:1]
        led = any(other.leads and other.basis == estimate.basis for other in estimates.values())
        sure = estimate.basis != "echoes" and (estimate.leads or not led) and estimate.place.probability >= SURE
        return sure and all(discord(judge, estimate.place) <= SAME_PLACE for judge in judges)

    widths_km = {
        name: estimate.place.half_width_km * (ECHO_HANDICAP if estimate.basis in ("echoes", "derived") else 1)
        for name, estimate in estimates.items()
        if estimate.place.interval_km == place.interval_km or borne_out(estimate)
    }
    best = min(widths_km, key=lambda name: widths_km[name], default=None)
    return best if best and widths_km[best] <= ECHO_HANDICAP * place.half_width_km else None


def widened(place: Place, other: Place, length_km: float, both_ways: bool) -> Place:
    """The least widening that reconciles `place` with `other`: toward it, or both ways where they share an error."""
    other = other.seen_from(place)
    apart_km = abs(place.distance_km - other.distance_km)
    half_km = float(np.sqrt(max(apart_km**2 - reach_km(other, place.distance_km) ** 2, 0)))
    signs = (-1, 1) if both_ways else (np.sign(other.distance_km - place.distance_km),)
    edges_km = (*place.interval_km, *(float(place.distance_km + sign * half_km) for sign in signs))
    return replace(place, interval_km=(max(0.0, min(edges_km)), min(length_km, max(edges_km))))


def covering(place: Place, weighed: Sequence[Weighed], length_km: float) -> tuple[Place, list[Place]]:
    """The interval stretched to the nearby places that keep a fair chance, and the distant ones that keep one."""
    edges_km, distant = list(place.interval_km), []
    for other in (each.place for each in weighed if each.place.probability >= FAIR_CHANCE):
        other_km = other.seen_from(place).distance_km
        if _holds(place, other) or abs(other_km - place.distance_km) <= NEARBY_SHARE * length_km:
            edges_km += [max(other_km, 0.0)] if other.half_width_km <= LIKE_WIDTH * place.half_width_km else []
        elif discord(place, other) > SAME_PLACE:
            distant.append(other)
    return replace(place, interval_km=(min(edges_km), max(edges_km))), distant


def pointer(place: Place, weighed: Sequence[Weighed]) -> Place | None:
    """An echo's place inside the phasors' interval. It is too unsure to narrow that, but is where to look first."""
    low_km, high_km = place.interval_km
    inside = (
        each.place
        for each in weighed
        if each.basis == "echoes" and each.place.branch == place.branch and low_km <= each.place.distance_km <= high_km
    )
    best = max(inside, key=lambda other: other.probability, default=None)
    sharper = best is not None and TWIN_WIDTH * best.half_width_km < place.half_width_km
    return best if best and sharper and best.probability >= WORTH_POINTING else None


def _holds(place: Place, other: Place) -> bool:
    return discord(place, other) <= SAME_PLACE and other.half_width_km <= LIKE_WIDTH * place.half_width_km
