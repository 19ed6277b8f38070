"""The phase quantities that follow exactly from those that were recorded."""

from collections.abc import Mapping

import numpy as np

from locator.arrays import Floats
from locator.documents.event import Role

# What each role is made of, by phases A, B and C.
VOLTAGES: dict[Role, tuple[int, int, int]] = {
    "VA": (1, 0, 0), "VB": (0, 1, 0), "VC": (0, 0, 1),
    "VAB": (1, -1, 0), "VBC": (0, 1, -1), "VCA": (-1, 0, 1), "VN": (1, 1, 1),
}  # fmt: skip
CURRENTS: dict[Role, tuple[int, int, int]] = {"IA": (1, 0, 0), "IB": (0, 1, 0), "IC": (0, 0, 1), "IN": (1, 1, 1)}
PAIRS: tuple[Role, ...] = ("VAB", "VBC", "VCA")
PHASES: tuple[Role, ...] = ("VA", "VB", "VC", "IA", "IB", "IC")


def completed(signals: Mapping[Role, Floats]) -> dict[Role, Floats]:
    """All three phases where they follow, or else all three voltages between phases. Residuals are used up."""
    whole = {role: values for role, values in signals.items() if role not in ("VN", "IN", *PAIRS)}
    for makeup in (VOLTAGES, CURRENTS):
        given = [role for role in makeup if role in signals]
        phases = [role for role in makeup if role in PHASES]
        if set(given) <= set(phases) or set(phases) <= set(given):
            continue
        rows = np.array([makeup[role] for role in given], dtype=float)
        rank = np.linalg.matrix_rank(rows)
        wanted = phases if rank == 3 else list(PAIRS) if sum(role in PAIRS for role in given) > 1 else []
        for role in wanted:
            weights = np.array(makeup[role]) @ np.linalg.pinv(rows)
            whole[role] = signals[role] if role in signals else weights @ np.array([signals[each] for each in given])
    return dict(sorted(whole.items()))
