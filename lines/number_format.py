"""Numbers as the line pages write them."""

import numpy as np


def figure(value: float, digits: int | None = 6) -> str:
    """At most `digits` significant digits, with no exponent and no trailing zeros. None keeps every digit."""
    return np.format_float_positional(float(value), precision=digits, fractional=False, trim="-")


def kilometres(km: float) -> str:
    """To the metre."""
    return f"{figure(round(km, 3), None)} km"
