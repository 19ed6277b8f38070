"""What an engineer reads off any channel: its outline, rms, phasor and harmonics, and what three phases make.

The names below are the record viewer's door. Times are seconds from a recording's first sample.
"""

from locator.measurement.instruments.cycle import Cycle, cycle_before, power_frequency_hz, running_rms
from locator.measurement.instruments.status import Status
from locator.measurement.instruments.three_phase import loop_impedances, sequence_components
from locator.measurement.instruments.waveform import Outline, Timebase, Waveform, weighted_sum

__all__ = [
    "Cycle",
    "Outline",
    "Status",
    "Timebase",
    "Waveform",
    "cycle_before",
    "loop_impedances",
    "power_frequency_hz",
    "running_rms",
    "sequence_components",
    "weighted_sum",
]
