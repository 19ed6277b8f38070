"""A three-phase line at power frequency: its two-ports, and the doubt that its data leave."""
