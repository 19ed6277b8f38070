"""What waves teach: each kind of section's velocity, the stations' delays, and the scale to a crew's kilometres.

    front at s = t₀ + Σ τ_g(x, s)·(1 + u_g) + d_s
    echo at s = 2·Σ τ_g(x, s)·(1 + u_g)
    found = x + r·lever(x)

u_g is the share by which the sections of group g are slower than stated, d_s a delay, and r the route's scale.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.learned import Scale, Waves
from locator.documents.line import Line, Tolerance
from locator.learning.lesson import Lesson, place_on
from locator.learning.pooling import ANYWHERE, Doubt, Pool, Rows, pool
from locator.network.place import SIGMAS_95, Place
from locator.network.route import velocity_key
from locator.network.wave_route import Point, WaveRoute

ROUTE = "route|"
# One standard deviation of a delay that was not stated rightly, less with closer clocks, and of one that was left out.
DELAY_US = (0.4, 5.0)
# Real lines' kilometres differ from their waves' by this much, unless their tolerance is closer than the usual one.
ROUTE_SHARE = 0.005
# A velocity or a length that is plainly wrong, and the cost of each such mistake.
WRONG_SHARE, WRONG_COST = 0.03, 6.0
# Sag and survey errors differ along the line by the first share, and the weather moves a velocity by the second.
UNEVEN_SHARE, WEATHER_SHARE = 0.001, 0.0003
# An unknown counts as learned once its variance has fallen to this share.
LEARNED_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class WavePool:
    """`numbers` are those of the lessons in the pool, and `names` those of its unknowns."""

    numbers: Sequence[int]
    names: Sequence[str]
    pool: Pool
    route: WaveRoute

    def waves(self) -> Waves | None:
        mean, covariance = self.pool.posterior()
        found: dict[str, dict[str, Scale]] = {"velocity": {}, "route": {}}
        delays_us = {}
        for name, value, variance, prior in zip(self.names, mean, covariance.diagonal(), self.pool.prior, strict=True):
            kind, _, subject = name.partition("|")
            if variance >= LEARNED_SHARE * prior:
                continue
            if kind == "delay":
                delays_us[subject] = round(float(value), 3)
            else:
                factor = 1 + np.clip(value, -2 * WRONG_SHARE, 2 * WRONG_SHARE) if kind == "route" else 1 / (1 + value)
                sigma = np.sqrt(variance + (UNEVEN_SHARE if kind == "route" else WEATHER_SHARE) ** 2)
                found[kind][subject] = Scale(factor=round(factor, 6), percent=round(100 * SIGMAS_95 * sigma, 4))
        waves = Waves(velocities=found["velocity"], route=found["route"].get(""), delays_us=delays_us)
        return waves if waves != Waves() else None

    def replay(self, index: int, lesson: Lesson) -> Place | None:
        """Where a fault's own times put it, with what the other events teach."""
        if lesson.kind != "fault" or lesson.source is None or not lesson.timings:
            return None
        mean, covariance = self.pool.posterior(without=index)
        source, line = lesson.source, self.route.whole
        # The misfit expected of an exact finding at the waves' own place shows how far that place is off.
        rows = _rows(self.route, self.names, lesson, place_on(line, source.km, 0, source.branch))
        misfit, noise = rows.misfit - rows.slopes @ mean, rows.noise[0] + rows.slopes @ covariance @ rows.slopes.T
        gains = np.linalg.solve(noise[:-1, :-1], noise[:-1, -1])
        km = source.km + line.length_km * (gains @ misfit[:-1] - misfit[-1])
        within_km = SIGMAS_95 * line.length_km * np.sqrt(max(noise[-1, -1] - gains @ noise[:-1, -1], 0))
        return place_on(line, float(km), float(within_km), source.branch)


def learn_waves(line: Line, lessons: Mapping[int, Lesson]) -> WavePool | None:
    timed = {number: lesson for number, lesson in lessons.items() if lesson.timings or lesson.crossing}
    if not timed:
        return None
    route, sigmas = WaveRoute.main(line), {}
    for leg in route.others.values():
        for section, errors in zip(leg.line.sections, leg.velocity_errors, strict=True):
            sigmas[f"velocity|{velocity_key(section)}"] = np.hypot(errors.sum(), route.length_sigma), WRONG_SHARE
    clock_us = min(line.tolerance.clock_us if line.tolerance.clock_us is not None else 1.0, 1.0)
    sigmas |= {f"delay|{station.name}": (DELAY_US[0] * clock_us, DELAY_US[1]) for station in line.all_stations}
    sigmas[ROUTE] = _route_sigma(route), WRONG_SHARE
    names, (usual, wrong) = list(sigmas), np.square(list(sigmas.values())).T
    doubts = [
        Doubt(name.partition("|")[0], name.partition("|")[2], WRONG_COST, variances, needs_two=True)
        for name, variances in zip(names, np.diag(wrong), strict=True)
    ]
    events = [
        _rows(route, names, each, each.finding(line) if each.kind == "fault" else None) for each in timed.values()
    ]
    return WavePool(list(timed), names, pool(events, usual, doubts, 1.0), route)


