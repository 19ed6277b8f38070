"""Lines: their form, units, towers and diagram."""
