"""Travelling-wave evidence: each station's fronts, what their clocks agree on, and what their echoes allow."""

from locator.signals.waves.gathering import WaveEvidence, gather

__all__ = ["WaveEvidence", "gather"]
