"""A distance as a crew finds it: the towers around it, and its coordinates."""

from dataclasses import dataclass
from itertools import pairwise

from locator.documents import Interval, Line, Tower


@dataclass(frozen=True)
class Position:
    latitude: float
    longitude: float

    def __str__(self) -> str:
        return f"{self.latitude:.5f}, {self.longitude:.5f}"

    @property
    def map_url(self) -> str:
        latitude, longitude = f"{self.latitude:.5f}", f"{self.longitude:.5f}"
        return f"https://www.openstreetmap.org/?mlat={latitude}&mlon={longitude}#map=15/{latitude}/{longitude}"


def around(line: Line, interval_km: Interval) -> tuple[Tower | None, Tower | None]:
    """The last tower before an interval and the first after it. A side with no listed tower has None."""
    before = [tower for tower in line.towers if tower.at_km <= interval_km[0]]
    after = [tower for tower in line.towers if tower.at_km > interval_km[1]]
    return max(before, key=_at_km, default=None), min(after, key=_at_km, default=None)


def surveyed(line: Line) -> list[tuple[Tower, Position]]:
    """The towers that have coordinates, in order along the line."""
    return [
        (tower, Position(tower.latitude, tower.longitude))
        for tower in sorted(line.towers, key=_at_km)
        if tower.latitude is not None and tower.longitude is not None
    ]


def position(line: Line, at_km: float) -> Position | None:
    """The point on the straight between the surveyed towers on either side. None outside the surveyed stretch."""
    for (near, start), (far, end) in pairwise(surveyed(line)):
        if near.at_km <= at_km <= far.at_km and near.at_km < far.at_km:
            share = (at_km - near.at_km) / (far.at_km - near.at_km)
            eastward = wrapped(end.longitude - start.longitude)
            return Position(
                start.latitude + share * (end.latitude - start.latitude), wrapped(start.longitude + share * eastward)
            )
    return None


def path(line: Line, interval_km: Interval) -> list[Position]:
    """The surveyed route across an interval."""
    inside = [place for tower, place in surveyed(line) if interval_km[0] < tower.at_km < interval_km[1]]
    places = [position(line, interval_km[0]), *inside, position(line, interval_km[1])]
    return [place for place in places if place]


def wrapped(longitude: float) -> float:
    return (longitude + 180) % 360 - 180


def _at_km(tower: Tower) -> float:
    return tower.at_km
