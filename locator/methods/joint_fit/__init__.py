"""One three-phase model of the line and its sources, fitted to every phasor that was measured.

The unknowns θ are the place, the voltages and currents, and every datum that is in doubt. The fit minimises

    Σ |measured − modelled(θ)|²/σ²  +  Σ |ΔU + Z·ΔI|²/σ² at each source  +  Σ Im(U_F/I_F)²/σ²  +  the priors of θ

for each zone of the line and for the grid behind each end. Mistakes give the priors their long tails.

model.py and equations.py state it, priors.py holds every doubt, and solver.py minimises it. hypotheses.py and
profile.py give each place its probability. diagnosis.py runs first of all methods, since it also says what happened.
"""

from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped

TITLE = "Joint fit"


def estimate(evidence: Evidence) -> Estimate | Skipped:
    return evidence.phasors.joint
