"""Which records of a line hold one disturbance. Time proposes a pair, and the waveforms confirm it.

The names below are the only door of this room for the web code.
"""

from locator.evidence.pairing.clock_offsets import UNDATED_WITHIN_S, WIDEST_OFFSET_S, Offset
from locator.evidence.pairing.grouping import Candidate, Grouping, group, offsets_within
from locator.evidence.pairing.imprint import Imprint, imprint_of

__all__ = [
    "UNDATED_WITHIN_S",
    "WIDEST_OFFSET_S",
    "Candidate",
    "Grouping",
    "Imprint",
    "Offset",
    "group",
    "imprint_of",
    "offsets_within",
]
