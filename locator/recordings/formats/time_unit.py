"""The unit of a file's times, told by the power frequency that its waveforms show."""

import math
from collections.abc import Sequence

import numpy as np

from locator.recordings.recording import Channel

JUDGED_SAMPLES = 2**16
JUDGED_CHANNELS = 12
# A load current or a voltage has most of its power at one frequency, and is there before the fault. Ringing is not.
TONE_SHARE = 0.7
STEADY_SHARE = 0.5
# Two cycles tell a frequency only this well, which is ample where units differ a thousandfold.
SAME_FREQUENCY = 1.5


def unit_factor(channels: Sequence[Channel], rate_hz: float, frequency_hz: float, samples: int | None = None) -> float:
    """The power of 1,000 by which the times must grow for the waveforms to show this frequency, or else 1."""
    shown_hz = shown_rate_hz(channels, frequency_hz, samples)
    if shown_hz is None:
        return 1.0
    ratio = rate_hz / shown_hz
    factor = 1000.0 ** round(math.log(ratio, 1000))
    return factor if 1 / SAME_FREQUENCY < ratio / factor < SAME_FREQUENCY else 1.0


def shown_rate_hz(channels: Sequence[Channel], frequency_hz: float, samples: int | None = None) -> float | None:
    """About the rate at which the waveforms, or their first samples, would have this frequency."""
    part = slice(min(samples or JUDGED_SAMPLES, JUDGED_SAMPLES))
    tones = [tone for channel in channels[:JUDGED_CHANNELS] if (tone := _cycles_per_sample(channel, part))]
    return frequency_hz / float(np.median(tones)) if tones and frequency_hz else None


def _cycles_per_sample(channel: Channel, part: slice) -> float | None:
    values = np.nan_to_num(channel.values(part))
    power = np.abs(np.fft.rfft(values - values.mean())) ** 2
    cycles = int(np.argmax(power))
    if cycles < 2 or power[cycles - 1 : cycles + 2].sum() <= TONE_SHARE * power.sum():
        return None
    first_cycle = values[: len(values) // cycles]
    return cycles / len(values) if first_cycle.std() > STEADY_SHARE * values.std() else None
