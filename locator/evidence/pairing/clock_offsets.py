"""What the gap between two records' onsets says: the odds of one disturbance on two clocks against two disturbances."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

# Time zones put two clocks up to 26 hours apart, and a loose one adds a little.
WIDEST_OFFSET_S = 27 * 3600.0
# A polling program fetches a line's recorders within this time of each other.
UNDATED_WITHIN_S = 900.0
# Two lone files of one poll are seldom two faults that each missed an end. These odds are too low for the same
# phases and point on the wave to settle it: the two ends must also agree on the place.
UNDATED_ODDS = 3.0
# Two ends see a fault begin within this of each other: the waves' travel, the sampling, an arc that strikes in steps.
ONSET_S = 0.01
# A free-running crystal gains or loses up to this share.
DRIFT = 5e-5
ZONE_STEP_S = 900.0
# The shares of pairs of recorders that agree on the zone, differ by whole hours, and differ by quarter hours.
SAME_ZONE, OTHER_HOUR, OTHER_QUARTER = 0.75, 0.23, 0.02
# Within the hour: both locked, one counting GPS or atomic seconds or a second out, or one running free.
LOCKED, LEAPING, FREE = 0.69, 0.06, 0.25
# Where a clock need not be locked, as a relay's, it is as often set over the network or by hand, to about this.
LOOSE_SHARE, LOOSE_S = 0.6, (0.1, 30.0)
LEAP_SHARES = {1: 0.55, 18: 0.2, 19: 0.05, 37: 0.2}
# The share of faults that have another on the same line within a day. Their gaps spread evenly over the decades.
REPEATED = 0.33
# A line is dead for at least this long between a trip and its reclose, so no second fault comes sooner.
SHORTEST_GAP_S = 0.25
# The share of events at which two clocks still differ as they did at the last, if both were locked then and if not.
STEADY_LOCKED, STEADY_FREE = 0.96, 0.5
# Time alone never settles an offset that was not seen before, since the waveforms must bear it out.
MOST_ODDS, MOST_ODDS_UNSEEN = 1e5, 150.0


@dataclass(frozen=True)
class Offset:
    """How far the `second` recorder's clock was ahead of the `first`'s at an earlier event."""

    first: str
    second: str
    ahead_s: float
    at_s: float


def time_odds(gap_s: float, at_s: float, known: Offset | None, *, loose: bool) -> float:
    """`gap_s` is the second recorder's onset less the first's."""
    if abs(gap_s) > WIDEST_OFFSET_S:
        return 0.0
    one = _across_zones(gap_s, partial(_one_within_zone, loose_share=LOOSE_SHARE * loose))
    is_seen = abs(gap_s) < SHORTEST_GAP_S
    if known:
        was_locked = abs(math.remainder(known.ahead_s, ZONE_STEP_S)) < 3 * ONSET_S
        steady, drift_s = (STEADY_LOCKED, 0.0) if was_locked else (STEADY_FREE, DRIFT * abs(at_s - known.at_s))
        one = steady * _peak(gap_s - known.ahead_s, ONSET_S + drift_s) + (1 - steady) * one
        is_seen = is_seen or abs(gap_s - known.ahead_s) < SHORTEST_GAP_S
    two = REPEATED * _across_zones(gap_s, _two_within_zone)
    return min(one / max(two, 1e-15), MOST_ODDS if is_seen else MOST_ODDS_UNSEEN)


def undated_odds(arrival_gap_s: float, rivals: int) -> float:
    """Where a clock was never set, only the files' arrival proposes a pair. The records of a batch share those odds."""
    return UNDATED_ODDS / rivals if abs(arrival_gap_s) <= UNDATED_WITHIN_S else 0.0


def _across_zones(gap_s: float, within_zone: Callable[[float, float], float]) -> float:
    """The density per second of a gap, from that of its part that the clocks' zones leave."""
    hours = 2 * WIDEST_OFFSET_S / 3600
    density = SAME_ZONE * within_zone(gap_s, WIDEST_OFFSET_S)
    for step_s, share in ((3600.0, OTHER_HOUR / hours), (ZONE_STEP_S, OTHER_QUARTER / hours / 4)):
        if abs(gap_s) > step_s / 2:
            density += share * within_zone(math.remainder(gap_s, step_s), step_s / 2)
    return density


def _two_within_zone(gap_s: float, most_s: float) -> float:
    return _over_decades(gap_s, SHORTEST_GAP_S, most_s) * min(abs(gap_s) / SHORTEST_GAP_S, 1) ** 2


def _one_within_zone(gap_s: float, most_s: float, loose_share: float) -> float:
    leaping = sum(share / 2 * _peak(abs(gap_s) - leap_s, ONSET_S) for leap_s, share in LEAP_SHARES.items())
    tight = LOCKED * _peak(gap_s, ONSET_S) + LEAPING * leaping + FREE * _over_decades(gap_s, ONSET_S, most_s)
    loose = _over_decades(gap_s, *LOOSE_S) if abs(gap_s) < LOOSE_S[1] else 0.0
    return (1 - loose_share) * tight + loose_share * loose


def _peak(miss_s: float, width_s: float) -> float:
    """Student's t with two degrees of freedom: onsets now and then differ by several widths."""
    return float((2 + (miss_s / width_s) ** 2) ** -1.5 / width_s)


def _over_decades(gap_s: float, least_s: float, most_s: float) -> float:
    return 1 / (2 * max(abs(gap_s), least_s) * math.log(most_s / least_s))
