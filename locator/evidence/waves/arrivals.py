"""Each station's fronts, whether picked from a record or typed as time stamps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from locator.documents.event import Arrivals
from locator.documents.line import Station
from locator.measurement.waves.echoes import Echo
from locator.measurement.waves.picking import Picked
from locator.network.wave_route import Point, WaveRoute

# A locator's own picking, which its time stamps do not show.
TYPED_SIGMA_US = 0.1
# Recorders with unlike rates have unlike anti-aliasing filters, whose delay is known to this share of a sample.
FILTER_SIGMA_SAMPLES = 0.5


class Lag(NamedTuple):
    """One station's first front behind another's, by their clocks."""

    time_us: float
    sigma_us: float


@dataclass(frozen=True, eq=False)
class Arrival:
    """The first front reached the line at `station` `time_us` after `epoch_ns`, which is None for typed stamps."""

    station: Station
    point: Point
    epoch_ns: int | None
    time_us: float
    sigma_us: float
    clock_us: float | None  # 95 % bound; None if the time cannot be compared with another station's
    echoes: tuple[Echo, ...]
    watched_us: float  # for how long after the first front echoes were looked for
    blind_us: float = 0.0
    picked: Picked | None = None
    reclose_repeats: frozenset[Echo] | None = None  # the echoes that a reclose on to the fault showed again

    @property
    def name(self) -> str:
        return self.station.name

    @property
    def set_by_user(self) -> bool:
        return bool(self.picked and self.picked.record.entry.picks_us)

    def marks(self, echo: Echo | None) -> tuple[tuple[int, float], ...]:
        """The echo as an estimate names it, so that the report can mark it on the record."""
        return ((self.picked.record.index, echo.delay_us),) if self.picked and echo else ()

    @property
    def stated_echo(self) -> Echo | None:
        """The second front, where the user typed or set it."""
        stated = self.picked is None or len(self.picked.record.entry.picks_us) > 1
        return self.echoes[0] if stated and self.echoes else None


def preferred(picks: Sequence[Picked]) -> list[Picked]:
    """One record a station: a synchronised one if there is one, and then the sharpest."""
    best: dict[str, Picked] = {}
    for picked in sorted(picks, key=_preference):
        best.setdefault(picked.record.station.name, picked)
    return list(best.values())


def from_records(picks: Sequence[Picked], route: WaveRoute) -> list[Arrival]:
    shortest_us = min((1 / picked.per_us for picked in picks), default=0.0)
    return [_from_record(picked, route, shortest_us) for picked in picks]


def from_stamps(stamps: Sequence[Arrivals], route: WaveRoute) -> list[Arrival]:
    whole = all(time_us == round(time_us) for entry in stamps for time_us in entry.times_us)
    sigma_us = float(np.hypot(TYPED_SIGMA_US, 1 / np.sqrt(12) if whole else 0))
    arrivals = {}
    for entry in stamps:
        station, first_us = route.whole.station(entry.station), entry.times_us[0]
        echoes = tuple(Echo(later_us - first_us, np.sqrt(2) * sigma_us) for later_us in entry.times_us[1:])
        arrivals[station.name] = Arrival(
            station=station,
            point=route.station_point(station.name),
            epoch_ns=None,
            time_us=first_us - station.delay_us - route.line.learned_waves.delays_us.get(station.name, 0),
            sigma_us=sigma_us,
            clock_us=route.line.tolerance.clock_us,
            echoes=echoes,
            watched_us=entry.times_us[-1] - first_us,
        )
    return list(arrivals.values())


def _preference(picked: Picked) -> tuple[bool, bool, float]:
    record = picked.record
    unsynchronised = record.clock_us is None or record.start_ns is None
    return not record.entry.picks_us, unsynchronised, picked.first.timing.sigma / picked.per_us


def _from_record(picked: Picked, route: WaveRoute, shortest_sample_us: float) -> Arrival:
    record = picked.record
    filter_us = FILTER_SIGMA_SAMPLES * (1 / picked.per_us - shortest_sample_us)
    stated = len(record.entry.picks_us) > 1
    return Arrival(
        station=record.station,
        point=route.station_point(record.station.name),
        epoch_ns=record.start_ns or 0,
        time_us=picked.first_us - record.delay_us - route.line.learned_waves.delays_us.get(record.station.name, 0),
        sigma_us=float(np.hypot(picked.first.timing.sigma / picked.per_us, filter_us)),
        clock_us=None if record.start_ns is None else record.clock_us,
        echoes=picked.echoes,
        watched_us=picked.echoes[0].delay_us if stated else picked.watched_us,
        blind_us=0.0 if stated else picked.blind_us,
        picked=picked,
    )
