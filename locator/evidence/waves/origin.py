"""Where the first fronts came from: the place that the most stations' times agree on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from locator.arrays import Floats
from locator.evidence.waves.arrivals import Arrival, Lag
from locator.evidence.waves.clock_alignment import Stamp, along
from locator.network.wave_route import WaveRoute

# A station's time fits if it is within this many standard deviations, or within what no clock is held to.
FITTING_SIGMAS = 4.0
FITTING_US = 1.0
# A wave that ran the whole line may seem this much slower than stated before the clocks are blamed.
SLOWEST_SHARE = 1.04


@dataclass(frozen=True, eq=False)
class Origin:
    """τ = (τ_a + τ_b + t_a − t_b)/2 from the two agreeing stations around it. It may lie a little outside them."""

    route: WaveRoute  # that it lies on, and that the stamps are seen from
    left: Stamp
    right: Stamp
    tau_us: float
    sigma_us: float
    instant_us: float  # of the fault, on the common clock
    agreeing: tuple[Stamp, ...]
    dropped: tuple[tuple[Stamp, float], ...]  # each with how late its front is, in microseconds

    @property
    def km(self) -> float:
        return self.route.km(self.tau_us)

    @property
    def vouched(self) -> bool:
        """Two stations agree on each side, so neither one wrong clock nor one wrong pick can have put it here."""
        before = sum(self.route.time_us(stamp.at_km) < self.tau_us for stamp in self.agreeing)
        return min(before, len(self.agreeing) - before) > 1

    @property
    def zero_us(self) -> float:
        """What a report's times count from: the fault's instant, but never later than a station's first front."""
        return min(self.instant_us, *(stamp.time_us for stamp in self.agreeing))

    @property
    def misfit(self) -> float:
        """χ² of the agreeing stations' times, for a fault here and no further out than the two around it."""
        km = float(np.clip(self.km, self.left.at_km, self.right.at_km))
        instants_us = np.array([s.recorded_us - self.route.way_us(km, s.arrival.point) for s in self.agreeing])
        weights = np.array([stamp.sigma_us**-2 for stamp in self.agreeing])
        return float(weights @ (instants_us - np.average(instants_us, weights=weights)) ** 2)


def origins(route: WaveRoute, stamps: Sequence[Stamp]) -> tuple[Origin, ...]:
    """The best supported origin on any leg, or several where a wrong clock cannot be told from a right one."""
    found = [origin for each in route.others.values() for origin in _origins_along(each, along(each, stamps))]
    if not route.whole.branches:
        return tuple(found)
    most = max((len(origin.agreeing) for origin in found), default=0)
    by_stations: dict[frozenset[str], Origin] = {}
    for origin in sorted(found, key=lambda each: (round(each.misfit), sum(s.aside_us > 0 for s in each.agreeing))):
        if len(origin.agreeing) == most:
            by_stations.setdefault(frozenset(stamp.name for stamp in origin.agreeing), origin)
    return tuple(by_stations.values())


