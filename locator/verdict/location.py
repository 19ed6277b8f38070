"""Where the estimates put the fault, and what they disagree about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from locator.evidence.estimate import Basis, Estimate
from locator.evidence.likelihood import discord, voices
from locator.network.place import SIGMAS_95, Place
from locator.network.route import Route
from locator.verdict.choosing import (
    SAME_PLACE,
    STRAINED,
    SURE,
    candidates,
    covering,
    pointer,
    sharpest,
    sure_place,
    widened,
)
from locator.verdict.weighing import weigh

# Swapped records mirror the place. That is told from chance only if the two places are this far apart, in discord.
MIRROR_DISCORD = 2.0
MIRROR_FIT = 1.0
WAVE_BASES = ("clocks", "echoes", "derived")


@dataclass(frozen=True)
class Location:
    """`place` is None where the evidence does not decide. `source` names the method that gave it."""

    place: Place | None
    candidates: tuple[Place, ...]
    cable_probability: float | None
    source: str | None = None
    warnings: tuple[str, ...] = ()
    echo: Place | None = None  # set where an echo gave the distance within the source's interval


def locate_among(
    route: Route, estimates: Mapping[str, Estimate], titles: Mapping[str, str], misfit_us: float = 0.0
) -> Location:
    """`misfit_us` is by how much the waves contradict the line's travel time."""
    counted = _with_users_choices(estimates)
    speaking = voices(counted)
    if not speaking:
        speaking = {"derived": min(counted.values(), key=lambda each: each.place.half_width_km)}
    weighed, all_wrong = weigh(speaking, route.length_km)
    if mirrored := _mirrored(route, speaking):
        return mirrored
    place = sure_place(weighed, route.length_km)
    if place is None:
        cable = _cable_probability(route, [each.place for each in weighed], all_wrong)
        return Location(None, tuple(candidates(weighed)), cable, warnings=_conflicts(route, speaking, None))

    source = sharpest(place, counted)
    place = replace(counted[source].place, probability=place.probability) if source else place
    whole, route = route, leg_of(route, place)
    place, distant = covering(place, weighed, route.length_km)
    by_phasors = source is not None and counted[source].basis == "phasors"
    warnings = list(_conflicts(route, voices(estimates), place))
    warnings += [
        f"A second place keeps a chance of {100 * other.probability:.0f} %. If the crew finds nothing, look at "
        f"{other.distance_km:.1f} km{f' on {other.branch}' if other.branch else ''}."
        for other in distant
    ]
    for name, estimate in counted.items():
        strain = discord(place, estimate.place)
        akin = (estimate.basis == "phasors") == by_phasors and estimate.place.probability >= SURE
        if akin and strain > 1 and (by_phasors or strain <= STRAINED):
            place = widened(place, estimate.place, route.length_km, both_ways=by_phasors)
            if strain > SAME_PLACE:
                warnings.append(
                    f"The methods disagree: “{titles[name]}” gives {estimate.place.distance_km:.2f} km, further off "
                    "than the intervals allow, so the interval was widened. Check the line's data."
                )
    place = _allowing_for(route, place, misfit_us)
    rest = [each.place for each in weighed if discord(place, each.place) > SAME_PLACE]
    cable = _cable_probability(whole, [replace(place, probability=1 - all_wrong - _sum(rest)), *rest], all_wrong)
    echo = pointer(place, weighed) if by_phasors else None
    place = replace(place, distance_km=echo.distance_km) if echo else place
    return Location(place, (), cable, source, tuple(warnings), echo)


def leg_of(route: Route, place: Place) -> Route:
    """The route from the first end through the place."""
    return Route.of(route.line.via(place.branch)) if place.branch else route


def _allowing_for(route: Route, place: Place, misfit_us: float) -> Place:
    """Nothing says where along the line its data are wrong, so the whole misfit may lie on either side of the fault."""
    if not misfit_us:
        return place
    tau_us = route.time_us(place.distance_km)
    edges_km = (*place.interval_km, route.km(tau_us - misfit_us), route.km(tau_us + misfit_us))
    return replace(place, interval_km=(min(edges_km), max(edges_km)))


