"""The ways in which a channel's values may be meant, besides the one that its file states."""

import math
from dataclasses import dataclass
from typing import Literal

from locator.recordings.formats.units import Quantity, electrical_unit
from locator.recordings.recording import Channel

Mistake = Literal[
    "none", "primary", "secondary", "inverted", "kilo ratio", "kilo", "not kilo", "per unit", "by load", "no ratio"
]
# A rating plate's primary figure is in kV or kA if it is this small. No transformer's ratio is below the least.
MOST_KILO_RATING: dict[Quantity, float] = {"V": 1200.0, "I": 10.0}
LEAST_RATIO = 4.0


@dataclass(frozen=True)
class Reading:
    mistake: Mistake
    factor: float  # on the primary values as the file states them
    ratio: float | None = None  # of the transformer, where this reading gives it


def readings_of(channel: Channel, quantity: Quantity) -> list[Reading]:
    """The stated one first, then the likelier before the less likely."""
    primary, secondary = channel.rating or (1.0, 1.0)
    written = primary / secondary
    upright = max(written, 1 / written)
    ratio = upright if upright >= LEAST_RATIO else None
    in_kilo = written != 1 and primary <= MOST_KILO_RATING[quantity] and (quantity == "I" or secondary > 10)
    is_applied = written != 1 and math.isclose(channel.ratio or 1.0, written)
    found = [Reading("none", 1.0, written if written >= LEAST_RATIO else None)]
    if is_applied:
        found += [Reading("primary", 1 / written, ratio)]
        found += [Reading("inverted", upright**2, upright)] * (written <= 1 / LEAST_RATIO)
        found += [Reading("kilo ratio", 1e3, 1e3 * written)] * in_kilo
    else:
        found += [Reading("secondary", upright, upright)] * bool(ratio)
        found += [Reading("secondary", 1e3 * written, 1e3 * written)] * in_kilo
    unit = electrical_unit(channel.unit)
    found.append(Reading("not kilo", 1e-3, ratio) if unit and unit.factor == 1e3 else Reading("kilo", 1e3, ratio))
    # Two mistakes may come to the same thing.
    return [each for at, each in enumerate(found) if not any(math.isclose(each.factor, e.factor) for e in found[:at])]
