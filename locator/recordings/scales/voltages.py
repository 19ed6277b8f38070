"""The reading of a recording's voltages that gives the line's.

The readings lie twenty times apart or more, so none turns a sound record of another voltage level into this line's.
"""

import math

from locator.recordings.formats.units import is_per_unit, per_unit_base
from locator.recordings.recording import Channel
from locator.recordings.scales.readings import LEAST_RATIO, MOST_KILO_RATING, Reading, readings_of

# Grids run within a tenth or so of their rated voltage, and a record may begin in a dip.
FITTING = (0.75, 1.25)
LEVEL_SIGMA, RARER_UNIT_COST = 0.05, 5.0
GRID_KV = (0.35, 1300.0)
# VTs give 100 to 120 V between phases.
SECONDARY_KV = (0.085, 0.128)
USUAL_SECONDARY_KV = 0.107
# What 1 per unit may stand for, in multiples of the rated voltage between phases: rms or peak, of that or of a phase.
PER_UNIT_BASES = (1.0, math.sqrt(2), 1 / math.sqrt(3), math.sqrt(2 / 3))


def is_grid_voltage(kv: float) -> bool:
    return GRID_KV[0] < kv < GRID_KV[1]


def voltage_reading(channel: Channel, shown_kv: float, line_kv: float | None) -> Reading:
    """`line_kv` may come from another station. With neither, the transformer's own rating speaks for the line."""
    if is_per_unit(channel.unit):
        return _per_unit(channel, shown_kv, line_kv)
    stated, *others = readings_of(channel, "V")
    wanted_kv = line_kv or (None if is_grid_voltage(shown_kv) else _rated_kv(channel))
    if not wanted_kv or 0.2 < shown_kv / wanted_kv < 5:
        return stated
    # 110 V on a 110 kV line are more likely secondary values than kilovolts, and the currents then lack a ratio too.
    is_secondary = SECONDARY_KV[0] < shown_kv < SECONDARY_KV[1] and not _rated_kv(channel)
    fitting = [each for each in others if FITTING[0] < each.factor * shown_kv / wanted_kv < FITTING[1]]
    fitting = [each for each in fitting if not (is_secondary and each.mistake == "kilo")]

    def cost(reading: Reading) -> float:
        """A ratio near 1,000 fits about as well as a wrong unit does."""
        level = math.log(reading.factor * shown_kv / wanted_kv) / LEVEL_SIGMA
        return level**2 + RARER_UNIT_COST * (reading.mistake in ("kilo", "not kilo"))

    return min(fitting, key=cost, default=stated if is_grid_voltage(shown_kv) else Reading("no ratio", 1.0))


def _rated_kv(channel: Channel) -> float | None:
    primary, secondary = channel.rating or (1.0, 1.0)
    if primary <= MOST_KILO_RATING["V"] and 10 < secondary < 250 and primary != secondary:
        return primary * (math.sqrt(3) if secondary < 80 else 1)
    ratio = max(primary / secondary, secondary / primary)
    return ratio * USUAL_SECONDARY_KV if ratio >= LEAST_RATIO else None


def _per_unit(channel: Channel, shown_kv: float, line_kv: float | None) -> Reading:
    """The healthy voltage is near 1 per unit, which tells the kind of base. Its size is the VT's, else the line's."""
    base_v, (primary, secondary) = per_unit_base(channel), channel.rating or (1.0, 1.0)
    rated_kv = line_kv
    if base_v and secondary != 1:
        rated_kv = primary / (1 if primary <= MOST_KILO_RATING["V"] else 1e3)
        rated_kv *= math.sqrt(3) if 50 < secondary < 80 else 1
    if not rated_kv:
        return Reading("no ratio", 1.0)
    share = 0.01 if "%" in channel.unit else 1.0
    factors = (each * rated_kv * 1e3 * share / (base_v or 1.0) for each in PER_UNIT_BASES)
    factor = min(factors, key=lambda each: abs(math.log(each * shown_kv / rated_kv)))
    return (
        Reading("per unit", factor)
        if FITTING[0] < factor * shown_kv / rated_kv < FITTING[1]
        else Reading("no ratio", 1)
    )
