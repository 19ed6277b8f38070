"""Finds roughly where a record's disturbance begins, cheaply enough for millions of samples."""

import numpy as np

from locator.arrays import Floats
from locator.measurement.waves.modes import Conductors, differential, modulus

# Fronts that have run some way rise in a few microseconds, and the slowest in a few tens.
BLOCK_US = 2.0
SPANS_IN_BLOCKS = (1, 4, 16)
# A fault rings on for at least this long, while interference comes in lone spikes.
RINGING_US = 300.0
# A breaker's restrike can outdo the fault's own waves several times over, but corona and precursors stay far below.
LEAST_ENERGY_SHARE = 0.03
# In multiples of the noise's rms. Gaussian noise stays below the first; the second needs no coarser look.
NOISE_CEILING = 4.5
CLEAR_BURST = 25.0
# A converter of 16 bits shows nothing finer than this share of its largest swing.
RESOLUTION = 3e-5
QUIET_PIECES = 12


def burst_start(conductors: Conductors, rate_hz: float) -> int | None:
    """A sample shortly after the first front of the first large burst, or None if the record is quiet."""
    block = max(1, round(BLOCK_US * 1e-6 * rate_hz))
    blocks = len(conductors.signals[0]) // block
    means = np.array([signal[: blocks * block].reshape(blocks, block).mean(1) for signal in conductors.signals])
    means = _without_spikes(means)
    # Interference in the secondary wiring reaches every channel alike.
    sums = np.cumsum(differential(means - means[:, :1]), axis=1)
    bends = {}
    for span in SPANS_IN_BLOCKS:
        if blocks >= 4 * span * QUIET_PIECES:
            bends[span] = _bend_over_noise(sums, span)
            if bends[span].max() >= CLEAR_BURST:
                break
    if not bends:
        return None
    span = max(bends, key=lambda each: bends[each].max())
    energy = np.cumsum(np.maximum(bends[span] ** 2 - NOISE_CEILING**2, 0))
    if energy[-1] == 0:
        return None
    ringing = max(1, round(RINGING_US * 1e-6 * rate_hz / block))
    energy[ringing:] -= energy[:-ringing].copy()
    return (int(np.argmax(energy >= LEAST_ENERGY_SHARE * energy.max())) + 3 * span) * block


def _without_spikes(means: Floats) -> Floats:
    """The median of each three neighbours, which keeps a step and drops a lone spike."""
    before, here, after = means[:, :-2], means[:, 1:-1], means[:, 2:]
    medians = np.clip(here, np.minimum(before, after), np.maximum(before, after))
    return np.pad(medians, ((0, 0), (1, 1)), "edge") if medians.size else means


def _bend_over_noise(sums: Floats, span: int) -> Floats:
    """The second difference of means over `span` blocks, which the power frequency and ripple hardly reach."""
    bend = sums
    for _ in range(3):
        bend = bend[:, span:] - bend[:, :-span]
    size = modulus(bend)
    pieces = np.sort([np.sqrt(np.mean(piece**2)) for piece in np.array_split(size, QUIET_PIECES)])
    # Pieces near the quietest are noise too, and their mean is a steadier measure of it.
    noise = float(pieces[pieces <= 2 * pieces[0]].mean())
    return size / max(noise, RESOLUTION * float(size.max()), np.finfo(float).tiny)
