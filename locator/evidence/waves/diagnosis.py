"""What the fronts say happened: a fault on this line, a wave that passed through it, or nothing."""

from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np
from scipy.special import ndtr

from locator.documents.event import Settings
from locator.documents.line import Line
from locator.evidence.waves import findings as found
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.direction import flow, from_behind
from locator.evidence.waves.echo_places import Reading, probabilities
from locator.evidence.waves.origin import SLOWEST_SHARE, Origin
from locator.evidence.waves.silent_legs import OUTSIDE_SHARE, silent_source
from locator.measurement.waves.modes import ROLES, conductors_of
from locator.network.place import SIGMAS_95
from locator.network.wave_route import WaveRoute
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ
from locator.recordings.station_record import Record

SURE = 0.9
LIKELY = 0.5
# A clock that claims to be synchronised is off by less than the line's travel time, or a pick is wrong, this often.
WRONG_CLOCK_CHANCE = 0.02
# With two agreeing stations on each side, two clocks would have to be wrong by the same microseconds.
WRONG_CLOCKS_CHANCE = 1e-6
# Times from inside with currents that pass through: a reversed transformer is far likelier than a lucky wrong clock.
REVERSED_CHANCE = 0.95
# Echoes overrule the currents' signs only when they are this sure, since a passing wave leaves echoes too.
SURE_ECHOES = 0.999
# A record is steady if what a sine or a constant leaves of it is no more than this share, as harmonics and ripple are.
STEADY_SHARE = 0.1
STEADY_NOISE_FACTOR = 3.0
STEADY_POINTS = 2000


def outside_chance(origin: Origin) -> float:
    """The probability that the wave came from beyond the outermost agreeing stations."""
    route, first, last = origin.route, origin.agreeing[0], origin.agreeing[-1]
    low_us, high_us = route.time_us(first.at_km), route.time_us(last.at_km)
    inside_us = min(origin.tau_us - low_us, high_us - origin.tau_us)
    if (first if origin.tau_us - low_us == inside_us else last).aside_us:
        return 0.0  # what lies beyond that tee is a silent leg
    flowing = flow(route, first.arrival, last.arrival)
    if flowing == "between":
        return 0.0
    slack_us = (SLOWEST_SHARE - 1) * (high_us - low_us) / 2 + SIGMAS_95 * origin.sigma_us
    if flowing == "through" and inside_us < slack_us:
        return 1.0
    return _beyond_end_chance(route, inside_us, origin.sigma_us)


def on_line_chance(reading: Reading) -> float:
    """A fault at an end of the line echoes just as any event behind that end does."""
    route = reading.route
    inside_us = min(reading.tau_us, route.travel_us - reading.tau_us)
    return 1 - _beyond_end_chance(route, inside_us, reading.sigma_us)


def _beyond_end_chance(route: WaveRoute, inside_us: float, sigma_us: float) -> float:
    sigmas = max(inside_us / sigma_us, -5)
    outside = OUTSIDE_SHARE / 2 * np.exp(-(sigmas**2) / 2) / np.sqrt(2 * np.pi) / sigma_us
    return float(outside / (outside + (1 - OUTSIDE_SHARE) * ndtr(sigmas) / route.travel_us))


def origin_chance(origin: Origin, fed: bool) -> float:
    """The probability that the clocks' place is the fault's, before echoes or phasors have a say."""
    route, silent = origin.route, silent_source(origin)
    wrong_clock = WRONG_CLOCKS_CHANCE if origin.vouched else WRONG_CLOCK_CHANCE
    chance = (1 - wrong_clock) * (1 - (silent.chance if silent else 0))
    if fed:
        return chance
    if flow(route, origin.left.arrival, origin.right.arrival) == "through":
        chance *= REVERSED_CHANCE
    return chance * (1 - outside_chance(origin))


