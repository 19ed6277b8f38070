"""Travelling-wave evidence: each station's fronts, what their clocks agree on, and what their echoes allow."""

from locator.evidence.waves.evidence import WaveEvidence, gather
from locator.evidence.waves.fixed_echoes import Sighting, recurring_echoes, unexplained_echoes

__all__ = ["Sighting", "WaveEvidence", "gather", "recurring_echoes", "unexplained_echoes"]
