"""Recordings to fronts, phasors and the fault type."""
