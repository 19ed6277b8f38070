"""What the running code offers to other programs, as sets of plain statements. A release's must stay true."""

import argparse
import hashlib
import inspect
import json
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from django.db.migrations.loader import MigrationLoader
from django.urls import get_resolver

import locator
from webapp.cli.arguments import parser

DOCUMENTS = ("Line", "Event", "Result")
NOTE_SETTINGS_READ = """
import os
read = set()
class Noting(dict):
    def get(self, name, default=None):
        read.add(name)
        return super().get(name, default)
os.environ = Noting(os.environ, FAULTLINE_URL="https://example.org")
import webapp.settings
print(*(name for name in read if name.startswith("FAULTLINE_")))
"""


def surface():
    return {
        "flags": sorted(_flags(parser(), "faultline")),
        "routes": sorted(_routes(get_resolver().url_patterns)),
        "settings": sorted(_settings()),
        "migrations": sorted(_migrations()),
        "names": sorted(_names()),
    }


def signatures():
    """Each public callable's parameters, as name, kind and whether it may be left out."""
    public = {name: getattr(locator, name) for name in locator.__all__}
    callables = {name: value for name, value in public.items() if inspect.isfunction(value)}
    callables |= {f"{name}.{verb}": getattr(public[name], verb) for name in DOCUMENTS for verb in ("parse", "dump")}
    return {
        name: [[p.name, p.kind.name, p.default is not p.empty] for p in inspect.signature(value).parameters.values()]
        for name, value in callables.items()
    }


def document_schemas():
    return json.loads(json.dumps({name: getattr(locator, name).model_json_schema() for name in DOCUMENTS}))


def _flags(command, words):
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subcommand in action.choices.items():
                yield from _flags(subcommand, f"{words} {name}")
        else:
            values = {0: "no value", None: "one value"}.get(action.nargs, f"{action.nargs} values")
            default = "" if action.default in (None, argparse.SUPPRESS) else f", by default {action.default}"
            for flag in action.option_strings or [action.metavar]:
                yield f"{words} {flag} takes {values}{default}"


def _routes(patterns, prefix="/"):
    for pattern in patterns:
        # A parameter's name is not part of the address.
        route = prefix + re.sub(r"<(\w+):\w+>", r"<\1>", str(pattern.pattern))
        yield from _routes(pattern.url_patterns, route) if hasattr(pattern, "url_patterns") else [route]


def _settings():
    command = [sys.executable, "-P", "-c", NOTE_SETTINGS_READ]
    return subprocess.run(command, env=os.environ, capture_output=True, text=True, check=True).stdout.split()


def _migrations():
    for (app, name), migration in MigrationLoader(None).disk_migrations.items():
        if migration.__module__.startswith(("lines.", "webapp.")):
            source = Path(import_module(migration.__module__).__file__).read_text(encoding="utf-8")
            yield f"{app}.{name} has the SHA-256 {hashlib.sha256(source.encode()).hexdigest()}"


def _names():
    for name in locator.__all__:
        value = getattr(locator, name)
        yield f"{name} is a {'class' if inspect.isclass(value) else 'function'}"
        if inspect.isclass(value) and issubclass(value, Exception):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__ if base.__module__ == "builtins")
    yield from (
        f"Analysis has {field}" for field in inspect.signature(locator.Analysis).parameters if field == "result"
    )
