"""Power-frequency evidence on three-phase lines: phasors, what they say happened, and checks of the inputs."""

from locator.evidence.phasors.evidence import PhasorEvidence
from locator.evidence.phasors.stations import gather

__all__ = ["PhasorEvidence", "gather"]
