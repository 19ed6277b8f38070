"""The line as a distance relay at one station sees it."""

from dataclasses import dataclass
from itertools import accumulate

from locator.documents.line import END_SLACK_KM, Line
from locator.network.constants import series_ohm_per_km


@dataclass(frozen=True)
class Reach:
    joints_ohm: tuple[complex, ...]  # positive sequence, from the station to each joint ahead and to the far end
    k0: complex  # (Z0 − Z1) / 3Z1 of all that lies ahead
    k0_is_typical: bool  # the line states no zero-sequence reactance


def reach_from(line: Line, station: str, frequency_hz: float) -> Reach | None:
    """In the direction in which the station's current is positive. None where the line states no reactances."""
    branch = line.branch_of(station)
    leg = line.via(branch.name if branch else None)
    at_km = leg.station(station).at_km
    if at_km >= leg.length_km - END_SLACK_KM:
        ahead = [(section, section.length_km) for section in reversed(leg.sections)]
    else:
        ends_km = accumulate(section.length_km for section in leg.sections)
        ahead = [(s, min(s.length_km, km - at_km)) for s, km in zip(leg.sections, ends_km, strict=True) if km > at_km]
    if line.system != "ac3" or not frequency_hz or any(section.x1_ohm_per_km is None for section, _ in ahead):
        return None
    per_km = [(series_ohm_per_km(section, frequency_hz), km) for section, km in ahead]
    joints_ohm = tuple(accumulate(z1 * km for (z1, _), km in per_km))
    zero_ohm = sum(z0 * km for (_, z0), km in per_km)
    is_typical = any(section.x0_ohm_per_km is None for section, _ in ahead)
    return Reach(joints_ohm, (zero_ohm - joints_ohm[-1]) / (3 * joints_ohm[-1]), is_typical)
