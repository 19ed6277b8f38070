"""A package's names, each imported on first use, so that reading a file waits for neither pydantic nor scipy."""

import ast
import inspect
import sys
from collections.abc import Callable
from importlib import import_module


def on_first_use(package: str) -> Callable[[str], object]:
    """A `__getattr__` for the names that the package imports under `TYPE_CHECKING`."""
    module = sys.modules[package]
    imports = (node for node in ast.walk(ast.parse(inspect.getsource(module))) if isinstance(node, ast.ImportFrom))
    homes = {alias.name: node.module for node in imports for alias in node.names}

    def attribute(name: str) -> object:
        if not (home := homes.get(name)):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        setattr(module, name, value := getattr(import_module(home), name))
        return value

    return attribute
