"""What the subcommands that use the data store have in common."""

import os
import signal
import sys
import threading
from argparse import Namespace
from importlib import import_module

import django
from django.core.exceptions import ImproperlyConfigured
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from locator.documents import InputError
from webapp.storage import is_disk_full, keep_reserve


def run_with_store(options: Namespace) -> int:
    """Set Django up and run the subcommand. What the user can mend ends in one line, not a traceback."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "webapp.settings")
    try:
        django.setup()
        keep_reserve()
        status: int = import_module(f"webapp.cli.{options.module}").run(options)
        return status
    except (ImproperlyConfigured, InputError) as error:
        print(error, file=sys.stderr)
    except DatabaseError as error:
        print(_database_trouble(error), file=sys.stderr)
    return 1


def _database_trouble(error: DatabaseError) -> str:
    if is_disk_full(error):
        return f"The disk that holds {store_name()} is full. Free some space, and run this again."
    cause = str(error).partition("\n")[0]
    where = store_name() if connection.vendor == "sqlite" else "FAULTLINE_DATABASE_URL, and that its server runs"
    return f"The database cannot be used ({cause}). Check {where}."


def store_name() -> str:
    database = connection.settings_dict
    return str(database["NAME"]) if connection.vendor == "sqlite" else f"the PostgreSQL database {database['NAME']}"


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_migrated() -> None:
    if not is_migrated():
        raise InputError(
            f"There is no store of this release in {store_name()}. Use the server's FAULTLINE_HOME and "
            "FAULTLINE_DATABASE_URL, or run `faultline serve` once to set it up."
        )


def stop_request() -> threading.Event:
    """Is set by Ctrl-C, by a service manager, or when the terminal closes."""
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        under_nohup = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
        if number and not under_nohup:
            signal.signal(number, lambda *_: stop.set())
    return stop
