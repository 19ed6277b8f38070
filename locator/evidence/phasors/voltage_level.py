"""Whether the stations' voltages before the fault are those of the line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from locator.documents.line import Line
from locator.measurement.phasors.terminal import Terminal
from locator.network.sequences import size

# Grids run within a tenth or so of their rated voltage.
RATED_BAND = 0.2
# No line has this little between phases, and no VT's secondary has more.
HIGHEST_SECONDARY_KV = 0.3
RATED_KV = (
    6, 10, 11, 15, 20, 22, 33, 35, 45, 66, 69, 88, 110, 115, 132, 138, 150, 161,
    220, 230, 275, 330, 345, 400, 440, 500, 525, 765, 1000,
)  # fmt: skip
# A scaled station is good to these shares until the fit has seen it: voltage, then current.
SCALED_DOUBT = (0.1, 0.3)


def healthy_kv(terminal: Terminal) -> float | None:
    """A record that begins in the fault does not show it, unless its values are plainly secondary ones."""
    kv = terminal.volts * np.sqrt(3) / 1e3
    return float(kv) if terminal.has_volts and (terminal.before is not None or kv < HIGHEST_SECONDARY_KV) else None


def off_level(line: Line, terminals: Sequence[Terminal]) -> list[Terminal]:
    """Those far from the line's voltage, or where it states none, from the highest that a station shows."""
    shown = {terminal: kv for terminal in terminals if (kv := healthy_kv(terminal))}
    rated_kv = line.voltage_kv or max(shown.values(), default=0)
    band = RATED_BAND if line.voltage_kv else 2 * RATED_BAND
    return [terminal for terminal, kv in shown.items() if abs(kv / rated_kv - 1) > band]


def nearest_rated_kv(kv: float) -> float:
    """The standard voltage that a grid at `kv` is rated for. Most run a little above it."""
    return min(RATED_KV, key=lambda rated: abs(np.log(kv / 1.02 / rated)))


def scaled_to(terminal: Terminal, other: Terminal) -> tuple[Terminal, tuple[float, float]]:
    """With the other's voltage, and its load too where the values are secondary ones. Also gives the two factors."""
    factors = [other.volts / terminal.volts, 1.0]
    secondary = (healthy_kv(terminal) or np.inf) < HIGHEST_SECONDARY_KV
    if secondary and terminal.before is not None and other.before is not None and terminal.before[1].any():
        factors[1] = size(other.before[1]) / size(terminal.before[1])
    scaled = terminal.rewired(np.array(factors)[:, None])
    return replace(scaled, ratio_doubt=np.array(SCALED_DOUBT) * [1, secondary]), (factors[0], factors[1])
