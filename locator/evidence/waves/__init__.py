"""Travelling-wave evidence: each station's fronts, what their clocks agree on, and what their echoes allow."""

from locator.evidence.waves.evidence import WaveEvidence, gather

__all__ = ["WaveEvidence", "gather"]
