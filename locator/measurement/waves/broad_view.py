"""A second look at a ringing station's echoes, below the frequencies at which it rings.

There a true echo is a smaller copy of the first front, and a lobe of ringing is nothing. The copy's time is vague, but
its size and sign are sure.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.signal import fftconvolve

from locator.measurement.waves.echoes import Echo
from locator.measurement.waves.scales import Scale

# A station that rings for less than this shows each echo's polarity plainly.
LEAST_RINGING_US = 12.0
# The first front's shape is taken over this time, and its copy may lie this far from an echo's first lobe.
SHAPE_US = (-20.0, 50.0)
COPY_REACH_US = 12.0
# A copy has a sign if it stands this far above the usual one. The least that an echo keeps of its salience:
CLEAR_COPY = 3.0
LEAST_SHARE = 0.1


def seen_broadly(echoes: Sequence[Echo], coarsest: Scale, first_at: float, per_us: float) -> tuple[Echo, ...]:
    """Each echo's salience is scaled by its copy's size. A polarity that its copy contradicts becomes unknown."""
    start, stop = (max(0, round(first_at + time_us * per_us)) for time_us in SHAPE_US)
    shape, rest = coarsest.coefficients[:, start:stop], coarsest.coefficients[:, start:]
    copies = fftconvolve(rest, shape[:, ::-1], "valid", axes=1).sum(0)
    reach, usual = round(COPY_REACH_US * per_us), float(np.median(np.abs(copies)))
    sizes = {}
    for echo in echoes:
        at = round(echo.delay_us * per_us)
        if stop - start <= at < len(copies) - reach:
            near = copies[at - reach : at + reach + 1]
            sizes[echo] = float(near[np.argmax(np.abs(near))])
    largest = max(map(abs, sizes.values()), default=0.0)

    def judged(echo: Echo, size: float) -> Echo:
        likeness = echo.likeness
        if abs(size) > CLEAR_COPY * usual:
            likeness = float(np.sign(size)) if size * likeness > 0 else 0.0
        return replace(echo, likeness=likeness).discounted(max(abs(size) / largest, LEAST_SHARE))

    return tuple(judged(echo, sizes[echo]) if largest and echo in sizes else echo for echo in echoes)
