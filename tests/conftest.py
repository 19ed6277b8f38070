"""Seeds the property-based tests. The shared fixtures are in tests/support, whose plugin.py loads them."""

from hypothesis import HealthCheck, settings

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")
