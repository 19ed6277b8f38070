"""Whether two stations give one record, and whether they name their phases alike."""

import numpy as np

from locator.arrays import Complexes
from locator.evidence.phasors.span import Span
from locator.evidence.phasors.station_wiring import ALIKE, ORDERS, UNLIKE, has_pattern, likeness
from locator.measurement.phasors.terminal import Terminal
from locator.network.sequences import rotation, size

# Two recorders never agree this closely in every channel.
SAME_RECORD_SHARE = 1e-6


def same_record(first: Terminal, second: Terminal) -> bool:
    """Whether one record was given for two stations. Their currents may have been turned to point along the line."""
    ours, theirs = np.abs(first.during), np.abs(second.during)
    return bool((np.abs(ours - theirs) <= SAME_RECORD_SHARE * ours.max(axis=1, keepdims=True)).all())


def misnamed(span: Span) -> tuple[int, np.ndarray] | None:
    """Which end names its phases otherwise, and their right order.

    A disturbance has one pattern over the phases all along a line, and the phases turn one way.
    """
    # The end that turns backward is taken to be the wrong one, or else the second.
    index = 0 if span.first.rotation < span.second.rotation else 1
    right, wrong = span.ends[1 - index], span.ends[index]
    patterns = [_pattern(end) for end in (right, wrong)]
    if patterns[0] is None or patterns[1] is None or wrong.before is None or right.before is None:
        return None
    turning = wrong.before[int(not wrong.has_volts)]
    scores = [
        abs(likeness(patterns[0], patterns[1][order])) * (rotation(turning[order]) == right.rotation)
        for order in ORDERS
    ]
    if scores[0] > UNLIKE:
        return None
    # A balanced fault has its pattern in three orders, and only its point on the wave tells them apart.
    alike = (ORDERS[at] for at in np.argsort(scores)[::-1] if scores[at] > ALIKE)
    agreeing = (order for order in alike if not span.with_end(index, wrong.rewired(order=order)).onsets_differ())
    return next(((index, order) for order in agreeing), None)


def _pattern(end: Terminal) -> Complexes | None:
    """The clearer of the changes in voltage and in current."""
    clear = [quantity for quantity in (0, 1) if has_pattern(end, quantity)]
    clear.sort(key=lambda quantity: size(end.change[quantity]) / end.during_noise[quantity].max())
    return end.change[clear[-1]] if clear else None