def cause_of(
    route: WaveRoute, ends: Sequence[Arrival], origin: Origin | None, readings: Sequence[Reading], fed: bool
) -> found.Cause | None:
    """`fed` says that the phasors show current flowing into a fault on this line."""
    if origin:
        if (silent := silent_source(origin)) and silent.chance > 1 - SURE:
            return found.FromSilentLeg(silent.tee_km, silent.toward.branch, silent.toward.km > 0)
        chance = outside_chance(origin)
        if chance >= SURE and not (fed and chance < 1):
            return _passed_through(origin, by_polarity=chance == 1)
        return found.Between(origin.left.name, origin.right.name, chance < 1 - SURE)
    if fed:
        return None
    sure_echoes = bool(readings) and probabilities(readings)[0] >= SURE_ECHOES
    flows = {pair: flow(route, *pair) for pair in combinations(ends, 2)}
    if not sure_echoes and (pair := next((pair for pair, way in flows.items() if way == "through"), None)):
        return found.OppositeSigns(pair[0].name, pair[1].name, {pair[0].point, pair[1].point} <= set(route.ends))
    if len(ends) > 1 and (sure_echoes or any(flows.values())):
        return None
    behind = next((found.FromBehind(end.name) for end in ends if from_behind(route, end)), None)
    return behind or (_from_far_end(ends[0], readings) if len(ends) == 1 else None)


def _from_far_end(arrival: Arrival, readings: Sequence[Reading]) -> found.FromFarEnd | None:
    """Not sure enough to call it external: a fault that reflects little leaves the same echo."""
    for reading, chance in zip(readings, probabilities(readings), strict=True):
        trip = reading.predicted(arrival.name, "fault")
        is_far = trip and trip.found and trip.delay_us > reading.route.travel_us
        if is_far and chance * (1 - on_line_chance(reading)) >= LIKELY:
            return found.FromFarEnd(arrival.name, 0.0 if arrival.point.km > reading.km else reading.route.length_km)
    return None


def slow_records(records: Sequence[Record], heard: Collection[str]) -> list[Record]:
    """The fastest record of each station that has no front, where even that is too slow for one."""
    fastest = {record.station.name: record for record in sorted(records, key=lambda record: record.rate_hz)}
    return [record for name, record in fastest.items() if name not in heard and record.rate_hz < SLOWEST_FRONT_RATE_HZ]


def too_slow(line: Line, records: Sequence[Record], heard: Collection[str]) -> found.TooSlow | None:
    rates_hz = tuple(
        (record.station.name, record.rate_hz)
        for record in slow_records(records, heard)
        if line.system == "dc" or record.signals.keys() <= set(ROLES["wave"])
    )
    return found.TooSlow(rates_hz) if rates_hz else None


def frontless(records: Sequence[Record], settings: Settings) -> found.Frontless:
    """A fault that begins at a voltage zero sends no front, but it does bend the currents."""
    if settings.pick_threshold is not None:
        return found.Frontless("threshold")
    return found.Frontless("steady" if all(map(_steady, records)) else "slow_change")


def _passed_through(origin: Origin, by_polarity: bool) -> found.Cause:
    route, first, last = origin.route, origin.agreeing[0], origin.agreeing[-1]
    entry, exit_ = (first, last) if first.time_us < last.time_us else (last, first)
    if entry.arrival.point not in route.ends:
        return found.FromUnwatchedPart(entry.name, exit_.name, "first" if entry is first else "far")
    inward = 1 if entry is first else -1
    reach_km = abs(route.km(origin.tau_us + inward * SIGMAS_95 * origin.sigma_us) - entry.at_km)
    return found.PassedThrough(entry.name, exit_.name, None if by_polarity else reach_km)


def _steady(record: Record) -> bool:
    conductors = conductors_of(record)[0]
    stride = max(1, record.samples // STEADY_POINTS)
    modes = conductors.line_modes(np.array([signal[::stride] for signal in conductors.signals])).T
    angles = 2 * np.pi * record.frequency_hz * stride / record.rate_hz * np.arange(len(modes))
    course = np.column_stack([np.ones(len(modes)), np.cos(angles), np.sin(angles)])
    rest = modes - course @ np.linalg.lstsq(course, modes, rcond=None)[0]
    noise = np.diff(rest, axis=0).std() / np.sqrt(2)
    # A channel that passes only waves shows no load, and would show no fault current either.
    shows_load = np.sqrt(np.mean((modes - rest) ** 2)) > noise
    is_smooth = rest.std() <= max(STEADY_NOISE_FACTOR * noise, STEADY_SHARE * np.sqrt(np.mean(modes**2)))
    return bool(shows_load and is_smooth)
