"""An account of an event's errors says how rough the line is and which mistakes were made."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.methods.joint_fit.unknowns import Mistake
from locator.network.legs import Stretch

# All costs are −2 ln of a probability. This one is a factor of ten.
TENFOLD_COST = 2 * np.log(10)


@dataclass(frozen=True)
class Account:
    roughness: float
    mistakes: frozenset[Mistake] = frozenset()


@dataclass(frozen=True, eq=False)
class Parabolas:
    """For each account, the cost of a fault at x is `cost` + ((x − `km`) / `sigma_km`)²."""

    accounts: list[Account]
    cost: Floats
    km: Floats
    sigma_km: Floats
    chi_squared: Floats

    def within(self, zone: Sequence[Stretch]) -> Floats:
        """The least cost in a zone, with the price of a place that is narrowly fixed. Behind an end there is none."""
        if not zone:
            return self.cost
        low_km, high_km = zone[0].from_km, zone[-1].to_km
        outside = (self.km - np.clip(self.km, low_km, high_km)) / self.sigma_km
        return np.asarray(self.cost + outside**2 - 2 * np.log(np.minimum(self.sigma_km / (high_km - low_km), 1)))

    def leaves(self, zone: Sequence[Stretch]) -> bool:
        """Whether the first account's place lies outside the zone."""
        return not zone[0].from_km <= self.km[0] <= zone[-1].to_km

    def least(self, zone: Sequence[Stretch]) -> float:
        return float(self.within(zone).min())
