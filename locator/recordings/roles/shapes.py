"""What channels' samples say of them, whatever their names."""

from collections.abc import Sequence

import numpy as np

from locator.arrays import Floats
from locator.recordings.formats.units import to_primary
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ, Channel, Recording

# A cycle or a little more, which nearly every record has before its fault.
OPENING_S = 0.02
POWER_BAND_HZ = (35.0, 75.0)
JUDGED_SAMPLES = 2**16
# A waveform has most of its power near the power frequency, even a short fault's on an offset. A trend has little.
WAVEFORM_SHARE = 0.3
# Where the rate is not known: a trend rises and falls this often at most, and a waveform once a cycle.
TREND_SWINGS = 3
# Healthy phases differ in size, and fail to cancel, by less than this share.
BALANCE = 0.3
EXPORT = "Export the record with its instantaneous values."
TREND = "Its {} are never negative and do not swing: they are an rms trend, and hold no waveform. " + EXPORT
NAMED_TREND = f"Its channels are a trend of rms values or phasors, and hold no waveform. {EXPORT}"


def primary(channel: Channel, part: slice = slice(None)) -> Floats:
    """The channel's values, with lost ones as zero."""
    return np.nan_to_num(channel.values(part)) * to_primary(channel)


def opening(channels: Sequence[Channel], recording: Recording) -> Floats:
    """The first cycle or so of each channel, about its mean."""
    count = max(4, round(OPENING_S * recording.rate_hz) if recording.rate_hz else recording.samples // 8)
    rows = np.array([primary(each, slice(0, count, max(1, count // 256))) for each in channels])
    return np.asarray(rows - rows.mean(axis=1, keepdims=True))


def is_balanced(channels: Sequence[Channel], recording: Recording) -> bool:
    """Whether three channels begin as the phases of one circuit do."""
    rows = opening(channels, recording)
    sizes = rows.std(axis=1)
    return bool(max(np.ptp(sizes), rows.sum(axis=0).std()) < BALANCE * sizes.mean())


def is_trend(channels: Sequence[Channel], recording: Recording) -> bool:
    """Whether phases hold rms values or magnitudes. Waveforms in a converter's raw counts are never negative either."""
    if len(channels) < 2 or (recording.rate_hz or 0) >= SLOWEST_FRONT_RATE_HZ or recording.samples < 8:
        return False
    rows = []
    for channel in channels:
        values = channel.values(slice(JUDGED_SAMPLES))
        if np.fmin.reduce(values) < -0.01 * np.fmax.reduce(values):
            return False
        rows.append(np.nan_to_num(values))
    power = (np.abs(np.fft.rfft(np.array(rows) - np.mean(rows, axis=1, keepdims=True))) ** 2).sum(axis=0)
    if not recording.rate_hz:
        return bool(power[: TREND_SWINGS + 1].sum() > power.sum() / 2) and not is_balanced(channels, recording)
    frequencies_hz = np.fft.rfftfreq(len(rows[0]), 1 / recording.rate_hz)
    low_hz, high_hz = np.multiply((0.7, 1.3), recording.frequency_hz) if recording.frequency_hz else POWER_BAND_HZ
    in_band = power[(frequencies_hz > low_hz) & (frequencies_hz < high_hz)].sum()
    return bool(in_band < WAVEFORM_SHARE * power.sum()) and not is_balanced(channels, recording)
