"""Power-frequency evidence on three-phase lines: phasors, what they say happened, and checks of the inputs."""

from locator.signals.phasors.evidence import PhasorEvidence
from locator.signals.phasors.gathering import gather

__all__ = ["PhasorEvidence", "gather"]
