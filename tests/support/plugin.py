"""Sets Django up before any conftest.py is read, unless only the science is being tested."""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest

SCIENCE = Path(__file__).parents[1] / "locator"


def pytest_addoption(parser):
    parser.addoption("--postgresql", action="store_true", help="use a throw-away PostgreSQL instead of SQLite")


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config):
    options = early_config.known_args_namespace
    paths = [Path(argument.partition("::")[0]).resolve() for argument in options.file_or_dir]
    if paths and all(path.is_relative_to(SCIENCE) for path in paths):
        return

    if options.postgresql:
        from tests.support.services import running_postgresql

        services = ExitStack()
        early_config.add_cleanup(services.close)
        os.environ["FAULTLINE_TEST_DATABASE_URL"] = services.enter_context(running_postgresql()).new_database()

    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    # Playwright keeps an event loop running in the tests' thread, which Django takes for asynchronous code.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    django.setup()
    for plugin in ("web", "browser"):
        early_config.pluginmanager.import_plugin(f"tests.support.{plugin}")
