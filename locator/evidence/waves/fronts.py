"""From an event's fast records and typed times to one arrival a station."""

from collections.abc import Sequence
from dataclasses import dataclass

from locator.documents.event import Event
from locator.documents.line import Line
from locator.evidence.waves.arrivals import Arrival, from_records, from_stamps, preferred
from locator.evidence.waves.clock_alignment import common_clock
from locator.evidence.waves.fixed_echoes import without_fixed
from locator.evidence.waves.origin import origins
from locator.evidence.waves.reclose import reclose_within, recloses_among, with_reclose
from locator.evidence.waves.trains import Pairing, paired
from locator.measurement.waves.picking import Picked, pick
from locator.network.wave_route import WaveRoute
from locator.recordings.station_record import Record


@dataclass(frozen=True, eq=False)
class Fronts:
    picks: tuple[Picked, ...]  # one for each record that shows a front
    arrivals: tuple[Arrival, ...]  # in order along the main route, with a branch's stations at its tee
    recloses: tuple[Arrival, ...]
    pairing: Pairing


def fronts_of(event: Event, route: WaveRoute, fast: Sequence[Record]) -> Fronts:
    settings, is_fault = event.settings, event.kind == "fault"
    picks = [picked for record in fast if (picked := pick(record, route.whole_us, settings))]
    later = recloses_among(picks)
    firsts = preferred([picked for picked in picks if picked not in later])
    later += [burst for picked in firsts if is_fault and (burst := reclose_within(picked, route.whole_us, settings))]
    recloses = {arrival.name: arrival for arrival in from_records(preferred(later), route)}

    by_hand = settings.pick_threshold is not None or any(record.entry.picks_us for record in fast)
    pairing = paired(firsts) if is_fault and not by_hand and not _vouched(route, firsts) else Pairing(tuple(firsts))
    recorded = [
        with_reclose(route, _without_learned(arrival, event.line), recloses.get(arrival.name))
        for arrival in from_records(pairing.picks, route)
    ]
    typed = from_stamps([entry for entry in event.arrivals if entry.station not in settings.left_out], route)
    by_name = {arrival.name: arrival for arrival in (*recorded, *typed)}
    return Fronts(
        picks=tuple({picked.record.index: picked for picked in (*picks, *pairing.picks)}.values()),
        arrivals=tuple(sorted(by_name.values(), key=lambda arrival: (route.foot(arrival.point).km, arrival.point.km))),
        recloses=tuple(recloses.values()),
        pairing=pairing,
    )


def _vouched(route: WaveRoute, picks: Sequence[Picked]) -> bool:
    """At a joint an echo can outgrow the first front as a step does, so picks that bear each other out are kept."""
    if len(picks) < 4:
        return False
    stamps, _ = common_clock(from_records(picks, route), route.whole_us)
    return any(origin.vouched for origin in origins(route, stamps))


def _without_learned(arrival: Arrival, line: Line) -> Arrival:
    fixed = line.learned.fixed_echoes if line.learned else {}
    others = [echo for name, echoes in fixed.items() if name != arrival.name for echo in echoes]
    return without_fixed(arrival, fixed.get(arrival.name, ()), others)
