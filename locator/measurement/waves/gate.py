"""The derivative gate: the fault is near the first i where |y(i+n) − y(i)|/(nT) passes a threshold."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.event import Settings
from locator.measurement.waves.envelope import envelope
from locator.measurement.waves.modes import Quantity
from locator.measurement.waves.picking import Picked

USUAL_SAMPLES = 20
# The published threshold stands 2.3 times above the steepest converter ripple.
RIPPLE_MARGIN = 2.3
# The first half of the stretch before the front is taken as quiet, which keeps precursors out of the threshold.
QUIET_SHARE = 0.5
BEFORE_US = 2000.0
POINTS_SHOWN = 500


@dataclass(frozen=True, eq=False)
class Gate:
    """Times count from the first front. `time_us` and `per_s` are the derivative's outline, for a chart."""

    station: str
    quantity: Quantity
    samples: int
    threshold_per_s: float
    opens_us: float | None
    window_us: float
    time_us: Floats
    per_s: Floats

    def holds(self, time_us: float) -> bool:
        return self.opens_us is not None and abs(time_us - self.opens_us) <= self.window_us


def gate(picked: Picked, settings: Settings) -> Gate:
    """Unless the settings say otherwise, the threshold comes from the quiet part and the window from the line."""
    start, stop = picked.around_first(BEFORE_US, picked.watched_us)
    signals = picked.conductors.stretch(start, stop)
    samples = min(settings.gate_samples or USUAL_SAMPLES, signals.shape[1] - 1)
    per_s = np.abs(signals[:, samples:] - signals[:, :-samples]).max(0) * picked.record.rate_hz / samples
    time_us = (start + samples + np.arange(len(per_s))) / picked.per_us - picked.first_us
    quiet = max(1, int(QUIET_SHARE * np.searchsorted(time_us, 0)))
    threshold_per_s = settings.gate_threshold_per_s or RIPPLE_MARGIN * float(per_s[:quiet].max())
    passing = np.flatnonzero(per_s > threshold_per_s)
    window = settings.gate_window_samples
    shown = envelope(per_s, POINTS_SHOWN)
    return Gate(
        station=picked.record.station.name,
        quantity=picked.conductors.quantity,
        samples=samples,
        threshold_per_s=threshold_per_s,
        opens_us=float(time_us[passing[0]]) if len(passing) else None,
        window_us=window / picked.per_us if window else float(time_us[-1] - time_us[0]),
        time_us=time_us[shown],
        per_s=per_s[shown],
    )
