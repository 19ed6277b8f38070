"""How well an estimate bears out a place."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from locator.evidence.estimate import Basis, Estimate
from locator.network.place import SIGMAS_95, Place

# However well its own checks come out, each kind of evidence is sometimes wrong for a cause that it cannot see.
SUREST: dict[Basis, float] = {"clocks": 0.999999, "echoes": 0.9995, "phasors": 0.97, "test": 0.99, "derived": 1.0}
NARROWEST_HALF_KM = 1e-4


def voices(estimates: Mapping[str, Estimate]) -> dict[Basis, Estimate]:
    """One estimate speaks for each basis, so that methods which share their errors are not counted twice."""
    ranked = sorted(estimates.values(), key=lambda each: (each.set_by_user, each.leads, -each.place.half_width_km))
    return {estimate.basis: estimate for estimate in ranked if estimate.basis != "derived"}


def places_of(estimate: Estimate) -> list[Place]:
    places = (estimate.place, *estimate.rivals)
    scale = SUREST[estimate.basis] / max(sum(place.probability for place in places), 1)
    return [replace(place, probability=scale * place.probability) for place in places]


def likelihood(estimate: Estimate, place: Place, length_km: float) -> float:
    """How much likelier the estimate makes `place` than a place at random."""
    places = places_of(estimate)
    return chance_all_wrong(places) + length_km * sum(
        other.probability * density_per_km(place, other) for other in places
    )


def discord(one: Place, other: Place) -> float:
    """The places' distance over what their intervals allow together: above 1 they disagree."""
    other = other.seen_from(one)
    allowed_km = np.hypot(reach_km(one, other.distance_km), reach_km(other, one.distance_km))
    return float(abs(one.distance_km - other.distance_km) / allowed_km)


def reach_km(place: Place, toward_km: float) -> float:
    """How far the interval reaches on the side of `toward_km`."""
    edge_km = place.interval_km[int(toward_km > place.distance_km)]
    return max(abs(edge_km - place.distance_km), NARROWEST_HALF_KM)


def chance_all_wrong(places: Iterable[Place]) -> float:
    return 1 - sum(place.probability for place in places)


def density_per_km(one: Place, other: Place) -> float:
    """Student's t with four degrees of freedom, per kilometre: real errors have longer tails than a bell curve."""
    sigma_km = max(float(np.hypot(one.half_width_km, other.half_width_km)), NARROWEST_HALF_KM) / SIGMAS_95
    return float(3 / 8 * (1 + (SIGMAS_95 * discord(one, other)) ** 2 / 4) ** -2.5 / sigma_km)
