"""The line as a wave sees it: kilometres to travel time and back, with the doubt that the line's data leave."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from locator.arrays import Floats
from locator.documents.learned import Scale
from locator.documents.line import END_SLACK_KM, Line, Section, SectionKind
from locator.documents.velocities import USUAL_VELOCITY_KM_PER_MS
from locator.network.place import SIGMAS_95, Place

USUAL_VELOCITY_PERCENT: dict[SectionKind, float] = {"overhead": 1.0, "cable": 13.0}
STATED_VELOCITY_PERCENT = 0.3
USUAL_SURGE_OHM: dict[SectionKind, float] = {"overhead": 330.0, "cable": 35.0}
# Within this share of a section from its end, a place is better known than the section's length.
LANDMARK_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Route:
    """`joints_km` and `joints_us` include both ends, so section k lies between their entries k and k + 1."""

    line: Line
    joints_km: Floats
    joints_us: Floats
    velocities_km_per_ms: Floats
    velocity_groups: NDArray[np.bool_]  # sections by groups; those of one kind and velocity err together
    velocity_errors: Floats  # sections by groups: one standard deviation, as a share
    scale: Scale | None  # from the waves' kilometres to a crew's, as the line has learned it

    @classmethod
    def of(cls, line: Line) -> "Route":
        lengths_km = np.array([section.length_km for section in line.sections])
        velocities = np.array([s.velocity_km_per_ms or USUAL_VELOCITY_KM_PER_MS[s.kind] for s in line.sections])
        percents = np.array([_velocity_percent(section, line) for section in line.sections])
        waves = line.learned_waves
        for index, section in enumerate(line.sections):
            if scale := waves.velocities.get(velocity_key(section)):
                velocities[index], percents[index] = velocities[index] * scale.factor, scale.percent
        signed = velocities * [-1 if section.kind == "cable" else 1 for section in line.sections]
        groups = signed[:, None] == np.unique(signed)
        return cls(
            line,
            np.concatenate([[0.0], np.cumsum(lengths_km)]),
            np.concatenate([[0.0], np.cumsum(1e3 * lengths_km / velocities)]),
            velocities,
            groups,
            groups * percents[:, None] / 100 / SIGMAS_95,
            waves.route,
        )

    @property
    def length_km(self) -> float:
        return float(self.joints_km[-1])

    @property
    def travel_us(self) -> float:
        return float(self.joints_us[-1])

    @property
    def length_sigma(self) -> float:
        """One standard deviation of a length, as a share of it."""
        return (self.scale.percent if self.scale else self.line.tolerance.length_percent) / 100 / SIGMAS_95

    def lever_km(self, km: float) -> float:
        """How far a scale of the route moves a place: from its section's start, but not past the next landmark."""
        start_km, end_km = self.joints_km[self.section_index(km) :][:2]
        return float(max(min(km - start_km, (end_km - km) * (1 - LANDMARK_SHARE) / LANDMARK_SHARE), 0))

    @cached_property
    def _marks(self) -> tuple[Floats, Floats]:
        """Kilometres and microseconds, between which both run evenly."""
        if self.scale is None:
            return self.joints_km, self.joints_us
        shares = np.arange(len(self.joints_km))
        marks = np.sort([*shares, *(shares[1:] - LANDMARK_SHARE)])
        km, us = np.interp(marks, shares, self.joints_km), np.interp(marks, shares, self.joints_us)
        km[1::2] += (self.scale.factor - 1) * (km[1::2] - self.joints_km[:-1])
        return km, us

    def time_us(self, km: float) -> float:
        """τ(x): the travel time from the first end to `km`."""
        return float(np.interp(km, *self._marks))

    def km(self, time_us: float) -> float:
        """The place that a wave from the first end reaches after `time_us`, held to the line."""
        return float(np.interp(time_us, *self._marks[::-1]))

    def snap_km(self, km: float) -> float:
        """The joint or end that a station at `km` stands on, or `km` itself if it stands on none."""
        nearest_km = float(self.joints_km[np.argmin(np.abs(self.joints_km - km))])
        return nearest_km if abs(nearest_km - km) <= END_SLACK_KM else km

    def section_index(self, km: float) -> int:
        return int(np.clip(np.searchsorted(self.joints_km, km, "right") - 1, 0, len(self.line.sections) - 1))

    def place(self, time_us: float, sigma_us: float, probability: float = 1.0) -> Place:
        """The place at τ = `time_us`. Its interval is lopsided where it crosses a joint."""
        time_us = float(np.clip(time_us, 0, self.travel_us))
        index = self.section_index(self.km(time_us))
        start_us, end_us = self.joints_us[index : index + 2]
        # A crew's kilometres are the route's and a wave's are the conductor's. Only at a joint are they surely one.
        unmarked_us = min(end_us - start_us, min(time_us - start_us, end_us - time_us) / LANDMARK_SHARE)
        half_us = SIGMAS_95 * float(np.hypot(sigma_us, self.length_sigma * unmarked_us))
        return Place(self.km(time_us), (self.km(time_us - half_us), self.km(time_us + half_us)), probability)

    def section_times_us(self, from_km: float, to_km: float) -> Floats:
        """The time that a wave between two places spends in each section."""
        low_us, high_us = sorted((self.time_us(from_km), self.time_us(to_km)))
        return np.diff(np.clip(self.joints_us, low_us, high_us))

    def data_sigma_us(self, *spans: tuple[float, float, float]) -> float:
        """What the line's tolerances leave uncertain in a weighted sum of travel times: (from_km, to_km, weight) each.

        A velocity errs alike wherever it applies. Sag and survey errors differ from one span to the next.
        """
        times_us = np.array([weight * self.section_times_us(from_km, to_km) for from_km, to_km, weight in spans])
        by_velocity_us = times_us.sum(0) @ self.velocity_errors
        return float(np.hypot(np.linalg.norm(by_velocity_us), self.length_sigma * np.linalg.norm(times_us)))


def velocity_key(section: Section) -> str:
    """The same for all sections whose velocities err alike."""
    return f"{section.kind} {section.velocity_km_per_ms or USUAL_VELOCITY_KM_PER_MS[section.kind]:g}"


def _velocity_percent(section: Section, line: Line) -> float:
    stated = line.tolerance.velocity_percent
    if section.velocity_km_per_ms is None:
        # The stated tolerance speaks for given data, so it cannot vouch for a usual value.
        return max(USUAL_VELOCITY_PERCENT[section.kind], stated or 0)
    return STATED_VELOCITY_PERCENT if stated is None else stated
