"""Bayes' rule over the places that the kinds of evidence name, each of which may be wrong altogether."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from locator.evidence.estimate import Basis, Estimate
from locator.evidence.likelihood import chance_all_wrong, density_per_km, places_of
from locator.network.place import Place


@dataclass(frozen=True)
class Weighed:
    """The probability that this place is right and no narrower one is."""

    place: Place
    basis: Basis


def weigh(speaking: Mapping[Basis, Estimate], length_km: float) -> tuple[list[Weighed], float]:
    """Every place with its probability, the narrowest first, and the probability that all are wrong."""
    by_basis = {basis: places_of(estimate) for basis, estimate in speaking.items()}
    named = [Weighed(place, basis) for basis, places in by_basis.items() for place in places]
    named.sort(key=lambda each: each.place.half_width_km)
    odds = []
    for index, each in enumerate(named):
        support = {basis: chance_all_wrong(places) for basis, places in by_basis.items() if basis != each.basis}
        for wider in named[index + 1 :]:
            if wider.basis != each.basis:
                support[wider.basis] += length_km * wider.place.probability * density_per_km(each.place, wider.place)
        odds.append(each.place.probability * float(np.prod(list(support.values()))))
    all_wrong = float(np.prod([chance_all_wrong(places) for places in by_basis.values()]))
    total = sum(odds) + all_wrong
    weighed = [Weighed(replace(n.place, probability=o / total), n.basis) for n, o in zip(named, odds, strict=True)]
    return weighed, all_wrong / total
