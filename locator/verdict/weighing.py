"""Bayes' rule over the places that the kinds of evidence name, each of which may be wrong altogether."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from locator.findings import SIGMAS_95, Basis, Estimate, Place

# However well its own checks come out, each kind of evidence is sometimes wrong for a cause that it cannot see.
SUREST: dict[Basis, float] = {"clocks": 0.999999, "echoes": 0.9995, "phasors": 0.97, "test": 0.99, "derived": 1.0}
NARROWEST_HALF_KM = 1e-4


@dataclass(frozen=True)
class Weighed:
    """The probability that this place is right and no narrower one is."""

    place: Place
    basis: Basis


def voices(estimates: Mapping[str, Estimate]) -> dict[Basis, Estimate]:
    """One estimate speaks for each basis, so that methods which share their errors are not counted twice."""
    ranked = sorted(estimates.values(), key=lambda each: (each.set_by_user, -each.place.half_width_km))
    return {estimate.basis: estimate for estimate in ranked if estimate.basis != "derived"}


def places_of(estimate: Estimate) -> list[Place]:
    places = (estimate.place, *estimate.rivals)
    scale = SUREST[estimate.basis] / max(sum(place.probability for place in places), 1)
    return [replace(place, probability=scale * place.probability) for place in places]


def likelihood(estimate: Estimate, place: Place, length_km: float) -> float:
    """How much likelier the estimate makes `place` than a place at random."""
    places = places_of(estimate)
    return _doubt(places) + length_km * sum(other.probability * _density(place, other) for other in places)


def weigh(speaking: Mapping[Basis, Estimate], length_km: float) -> tuple[list[Weighed], float]:
    """Every place with its probability, the narrowest first, and the probability that all are wrong."""
    by_basis = {basis: places_of(estimate) for basis, estimate in speaking.items()}
    named = [Weighed(place, basis) for basis, places in by_basis.items() for place in places]
    named.sort(key=lambda each: each.place.half_width_km)
    odds = []
    for index, each in enumerate(named):
        support = {basis: _doubt(places) for basis, places in by_basis.items() if basis != each.basis}
        for wider in named[index + 1 :]:
            if wider.basis != each.basis:
                support[wider.basis] += length_km * wider.place.probability * _density(each.place, wider.place)
        odds.append(each.place.probability * float(np.prod(list(support.values()))))
    all_wrong = float(np.prod([_doubt(places) for places in by_basis.values()]))
    total = sum(odds) + all_wrong
    weighed = [Weighed(replace(n.place, probability=o / total), n.basis) for n, o in zip(named, odds, strict=True)]
    return weighed, all_wrong / total


def discord(one: Place, other: Place) -> float:
    """The places' distance over what their intervals allow together: above 1 they disagree."""
    allowed_km = np.hypot(reach_km(one, other.distance_km), reach_km(other, one.distance_km))
    return float(abs(one.distance_km - other.distance_km) / allowed_km)


def reach_km(place: Place, toward_km: float) -> float:
    """How far the interval reaches on the side of `toward_km`."""
    edge_km = place.interval_km[int(toward_km > place.distance_km)]
    return max(abs(edge_km - place.distance_km), NARROWEST_HALF_KM)


def _doubt(places: Iterable[Place]) -> float:
    return 1 - sum(place.probability for place in places)


def _density(one: Place, other: Place) -> float:
    """Student's t with four degrees of freedom, per kilometre: real errors have longer tails than a bell curve."""
    sigma_km = max(float(np.hypot(one.half_width_km, other.half_width_km)), NARROWEST_HALF_KM) / SIGMAS_95
    return float(3 / 8 * (1 + (SIGMAS_95 * discord(one, other)) ** 2 / 4) ** -2.5 / sigma_km)