def _with_users_choices(estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """A pick or a window that the user set stands in for the automatic ones of its kind."""
    counted = dict(estimates)
    for bases in (WAVE_BASES, ("phasors",), ("test",)):
        akin = {name: each for name, each in estimates.items() if each.basis in bases}
        if chosen := {name: each for name, each in akin.items() if each.set_by_user}:
            counted = {name: each for name, each in counted.items() if name not in akin or name in chosen}
            # With a set echo, the clocks only say which echo it is, and the distance follows from the echo.
            if derived := [name for name, each in chosen.items() if each.basis == "derived" and not each.rivals]:
                name = min(derived, key=lambda each: chosen[each].place.half_width_km)
                counted = {key: each for key, each in counted.items() if key not in akin}
                counted[name] = replace(chosen[name], basis="clocks")
    return counted


def _mirrored(route: Route, speaking: Mapping[Basis, Estimate]) -> Location | None:
    """Waves and phasors that mirror each other: one pair of records is swapped, and nothing says which."""
    phasors = speaking.get("phasors")
    waves = [each.place for basis, each in speaking.items() if basis != "phasors" and each.place.probability >= SURE]
    if route.line.branches or phasors is None or "clocks" not in speaking or not waves:
        return None
    low_km, high_km = (route.km(route.travel_us - route.time_us(km)) for km in reversed(waves[0].interval_km))
    mirror = Place(route.km(route.travel_us - route.time_us(waves[0].distance_km)), (low_km, high_km))
    apart = all(discord(each, phasors.place) >= MIRROR_DISCORD for each in waves)
    if not apart or discord(mirror, phasors.place) > MIRROR_FIT:
        return None
    both = (replace(mirror, probability=0.5), replace(waves[0], probability=0.5))
    warning = (
        f"The evidence disagrees: the waves give {waves[0].distance_km:.1f} km and the phasors "
        f"{phasors.place.distance_km:.1f} km, the same distance from the other end. The wave files seem swapped "
        "between the ends, or else the slow ones. Check which station each file came from."
    )
    return Location(None, both, _cable_probability(route, both, 0.0), warnings=(warning,))


def _conflicts(route: Route, speaking: Mapping[Basis, Estimate], place: Place | None) -> tuple[str, ...]:
    """Names the kinds of evidence that are each sure, but not of the same place."""
    words: dict[Basis, str] = {
        "clocks": "the first fronts' times give",
        "echoes": "the echoes give",
        "phasors": "the phasors give",
    }
    sure = {
        basis: speaking[basis].place
        for basis in words
        if basis in speaking and speaking[basis].place.probability >= SURE
    }
    compared = [place] if place else sure.values()
    if all(discord(one, other) <= SAME_PLACE for one in compared for other in sure.values()):
        return ()
    answers = "; ".join(f"{words[basis]} {each.distance_km:.2f} km" for basis, each in sure.items())
    odd = [basis for basis, each in sure.items() if place is None or discord(place, each) > SAME_PLACE]
    remedies = {
        "clocks": "the recorders' clocks",
        "echoes": "the picks",
        "phasors": "the line's impedances and the CT and VT ratios",
    }
    return (f"The evidence disagrees: {answers}. Check {', and '.join(remedies[basis] for basis in odd)}.",)


def _cable_probability(route: Route, places: Sequence[Place], all_wrong: float) -> float | None:
    """On a mixed line. Each side of a place is half a bell curve in travel time, cut off at the line's ends."""
    sections = [*route.line.sections, *(section for branch in route.line.branches for section in branch.sections)]
    cables = np.array([section.kind == "cable" for section in sections])
    if cables.all() or not cables.any():
        return None
    probability = all_wrong * float(np.average(cables, weights=[section.length_km for section in sections]))
    for place in places:
        leg = leg_of(route, place)
        tau_us = leg.time_us(place.distance_km)
        before_us, past_us = (max(abs(leg.time_us(km) - tau_us), 1e-6) for km in place.interval_km)
        reach_us = np.where(leg.joints_us < tau_us, before_us, past_us)
        shares = np.diff(ndtr(SIGMAS_95 * (leg.joints_us - tau_us) / reach_us))
        in_cable = [section.kind == "cable" for section in leg.line.sections]
        probability += place.probability * float(shares[in_cable].sum() / shares.sum())
    return float(np.clip(probability, 0, 1))


def _sum(places: Sequence[Place]) -> float:
    return sum(place.probability for place in places)