def _route_sigma(route: WaveRoute) -> float:
    share = route.line.tolerance.length_percent / Tolerance().length_percent
    return max(route.length_sigma, ROUTE_SHARE * min(share, 1) ** 2)


def _rows(route: WaveRoute, names: Sequence[str], lesson: Lesson, found: Place | None) -> Rows:
    """Each row is (slopes on θ, slope on the place as a share of the line, slope on t₀, misfit, standard deviation)."""
    rows: list[tuple[Floats, float, bool, float, float]] = []
    source = lesson.source
    if crossing := lesson.crossing:
        slopes = np.array([name == f"velocity|{velocity_key(route.line.sections[crossing.section])}" for name in names])
        slower = route.velocities_km_per_ms[crossing.section] / crossing.velocity_km_per_ms - 1
        rows.append((slopes, 0.0, False, slower, np.hypot(crossing.tolerance_percent / 100 / SIGMAS_95, WEATHER_SHARE)))
    if source and lesson.timings:
        leg, step_km = route.via(source.branch), 1e-6 * route.length_km
        for timing in lesson.timings:
            point, trips = route.station_point(timing.station), 1 + (timing.kind == "echo")
            ways_us = trips * _ways_us(leg, source.km, point, names)
            moved_us = trips * (leg.way_us(source.km + step_km, point) - leg.way_us(source.km - step_km, point))
            delay = np.array([name == f"delay|{timing.station}" and trips == 1 for name in names])
            along = (lesson.kind == "fault") * moved_us / (2 * step_km) * route.length_km
            sigma_us = np.hypot(timing.sigma_us, WEATHER_SHARE * ways_us.sum())
            rows.append((ways_us + delay, along, trips == 1, timing.time_us - ways_us.sum(), sigma_us))
        if found:
            rows.append(_finding(leg, names, place_on(route.whole, source.km, 0, source.branch), found))
    slopes, by_place, is_front, misfit, sigmas = (np.array(column, float) for column in zip(*rows, strict=True))
    if is_front.any():
        misfit -= is_front * misfit[is_front > 0].mean()
    noise = np.zeros((3, len(rows), len(rows)))
    noise[0] = np.diag(sigmas**2) + ANYWHERE**2 * np.outer(by_place, by_place) + 1e4 * np.outer(is_front, is_front)
    return Rows(slopes, misfit, noise, is_found=bool(found and source and lesson.timings))


def _finding(leg: WaveRoute, names: Sequence[str], at: Place, found: Place) -> tuple[Floats, float, bool, float, float]:
    length_km, km = leg.via(None).length_km, at.distance_km
    lever_km, in_section_km = leg.lever_km(km), km - leg.joints_km[leg.section_index(km)]
    uneven = UNEVEN_SHARE * min(_route_sigma(leg) / ROUTE_SHARE, 1)
    sigmas_km = [found.half_width_km / SIGMAS_95, uneven * km, _route_sigma(leg) * (in_section_km - lever_km), 1e-3]
    slopes = np.array([name == ROUTE for name in names]) * lever_km / length_km
    return (
        slopes,
        1.0,
        False,
        (found.seen_from(at).distance_km - km) / length_km,
        float(np.linalg.norm(sigmas_km)) / length_km,
    )


def _ways_us(leg: WaveRoute, km: float, point: Point, names: Sequence[str]) -> Floats:
    """The time that a wave from `km` to `point` spends in each group of sections."""
    foot, theirs, ways_us = leg.foot(point), leg.via(point.branch), np.zeros(len(names))
    for route, ends_km in ((leg, (km, foot.km)), (theirs, (foot.km, point.km))):
        for section, time_us in zip(route.line.sections, route.section_times_us(*ends_km), strict=True):
            ways_us[names.index(f"velocity|{velocity_key(section)}")] += time_us
    return ways_us
