"""Programs that some tests need and that Python cannot install."""

import os

import pytest


def missing(advice):
    """Skip the test with advice. In CI nothing may be skipped, so there it fails."""
    if os.environ.get("CI"):
        pytest.fail(advice)
    pytest.skip(advice)
