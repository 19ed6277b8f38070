"""Sets Django up with the shared fixtures, unless only the science is being tested."""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SCIENCE = Path(__file__).parent / "locator"

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--postgresql", action="store_true", help="use a throw-away PostgreSQL instead of SQLite")


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    paths = [(config.invocation_params.dir / argument.partition("::")[0]).resolve() for argument in config.args]
    if all(path.is_relative_to(SCIENCE) for path in paths):
        return

    import django

    if config.getoption("postgresql"):
        from tests.support.services import running_postgresql

        services = ExitStack()
        config.add_cleanup(services.close)
        os.environ["FAULTLINE_TEST_DATABASE_URL"] = services.enter_context(running_postgresql()).new_database()

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    # Playwright keeps an event loop running in the tests' thread, which Django takes for asynchronous code.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    django.setup()
    for plugin in ("web", "browser"):
        config.pluginmanager.import_plugin(f"tests.support.{plugin}")