def _origins_along(route: WaveRoute, stamps: Sequence[Stamp]) -> tuple[Origin, ...]:
    taus_us = np.array([route.time_us(stamp.at_km) for stamp in stamps])
    times_us = np.array([stamp.time_us for stamp in stamps])
    sigmas_us = np.array([stamp.sigma_us for stamp in stamps])
    data_us = np.zeros((len(stamps), len(stamps)))
    for a, b in combinations(range(len(stamps)), 2):
        data_us[a, b] = data_us[b, a] = route.data_sigma_us((stamps[a].at_km, stamps[b].at_km, 1))
    lag_sigmas_us = np.sqrt(sigmas_us[:, None] ** 2 + sigmas_us**2 + data_us**2)
    slack_us = np.maximum(FITTING_SIGMAS * lag_sigmas_us, FITTING_US)
    trials = []
    for a, b in combinations(range(len(stamps)), 2):
        apart_us, lag_us = taus_us[b] - taus_us[a], times_us[a] - times_us[b]
        if apart_us <= 0 or abs(lag_us) > max(apart_us + slack_us[a, b], SLOWEST_SHARE * apart_us):
            continue
        tau_us = np.clip((taus_us[a] + taus_us[b] + lag_us) / 2, taus_us[a], taus_us[b])
        late_us = _lateness(taus_us, times_us, tau_us, a, b)
        allowed_us = np.where(taus_us < tau_us, slack_us[a], slack_us[b])
        fits = np.abs(late_us) <= allowed_us
        trials.append((int(fits.sum()), -float(np.sum((late_us / allowed_us)[fits] ** 2)), fits, late_us))
    trials.sort(key=lambda trial: trial[:2], reverse=True)
    found: dict[bytes, Origin] = {}
    for count, _, fits, late_us in trials:
        if count == trials[0][0] and fits.tobytes() not in found:
            agreeing = [stamp for stamp, fit in zip(stamps, fits, strict=True) if fit]
            dropped = [(stamp, float(late)) for stamp, fit, late in zip(stamps, fits, late_us, strict=True) if not fit]
            found[fits.tobytes()] = _origin(route, agreeing, dropped)
    return tuple(found.values())


def between(route: WaveRoute, left: Stamp, right: Stamp) -> tuple[float, float]:
    """The two-ended τ and its standard deviation."""
    tau_us = (route.time_us(left.at_km) + route.time_us(right.at_km) + left.time_us - right.time_us) / 2
    km = float(np.clip(route.km(tau_us), left.at_km, right.at_km))
    data_sigma_us = route.data_sigma_us((left.at_km, km, 1), (km, right.at_km, -1))
    return tau_us, float(np.linalg.norm([left.sigma_us, right.sigma_us, data_sigma_us])) / 2


def outermost_lag_us(arrivals: Sequence[Arrival], origin: Origin | None) -> Lag | None:
    """The first station's front behind the last's, if the origin trusts both clocks."""
    if origin is None:
        return None
    first, last = origin.agreeing[0], origin.agreeing[-1]
    if (first.arrival, last.arrival) != (arrivals[0], arrivals[-1]):
        return None
    return lag_between(first, last)


def lag_between(first: Stamp, last: Stamp, slack_us: float = 0.0) -> Lag:
    return Lag(first.recorded_us - last.recorded_us, float(np.linalg.norm([first.sigma_us, last.sigma_us, slack_us])))


def _lateness(taus_us: Floats, times_us: Floats, tau_us: float, a: int, b: int) -> Floats:
    """Each station's time against that of the pair's station on its own side of the place."""
    instants_us = times_us - np.abs(taus_us - tau_us)
    late_us: Floats = instants_us - np.where(taus_us < tau_us, instants_us[a], instants_us[b])
    late_us[[a, b]] = 0
    return late_us


def _origin(route: WaveRoute, agreeing: list[Stamp], dropped: list[tuple[Stamp, float]]) -> Origin:
    """The earliest station borders on the origin. Its neighbours' times say on which side."""
    earliest = int(np.argmin([stamp.time_us for stamp in agreeing]))
    left = next((s for s in reversed(agreeing[:earliest]) if s.at_km < agreeing[earliest].at_km), agreeing[earliest])
    right = next((s for s in agreeing[earliest:] if s.at_km > agreeing[earliest].at_km), agreeing[earliest])
    tau_us, sigma_us = between(route, left, right)
    beyond_us = tau_us - route.time_us(agreeing[earliest].at_km)
    if agreeing[earliest] not in (left, right) and abs(beyond_us) > 2 * sigma_us:
        left, right = (agreeing[earliest], right) if beyond_us > 0 else (left, agreeing[earliest])
        tau_us, sigma_us = between(route, left, right)
    instant_us = (left.time_us + right.time_us - route.time_us(right.at_km) + route.time_us(left.at_km)) / 2
    return Origin(route, left, right, tau_us, sigma_us, instant_us, tuple(agreeing), tuple(dropped))
