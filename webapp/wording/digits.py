"""Numbers as text, with no more digits than their intervals support."""

import math

from lines.number_format import figure
from lines.units import KM_PER_UNIT
from locator.documents import Interval

# No line is surveyed to better than a metre.
MOST_DECIMALS = 3
# For a value that is known all but exactly.
MOST_DECIMALS_OF_A_VALUE = 6
# An interval whose one side is this many times its other is given by its ends, since "±" would misstate it.
LOPSIDED = 1.5
# Keeps 0.30000000000000004 from being rounded up to 0.4.
ROUNDING_SLACK = 1e-6


def decimals_for(interval_km: Interval) -> int:
    """Enough decimals to give the half-width one digit, or two where its first is a 1."""
    half_km = (interval_km[1] - interval_km[0]) / 2
    if half_km < 10**-MOST_DECIMALS:
        return MOST_DECIMALS
    return min(max(-math.floor(math.log10(half_km / 2) + ROUNDING_SLACK), 0), MOST_DECIMALS)


def km(distance_km: float, interval_km: Interval) -> str:
    """ "84.1 km" """
    return f"{distance_km:z.{decimals_for(interval_km)}f} km"


def ends(interval_km: Interval) -> str:
    """ "83.8 to 84.4 km", rounded outward."""
    decimals = decimals_for(interval_km)
    low_km, high_km = -_rounded_up(-interval_km[0], decimals), _rounded_up(interval_km[1], decimals)
    return f"{low_km:z.{decimals}f} to {high_km:z.{decimals}f} km"


def margin(distance_km: float, interval_km: Interval) -> str:
    """ "± 0.3 km", never rounded down, or the interval's ends where it is lopsided."""
    decimals = decimals_for(interval_km)
    shorter_km, longer_km = sorted((distance_km - interval_km[0], interval_km[1] - distance_km))
    if longer_km > LOPSIDED * shorter_km + 10**-decimals / 2:
        return ends(interval_km)
    return f"± {max(_rounded_up(longer_km, decimals), 10**-decimals):.{decimals}f} km"


def distance(distance_km: float, interval_km: Interval) -> str:
    """ "84.1 km (± 0.3 km)" """
    return f"{km(distance_km, interval_km)} ({margin(distance_km, interval_km)})"


def reach(span_km: Interval, interval_km: Interval) -> str:
    """The length of a part of an interval, rounded up."""
    decimals = decimals_for(interval_km)
    return f"{_rounded_up(span_km[1] - span_km[0], decimals):.{decimals}f} km"


def as_stated(distance_km: float) -> str:
    """Another's answer, which comes with no interval."""
    return with_minus(f"{distance_km:z.{1 if abs(distance_km) >= 10 else 2}f} km")


def gap(distance_km: float) -> str:
    return f"{1e3 * distance_km:.0f} m" if distance_km < 0.9995 else f"{distance_km:.1f} km"


def in_miles(distance_km: float, interval_km: Interval) -> str:
    """ "52.3 mi (± 0.2 mi)" """
    mile_km = KM_PER_UNIT["mi"]
    return distance(distance_km / mile_km, (interval_km[0] / mile_km, interval_km[1] / mile_km)).replace("km", "mi")


def percent(probability: float) -> str:
    """ "35 %". Recordings never give certainty, so neither does this."""
    if probability < 0.01:
        return "under 1 %"
    if probability > 0.99:
        return "over 99 %"
    return f"{100 * probability:.0f} %"


def significant(value: float, digits: int = 3) -> str:
    """A number rounded to some digits, without an exponent."""
    if value == 0:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{round(value, decimals):.{max(decimals, 0)}f}"


def to_its_doubt(value: float, within: float) -> str:
    """A number with the decimals that give its doubt two digits."""
    decimals = max(1 - math.floor(math.log10(within)), 0) if within else MOST_DECIMALS_OF_A_VALUE
    return with_minus(f"{value:z.{min(decimals, MOST_DECIMALS_OF_A_VALUE)}f}")


def rate(rate_hz: float) -> str:
    """ "15.36 kHz" """
    factor, unit = (1e6, "MHz") if rate_hz >= 1e6 else (1e3, "kHz") if rate_hz >= 1e3 else (1, "Hz")
    return f"{figure(rate_hz / factor, 4)} {unit}"


def with_minus(number: str) -> str:
    return number.replace("-", "\N{MINUS SIGN}")


def _rounded_up(value: float, decimals: int) -> float:
    scale = 10.0**decimals
    return math.ceil(value * scale - ROUNDING_SLACK) / scale
