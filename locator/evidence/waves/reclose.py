"""The wave that a station's own breaker sends down the line when it recloses, which is a pulse test for free.

On a line that is sound again it returns from the open far end, and all else that it shares with the fault's record is
the station's own. On a lasting fault it returns from the fault, but never as the echo from beyond it does.
"""

from collections.abc import Sequence
from dataclasses import replace

from locator.documents.event import Settings
from locator.documents.learned import FixedEcho
from locator.evidence.waves.arrivals import Arrival
from locator.evidence.waves.energisation import open_end_echo
from locator.evidence.waves.fixed_echoes import same_delay, tolerance_us, without_fixed
from locator.measurement.waves.picking import Picked, pick
from locator.network.wave_route import WaveRoute

# Breakers have cleared by the first time. Dead times end by the second.
SOONEST_RECLOSE_S = 0.15
LATEST_RECLOSE_S = 180.0
# Echoes below this share of the reclose's most salient are not compared.
LEAST_SALIENCE_SHARE = 0.1


def recloses_among(picks: Sequence[Picked]) -> list[Picked]:
    """The records that one recorder made a dead time after another."""
    return [picked for picked in picks if any(_follows(picked, earlier) for earlier in picks)]


def reclose_within(picked: Picked, travel_us: float, settings: Settings) -> Picked | None:
    """A burst a dead time later in the same record."""
    record = picked.record
    start = picked.around_first(0, SOONEST_RECLOSE_S * 1e6)[1]
    if picked.conductors.quantity != "current" or record.samples - start < picked.watched:
        return None
    signals = {role: record.signals[role][start:] for role in picked.conductors.roles}
    entry = record.entry.model_copy(update={"picks_us": ()})
    return pick(replace(record, signals=signals, entry=entry, start_ns=None), travel_us, settings)


def with_reclose(route: WaveRoute, arrival: Arrival, reclose: Arrival | None) -> Arrival:
    """While the station's breaker is open its currents show nothing, so a current's front is that breaker's own."""
    if reclose is None or reclose.picked is None or reclose.picked.conductors.quantity != "current":
        return arrival
    if arrival.stated_echo or not reclose.echoes:
        return arrival
    least = LEAST_SALIENCE_SHARE * max(echo.salience for echo in reclose.echoes)
    clear = [echo for echo in reclose.echoes if echo.salience >= least]
    if open_end_echo(route, reclose):
        fixed = [FixedEcho(delay_us=echo.delay_us, within_us=tolerance_us(echo)) for echo in clear]
        return without_fixed(arrival, fixed)
    repeated = frozenset(echo for echo in arrival.echoes if any(same_delay(echo, other) for other in clear))
    return replace(arrival, reclose_repeats=repeated)


def _follows(picked: Picked, earlier: Picked) -> bool:
    one, other = picked.record, earlier.record
    if one.start_ns is None or other.start_ns is None or one.entry.picks_us:
        return False
    after_s = (one.start_ns - other.start_ns) / 1e9 + (picked.first_us - earlier.first_us) / 1e6
    same_recorder = (one.station, one.rate_hz, one.signals.keys()) == (
        other.station,
        other.rate_hz,
        other.signals.keys(),
    )
    return same_recorder and SOONEST_RECLOSE_S <= after_s <= LATEST_RECLOSE_S
