"""A record's wavelet coefficients around its disturbance, with the noise at each scale."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.event import Wavelet
from locator.measurement.waves.burst import RESOLUTION
from locator.measurement.waves.modes import modulus
from locator.measurement.waves.wavelets import transform

# Beyond this a scale blurs a front by kilometres. Slow recorders still get a few levels.
COARSEST_SCALE_US = 16.0
FEWEST_LEVELS = 3
MOST_LEVELS = 10
NOISE_PIECES = 7


@dataclass(frozen=True, eq=False)
class Scale:
    """`coefficients` are by line mode, less their level before the event. `noise` is the rms of their modulus then."""

    span: int  # in samples
    coefficients: Floats
    modulus: Floats
    noise: float

    def until(self, stop: int) -> "Scale":
        return Scale(self.span, self.coefficients[:, :stop], self.modulus[:stop], self.noise)


def scales_of(by_mode: Floats, rate_hz: float, quiet_samples: int, wavelet: Wavelet) -> list[Scale]:
    """From the finest up. Most of the first `quiet_samples` must lie before the event."""
    levels = int(np.clip(np.log2(COARSEST_SCALE_US * 1e-6 * rate_hz) + 1, FEWEST_LEVELS, MOST_LEVELS))
    quiet_samples = max(quiet_samples, NOISE_PIECES)
    scales = []
    for level, details in enumerate(transform(by_mode, wavelet, levels)):
        coefficients = details - np.median(details[:, :quiet_samples], axis=1, keepdims=True)
        size = modulus(coefficients)
        noise = np.median([np.sqrt(np.mean(piece**2)) for piece in np.array_split(size[:quiet_samples], NOISE_PIECES)])
        floor = max(RESOLUTION * float(size.max()), np.finfo(float).tiny)
        scales.append(Scale(1 << level, coefficients, size, max(float(noise), floor)))
    return scales
