"""The numerical Laplace transform: an FFT of the signal damped by exp(-σt), so that its tail cannot wrap round."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from locator.arrays import Complexes, Floats

# What wraps round is exp(-12), or six millionths.
DAMPING_OVER_WINDOW = 12.0
# Undoing the damping magnifies rounding errors late in the window, so its last part goes unused.
WINDOW_OVER_USED = 1.4


@dataclass(frozen=True, eq=False)
class Timebase:
    """Sample `zero` is at time 0, and the first `used` samples are accurate."""

    step_s: float
    zero: int
    used: int
    times_s: Floats
    damping: Floats
    s: Complexes

    @classmethod
    def spanning(cls, before_s: float, after_s: float, step_s: float) -> "Timebase":
        zero = int(np.ceil(before_s / step_s))
        used = zero + int(np.ceil(after_s / step_s))
        size = 2 * fft.next_fast_len(int(WINDOW_OVER_USED * used / 2) + 1, real=True)
        samples = np.arange(size, dtype=np.float64)
        s = np.asarray((DAMPING_OVER_WINDOW + 2j * np.pi * samples[: size // 2 + 1]) / (size * step_s), np.complex128)
        return cls(step_s, zero, used, (samples - zero) * step_s, np.exp(-DAMPING_OVER_WINDOW * samples / size), s)

    def spectrum(self, signal: Floats) -> Complexes:
        return np.asarray(fft.rfft(signal * self.damping))

    def signal(self, spectrum: Complexes) -> Floats:
        return np.asarray(fft.irfft(spectrum) / self.damping)


def sinusoids(amplitudes: Complexes, tones: Complexes, times_s: Floats) -> Floats:
    """Re Σ a·exp(s·t), where the last axis of `amplitudes` runs over the tones s."""
    angles = np.outer(tones.imag, times_s)
    return np.asarray(amplitudes.real @ np.cos(angles) - amplitudes.imag @ np.sin(angles))
