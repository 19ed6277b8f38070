"""A store for a benchmark, apart from any that the environment names."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import django
from django.core.management import call_command
from django.db import connection


@contextmanager
def throwaway_store() -> Iterator[None]:
    """Sets Django up with the product's own settings, on an empty store that is deleted afterwards."""
    with TemporaryDirectory() as home:
        for name in ("FAULTLINE_DATABASE_URL", "FAULTLINE_REDIS_URL", "FAULTLINE_STORAGE"):
            os.environ.pop(name, None)
        os.environ |= {"FAULTLINE_HOME": home, "DJANGO_SETTINGS_MODULE": "webapp.settings"}
        django.setup()
        call_command("migrate", verbosity=0)
        try:
            yield
        finally:
            connection.close()
