"""One record to its fronts, phasors or reflections. Nothing here decides what happened."""
