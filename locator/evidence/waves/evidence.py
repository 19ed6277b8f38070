"""Draws an event's travelling-wave evidence together, once, for all the methods that share it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from locator.documents.event import Event
from locator.documents.result import MeasuredVelocity
from locator.evidence.diagnosis import Diagnosis
from locator.evidence.waves import consistency
from locator.evidence.waves.arrivals import Arrival, from_records, from_stamps, preferred
from locator.evidence.waves.clock_alignment import Stamp, common_clock
from locator.evidence.waves.diagnosis import SURE, WRONG_CLOCK_CHANCE, diagnose, diagnose_frontless, origin_chance
from locator.evidence.waves.echo_paths import Zone, zone_between
from locator.evidence.waves.echo_places import NO_ECHO_ODDS, Reading, odds_by_clocks, probabilities, read_echoes
from locator.evidence.waves.energisation import is_closing
from locator.evidence.waves.origin import Origin, origins, outermost_lag_us
from locator.evidence.waves.silent_legs import silent_source
from locator.evidence.waves.trains import Pairing, paired
from locator.evidence.waves.velocity import from_open_end, measured_velocity
from locator.measurement.waves.picking import Picked, pick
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
    pairing: Pairing = field(default_factory=Pairing)
    fed: bool = False  # the phasors show current flowing into a fault on this line

    @property
    def origin(self) -> Origin | None:
        """Where the clocks put the fault, if they agree on one place."""
        return self.origins[0] if len(self.origins) == 1 else None

    def chance_of(self, origin: Origin) -> float:
        """The probability that the clocks' place is the fault's, before echoes or phasors have a say."""
        return self.pairing.chance * origin_chance(origin, self.fed)


def gather(event: Event, plain: Route, records: Sequence[Record], by_phasors: Diagnosis) -> WaveEvidence:
    fed = by_phasors.scope == "internal"
    if event.kind not in ("fault", "energisation"):
        return WaveEvidence()
    route = WaveRoute.main(plain.line)
    fast = [record for record in records if record.rate_hz >= SLOWEST_FRONT_RATE_HZ and record.signals]
    picks = tuple(picked for record in fast if (picked := pick(record, route.whole_us, event.settings)))
    by_hand = event.settings.pick_threshold is not None or any(record.entry.picks_us for record in fast)
    pairing = Pairing(tuple(preferred(picks))) if by_hand or event.kind != "fault" else paired(preferred(picks))
    picks = tuple(({picked.record.index: picked for picked in (*picks, *pairing.picks)}).values())
    typed = [entry for entry in event.arrivals if entry.station not in event.settings.left_out]
    by_name = {arrival.name: arrival for arrival in (*from_records(pairing.picks, route), *from_stamps(typed, route))}
    arrivals = tuple(sorted(by_name.values(), key=lambda arrival: (route.foot(arrival.point).km, arrival.point.km)))
    if not arrivals:
        threshold_set = event.settings.pick_threshold is not None
        return WaveEvidence(diagnosis=diagnose_frontless(fast, threshold_set)) if fast else WaveEvidence()

    stamps, clock_repairs = common_clock(arrivals, route.whole_us)
    waves = WaveEvidence(picks, arrivals, stamps, _settled(origins(route, stamps)), fed=fed, pairing=pairing)
    if event.kind == "energisation":
        return _energisation(route, waves, clock_repairs)
    if not fed and is_closing(route, closing := _earliest(waves)):
        return _closing(route, waves, closing)
    waves = replace(waves, ends=_outermost(route, arrivals, waves.origin))
    readings = read_echoes(route, waves.ends, _zone(waves.origin))
    diagnosis = diagnose(route, arrivals, waves.origin, readings, fed)
    external = diagnosis.scope == "external"
    sure = None if external else _sure_reading(waves, readings)

    warnings = [*clock_repairs, *consistency.clock_warnings(route, arrivals, waves.ends, stamps, waves.origins, sure)]
    warnings += [
        f"The fast record at {name} shows no front. Check that it is of this event, or set its pick by hand."
        for name in dict.fromkeys(record.station.name for record in fast)
        if name not in by_name
    ]
    warnings += consistency.velocity_warnings(route) + consistency.phase_warnings(arrivals, by_phasors.fault_type)
    if waves.origin and not external:
        warnings += consistency.polarity_warnings(route, waves.origin)
    velocity = _passage_velocity(waves.origin) if waves.origin and external else None
    misfit_us = consistency.travel_misfit_us(route, sure) if sure else 0.0
    if misfit_us:
        warnings.append(consistency.line_data_warning(route, misfit_us))
    if sure:
        travel_us, sigma_us = route.travel_us * (1 + sure.stretch), route.travel_us * sure.stretch_sigma
        if sigma_us < route.data_sigma_us((0, route.length_km, 1)) / 2:
            velocity = measured_velocity(route, 0, route.length_km, travel_us, sigma_us, "this event's own echoes")
    diagnosis = replace(diagnosis, warnings=tuple(warnings))
    return replace(waves, readings=readings, diagnosis=diagnosis, velocity=velocity, misfit_us=misfit_us)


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


def _sure_reading(waves: WaveEvidence, readings: Sequence[Reading]) -> Reading | None:
    """The reading that leaves no doubt: by itself, or else with the outermost stations' clocks."""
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
        lag_sigma_us = float(np.hypot(left.sigma_us, right.sigma_us))
        odds.append(NO_ECHO_ODDS + sum(odds_by_clocks(readings, left.recorded_us - right.recorded_us, lag_sigma_us)))
    best = int(np.argmax(odds))
    return (tied[best],) if odds[best] >= SURE_READING * sum(odds) else tied


def _earliest(waves: WaveEvidence) -> Arrival:
    return min(waves.stamps, key=lambda stamp: stamp.time_us).arrival if waves.stamps else waves.arrivals[0]


def _closing(route: WaveRoute, waves: WaveEvidence, closing: Arrival) -> WaveEvidence:
    reason = (
        f"The line carried no current, and the wave from {closing.name} came back from an open far end: a breaker "
        "closed on to the line. If its protection then tripped, add the relays' records."
    )
    return replace(waves, diagnosis=Diagnosis("no_fault", reason), velocity=from_open_end(route, closing))


def _energisation(route: WaveRoute, waves: WaveEvidence, warnings: tuple[str, ...]) -> WaveEvidence:
    # An echo needs no clock, so it is the better measure.
    velocity = from_open_end(route, _earliest(waves)) or (_passage_velocity(waves.origin) if waves.origin else None)
    reason = "The event is an energisation. " + (
        "Its wave measured the line's velocity."
        if velocity
        else "Its wave tells nothing new of the line's velocity. If the line tripped, analyse it as a fault."
    )
    return replace(waves, diagnosis=Diagnosis("no_fault", reason, warnings=warnings), velocity=velocity)


def _passage_velocity(origin: Origin) -> MeasuredVelocity | None:
    first, last = origin.agreeing[0], origin.agreeing[-1]
    travel_us, sigma_us = abs(first.time_us - last.time_us), float(np.hypot(first.sigma_us, last.sigma_us))
    source = f"the wave's passage between {first.name} and {last.name}"
    return measured_velocity(origin.route, first.at_km, last.at_km, travel_us, sigma_us, source)
