"""Thins a signal for a chart without hiding a spike."""

import numpy as np

from locator.arrays import Floats, Integers


def envelope(values: Floats, most_points: int) -> Integers:
    """The indices of each stretch's lowest and highest sample, in order."""
    if len(values) <= most_points:
        return np.arange(len(values))
    width = -(-len(values) // (most_points // 2))
    stretches = np.pad(values, (0, -len(values) % width), "edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    return np.unique([starts + stretches.argmin(1), starts + stretches.argmax(1)])
