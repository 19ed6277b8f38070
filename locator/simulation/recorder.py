"""A recorder with its instrument transformers, and what they do to a signal."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from locator.arrays import Complexes, Floats

# From this rate up a recorder is there for travelling waves.
WAVE_RATE_HZ = 100e3
# The anti-alias filter is a Gaussian this many samples wide, with its delay taken out: 3 dB down at 0.22 of the rate.
ANTI_ALIAS_SAMPLES = 0.6
# Secondary wiring rings for five to ten periods.
RINGING_DAMPING = 0.08
# A capacitive voltage transformer is a circuit tuned to the power frequency, and its burden sets this quality.
CVT_QUALITY = 0.6
# A saturated core's inductance over the burden's resistance.
SATURATED_TIME_CONSTANT_S = 5e-4


@dataclass(frozen=True)
class Recorder:
    """One recorder at `station`, or one like it at every station. By default it is sound, and its clock is right."""

    station: str | None = None
    rate_hz: float = 1e6
    quantities: Literal["VI", "V", "I", "W"] = "VI"  # W: currents in channels that name no quantity
    before_ms: float | None = None  # None: 600 samples or 0.5 ms for waves, else 80 ms
    after_ms: float | None = None  # None: three times the line's travel time for waves, else 160 ms
    noise: float = 2e-4  # rms, as a share of the largest value of that quantity
    parallel_residual: bool = True  # beside a parallel circuit, currents include that circuit's residual, IP

    ringing_khz: float = 0.0
    ringing_share: float = 0.5  # of a front's height
    rise_us: float = 0.0  # time constant of a slow input
    high_pass_khz: float = 0.0
    clip_share: float = 1.0  # the input's range, as a share of the largest value

    clock_error_us: float = 0.0  # positive: the clock is ahead
    clock_flagged: bool = False  # the file says that its clock is unlocked
    zone_hours: float = 0.0  # the file is in local time, and says so

    reversed_currents: str = ""  # the conductors whose current transformers are reversed, such as "B" or "ABC"
    phase_order: str = "ABC"  # the phases that are really wired to the inputs A, B and C
    voltage_ratio: float = 1.0  # recorded over true
    current_ratio: float = 1.0
    ratio_error_percent: float = 0.0  # each channel's own random error, one standard deviation
    angle_error_deg: float = 0.0
    saturation: float = 0.0  # the flux that the largest current asks for, over the core's knee; above 1 it saturates
    cvt: bool = False  # also set by a station's capacitive voltage transformer

    data: Literal["binary", "ascii", "float32"] = "binary"
    zipped: bool = False

    @property
    def for_waves(self) -> bool:
        return self.rate_hz >= WAVE_RATE_HZ


def response(recorder: Recorder, s: Complexes, nominal_rad_s: float) -> Complexes:
    """The transfer function of every input. The anti-alias filter is calibrated at the nominal frequency."""
    width_s = ANTI_ALIAS_SAMPLES / recorder.rate_hz
    gain = np.exp(width_s**2 * (s * s + nominal_rad_s**2) / 2)
    if recorder.ringing_khz:
        turns = s / (2e3 * np.pi * recorder.ringing_khz)
        gain *= 1 - recorder.ringing_share + recorder.ringing_share / (1 + turns * (2 * RINGING_DAMPING + turns))
    if recorder.rise_us:
        gain /= 1 + 1e-6 * recorder.rise_us * s
    if recorder.high_pass_khz:
        gain *= s / (s + 2e3 * np.pi * recorder.high_pass_khz)
    return np.asarray(gain)


def cvt_response(s: Complexes, nominal_rad_s: float) -> Complexes:
    """Exact at the nominal frequency, and slow to follow a collapse of the voltage."""
    return np.asarray(1 / (1 + CVT_QUALITY * (s / nominal_rad_s + nominal_rad_s / s)))


def saturate(currents: Floats, rate_hz: float, frequency_hz: float, saturation: float) -> Floats:
    """What cores with a sharp knee and a resistive burden pass. Flux is counted in ampere-samples."""
    swings = np.cumsum(currents, axis=1)
    # Under load the flux swings about zero, wherever in a cycle the record starts.
    first_flux = -swings[:, : max(round(rate_hz / frequency_hz), 1)].mean(axis=1)
    demanded = np.abs(swings + first_flux[:, None]).max(axis=1)
    knee = demanded.max() / saturation
    leak = 1 / (1 + SATURATED_TIME_CONSTANT_S * rate_hz)
    passed = currents.copy()
    for row in np.flatnonzero(demanded > knee):
        flux = float(first_flux[row])
        for sample, amperes in enumerate(currents[row].tolist()):
            flux += amperes
            magnetising = leak * (flux - min(max(flux, -knee), knee))
            flux -= magnetising
            passed[row, sample] = amperes - magnetising
    return passed


def digitise(signals: Floats, recorder: Recorder, rng: np.random.Generator, least_peak: float = 0.0) -> Floats:
    """One quantity's channels with the recorder's noise, held to its range."""
    peak = max(float(np.abs(signals).max()), least_peak)
    noisy = signals + recorder.noise * peak * rng.standard_normal(signals.shape)
    if recorder.clip_share < 1:
        return np.clip(noisy, -recorder.clip_share * peak, recorder.clip_share * peak)
    return noisy
