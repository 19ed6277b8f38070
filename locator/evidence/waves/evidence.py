"""Draws an event's travelling-wave evidence together, once, for all the methods that share it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from locator.documents.event import Event
from locator.documents.result import FaultType, MeasuredVelocity
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.waves import consistency, findings, messages
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.clock_alignment import Stamp, common_clock
from locator.evidence.waves.diagnosis import (
    LIKELY,
    SURE,
    WRONG_CLOCK_CHANCE,
    cause_of,
    frontless,
    origin_chance,
    too_slow,
)
from locator.evidence.waves.echo_paths import Zone, zone_between
from locator.evidence.waves.echo_places import NO_ECHO_ODDS, Reading, odds_by_clocks, probabilities, read_echoes
from locator.evidence.waves.energisation import is_closing, open_end_echo
from locator.evidence.waves.fault_type import fault_type
from locator.evidence.waves.fronts import fronts_of
from locator.evidence.waves.origin import Origin, lag_between, origins, outermost_lag_us
from locator.evidence.waves.other_line import other_line
from locator.evidence.waves.silent_legs import silent_source
from locator.evidence.waves.velocity import from_echoes, from_open_end, from_passage
from locator.measurement.waves.picking import Picked
from locator.network.route import Route
from locator.network.wave_route import WaveRoute
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ
from locator.recordings.station_record import Record

# Echoes are used to check the clocks and the line's data once they are this sure.
SURE_READING = 0.99
MOST_TIED = 6


@dataclass(frozen=True, eq=False)
class WaveEvidence:
    picks: tuple[Picked, ...] = ()
    arrivals: tuple[Arrival, ...] = ()  # one a station, in order along the line
    stamps: tuple[Stamp, ...] = ()  # those on a common clock
    origins: tuple[Origin, ...] = ()
    ends: tuple[Arrival, ...] = ()  # the outermost on each leg, with those of the origin's route first and last
    readings: tuple[Reading, ...] = ()  # of their echoes
    diagnosis: Diagnosis = field(default_factory=Diagnosis)
    velocity: MeasuredVelocity | None = None
    misfit_us: float = 0.0  # by which the echoes contradict the line's travel time
    same_step_chance: float = 1.0  # that every station timed the same step of the arc
    fed: bool = False  # the phasors show current flowing into a fault on this line

    @property
    def origin(self) -> Origin | None:
        """Where the clocks put the fault, if they agree on one place."""
        return self.origins[0] if len(self.origins) == 1 else None

    @property
    def zone(self) -> Zone | None:
        return _zone(self.origin)

    def chance_of(self, origin: Origin) -> float:
        """The probability that the clocks' place is the fault's, before echoes or phasors have a say."""
        return self.same_step_chance * origin_chance(origin, self.fed)


def gather(event: Event, plain: Route, records: Sequence[Record], by_phasors: Diagnosis) -> WaveEvidence:
    if event.kind not in ("fault", "energisation"):
        return WaveEvidence()
    route, fed = WaveRoute.main(plain.line), by_phasors.scope == "internal"
    fast = [record for record in records if record.rate_hz >= SLOWEST_FRONT_RATE_HZ and record.signals]
    fronts = fronts_of(event, route, fast)
    slow = too_slow(event.line, records, {arrival.name for arrival in fronts.arrivals})
    if not (arrivals := fronts.arrivals):
        if fast:
            return _said(WaveEvidence(), frontless(fast, event.settings), [slow] if slow else ())
        return _said(WaveEvidence(), slow)
    stamps, flaws = common_clock(arrivals, route.whole_us)
    flaws += [slow] if slow else []
    tied = _settled(origins(route, stamps))
    waves = WaveEvidence(fronts.picks, arrivals, stamps, tied, same_step_chance=fronts.pairing.chance, fed=fed)
    if event.kind == "energisation":
        # An echo needs no clock, so it is the better measure.
        velocity = from_open_end(route, _earliest(waves)) or from_passage(waves.origin)
        return _said(replace(waves, velocity=velocity), findings.Energised(velocity is not None), flaws)
    if not fed and is_closing(route, closing := _earliest(waves)):
        return _said(replace(waves, velocity=from_open_end(route, closing)), findings.Closing(closing.name))

    origin, ends = waves.origin, _outermost(route, arrivals, waves.origin)
    waves = replace(waves, ends=ends, readings=read_echoes(route, ends, waves.zone))
    cause = cause_of(route, ends, origin, waves.readings, fed)
    if messages.diagnosis(cause).scope == "external":
        waves, sure = replace(waves, velocity=from_passage(origin)), None
    else:
        sure = _sure_reading(waves)
        flaws += consistency.polarity_flaws(origin) if origin else ()
        if other := _other_line(route, waves, sure, event):
            # Relays that see a fault on this line leave only the fast records in doubt. And with no clocks, the echoes
            # of two neighbouring lines can pose as the round trips.
            decides = not fed and (other.by_clocks or other.chance >= LIKELY)
            cause, flaws = (other, flaws) if decides else (cause, [other, *flaws])
        by_reclose = (from_open_end(route, each) for each in fronts.recloses if open_end_echo(route, each))
        velocity = next(filter(None, (*by_reclose, from_echoes(route, sure) if sure else None)), None)
        waves = replace(waves, velocity=velocity, misfit_us=consistency.travel_misfit_us(route, sure) if sure else 0.0)
    flaws += _flaws(route, waves, sure, fast, by_phasors)
    kind = fault_type([origin.left.arrival, origin.right.arrival] if origin else arrivals)
    return _said(waves, cause, flaws, kind)


def _said(
    waves: WaveEvidence,
    cause: findings.Cause | None,
    flaws: Sequence[findings.Flaw] = (),
    kind: FaultType | None = None,
) -> WaveEvidence:
    warnings = tuple(map(messages.warning, flaws))
    return replace(waves, diagnosis=replace(messages.diagnosis(cause), fault_type=kind, warnings=warnings))


def _flaws(
    route: WaveRoute, waves: WaveEvidence, sure: Reading | None, fast: Sequence[Record], by_phasors: Diagnosis
) -> Iterator[findings.Flaw]:
    if waves.origin and sure:
        yield from consistency.clock_against_echoes(waves.ends, waves.origin, sure)
    yield from consistency.clock_flaws(route, waves.arrivals, waves.stamps, waves.origins)
    if waves.same_step_chance < SURE and waves.origins:
        yield findings.UnsurePairing(waves.same_step_chance)
    heard = {arrival.name for arrival in waves.arrivals}
    yield from (findings.NoFront(name) for name in dict.fromkeys(r.station.name for r in fast) if name not in heard)
    yield from consistency.velocity_flaws(route)
    yield from consistency.phase_flaws(waves.arrivals, by_phasors.fault_type)
    if waves.misfit_us:
        yield findings.TravelMisfit(route.travel_us, waves.misfit_us)


def _other_line(route: WaveRoute, waves: WaveEvidence, sure: Reading | None, event: Event) -> findings.OtherLine | None:
    """Looked for unless the clocks and the echoes, or more than two clocks, agree on this line."""
    origin, stamps = waves.origin, waves.stamps
    if origin and (
        len(origin.agreeing) > 2 or (sure and not any(consistency.clock_against_echoes(waves.ends, origin, sure)))
    ):
        return None
    timed = len(stamps) > 1 and (stamps[0].arrival, stamps[-1].arrival) == waves.ends
    other = other_line(route, waves.ends, lag_between(stamps[0], stamps[-1]) if timed else None)
    return other if other and other.chance > 1 - SURE else None


def _outermost(route: WaveRoute, arrivals: Sequence[Arrival], origin: Origin | None) -> tuple[Arrival, ...]:
    """The first station, and each that has none past it."""
    first, *rest = arrivals
    ends = [first, *(a for a in rest if not any(route.lies_past(other.point, a.point) for other in rest))]
    ends = list({arrival.point: arrival for arrival in reversed(ends)}.values())[::-1]
    rank = {origin.agreeing[0].arrival: -1, origin.agreeing[-1].arrival: 1} if origin and route.whole.branches else {}
    return tuple(sorted(ends, key=lambda arrival: rank.get(arrival, 0)))


def _zone(origin: Origin | None) -> Zone | None:
    """Where the fault lies even if one clock is wrong: between the second stations on either side of the origin."""
    if origin is None:
        return None
    if (silent := silent_source(origin)) and silent.chance >= SURE:
        return silent
    before = [stamp.at_km for stamp in origin.agreeing if stamp.at_km < origin.left.at_km]
    past = [stamp.at_km for stamp in origin.agreeing if stamp.at_km > origin.right.at_km]
    return zone_between(origin.route, max(before, default=0.0), min(past, default=np.inf))


def _sure_reading(waves: WaveEvidence) -> Reading | None:
    """The reading that leaves no doubt: by itself, or else with the outermost stations' clocks."""
    readings = waves.readings
    if not readings or probabilities(readings)[0] >= SURE_READING:
        return readings[0] if readings else None
    lag = outermost_lag_us(waves.ends, waves.origin)
    if lag is None:
        return None
    odds = odds_by_clocks(readings, *lag)
    # The clocks may be wrong, and then every reading counts as it did without them.
    doubt = NO_ECHO_ODDS + WRONG_CLOCK_CHANCE * sum(reading.odds for reading in readings)
    best = int(np.argmax(odds))
    return readings[best] if odds[best] >= SURE_READING * (sum(odds) + doubt) else None


def _settled(tied: tuple[Origin, ...]) -> tuple[Origin, ...]:
    """Where first fronts cannot tell which of two stations has the wrong clock, the echoes may."""
    if len(tied) < 2:
        return tied
    odds = []
    for origin in tied[:MOST_TIED]:
        left, right = origin.left, origin.right
        readings = read_echoes(
            origin.route, (left.arrival, right.arrival), zone_between(origin.route, left.at_km, right.at_km)
        )
        odds.append(NO_ECHO_ODDS + sum(odds_by_clocks(readings, *lag_between(left, right))))
    best = int(np.argmax(odds))
    return (tied[best],) if odds[best] >= SURE_READING * sum(odds) else tied


def _earliest(waves: WaveEvidence) -> Arrival:
    return min(waves.stamps, key=lambda stamp: stamp.time_us).arrival if waves.stamps else waves.arrivals[0]
