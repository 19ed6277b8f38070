"""A record's phasors before the fault and during it."""
