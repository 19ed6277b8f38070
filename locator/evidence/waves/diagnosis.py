"""What the fronts say happened: a fault on this line, a wave that passed through it, or nothing."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from locator.evidence.diagnosis import Diagnosis
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.direction import flow, from_behind
from locator.evidence.waves.echo_places import Reading, probabilities
from locator.evidence.waves.fault_type import fault_type
from locator.evidence.waves.origin import SLOWEST_SHARE, Origin
from locator.evidence.waves.silent_legs import OUTSIDE_SHARE, SilentLeg, silent_source
from locator.measurement.waves.modes import conductors_of
from locator.network.place import SIGMAS_95
from locator.network.wave_route import WaveRoute
from locator.recordings.station_record import Record

SURE = 0.9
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
    before = sum(route.time_us(stamp.at_km) < origin.tau_us for stamp in origin.agreeing)
    vouched = min(before, len(origin.agreeing) - before) > 1
    chance = (1 - (WRONG_CLOCKS_CHANCE if vouched else WRONG_CLOCK_CHANCE)) * (1 - (silent.chance if silent else 0))
    if fed:
        return chance
    if flow(route, origin.left.arrival, origin.right.arrival) == "through":
        chance *= REVERSED_CHANCE
    return chance * (1 - outside_chance(origin))


def diagnose(
    route: WaveRoute, arrivals: Sequence[Arrival], origin: Origin | None, readings: Sequence[Reading], fed: bool
) -> Diagnosis:
    """`fed` says that the phasors show current flowing into a fault on this line."""
    nearest = [origin.left.arrival, origin.right.arrival] if origin else arrivals
    kind = fault_type(nearest)
    if origin:
        if (silent := silent_source(origin)) and silent.chance > 1 - SURE:
            return Diagnosis(reason=_from_silent_leg(silent), fault_type=kind)
        chance = outside_chance(origin)
        if chance >= SURE and not (fed and chance < 1):
            return _passed_through(origin.route, origin, by_polarity=chance == 1)
        reason = f"The first fronts spread from between {origin.left.name} and {origin.right.name}."
        return Diagnosis("internal" if chance < 1 - SURE else "unknown", reason, kind)
    sure_echoes = bool(readings) and probabilities(readings)[0] >= SURE_ECHOES
    if len(arrivals) > 1 and flow(route, arrivals[0], arrivals[-1]) == "through" and not (fed or sure_echoes):
        at_ends = {arrivals[0].point, arrivals[-1].point} <= set(route.ends)
        reason = (
            f"The current wave has opposite signs at {arrivals[0].name} and {arrivals[-1].name}, so it passed both. "
            "If this line's protection tripped, check that neither end's current transformers are reversed."
        )
        return Diagnosis("external" if at_ends else "unknown", reason)
    if len(arrivals) == 1 and from_behind(route, arrivals[0]) and not fed:
        reason = (
            f"The wave's voltage and current have the same sign at {arrivals[0].name}, so it came from behind that "
            "station. If this line's protection tripped, check that the current transformers are not reversed."
        )
        return Diagnosis("external", reason)
    return Diagnosis(fault_type=kind)


def diagnose_frontless(records: Sequence[Record], threshold_set: bool) -> Diagnosis:
    """A fault that begins at a voltage zero sends no front, but it does bend the currents."""
    if threshold_set:
        return Diagnosis(reason="No front passes the pick threshold that was set. Lower it, or leave it empty.")
    if all(_steady(record) for record in records):
        reason = (
            "The fast records show no front and no change. If the line tripped, look for the records of that instant."
        )
        return Diagnosis("no_fault", reason)
    return Diagnosis(reason="The fast records show no steep front. Add the relays' records, which need none.")


def _passed_through(route: WaveRoute, origin: Origin, by_polarity: bool) -> Diagnosis:
    first, last = origin.agreeing[0], origin.agreeing[-1]
    entry, exit_ = (first, last) if first.time_us < last.time_us else (last, first)
    took = f"The wave took the whole travel time from {entry.name} to {exit_.name}"
    if route.snap_km(entry.at_km) not in (0, route.length_km):
        end = "first" if entry is first else "far"
        return Diagnosis(
            reason=f"{took}, so it came from {entry.name} or beyond. Add a record from the line's {end} end."
        )
    if by_polarity:
        reason = (
            f"{took}, and its current has opposite signs there. It came from a fault or switching behind {entry.name}. "
            "If this line's protection tripped, check that neither end's current transformers are reversed."
        )
        return Diagnosis("external", reason)
    inward = 1 if entry is first else -1
    reach_km = abs(route.km(origin.tau_us + inward * SIGMAS_95 * origin.sigma_us) - entry.at_km)
    reason = (
        f"{took}, as one from a fault or switching behind {entry.name} does. Times alone cannot rule out a fault "
        f"within {max(reach_km, 0.1):.1f} km of it: if this line's protection tripped, add the relays' records."
    )
    return Diagnosis("external", reason)


def _from_silent_leg(leg: SilentLeg) -> str:
    name = leg.toward.branch or f"the main route {'past' if leg.toward.km else 'before'} it"
    return (
        f"The first fronts spread from the tee at {leg.tee_km:g} km, so the fault is there, on {name}, or behind that "
        "leg's end. Add a record from that end."
    )


def _steady(record: Record) -> bool:
    conductors = conductors_of(record)[0]
    stride = max(1, record.samples // STEADY_POINTS)
    modes = conductors.line_modes(np.array([signal[::stride] for signal in conductors.signals])).T
    angles = 2 * np.pi * record.frequency_hz * stride / record.rate_hz * np.arange(len(modes))
    course = np.column_stack([np.ones(len(modes)), np.cos(angles), np.sin(angles)])
    rest = modes - course @ np.linalg.lstsq(course, modes, rcond=None)[0]
    noise = np.diff(rest, axis=0).std() / np.sqrt(2)
    return bool(rest.std() <= max(STEADY_NOISE_FACTOR * noise, STEADY_SHARE * np.sqrt(np.mean(modes**2))))
