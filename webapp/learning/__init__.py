"""A line learns from its own events, in a worker, as they and their findings arrive."""
