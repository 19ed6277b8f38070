"""Locates faults on power lines. These names are the public Python interface; all else may change."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from locator.analysis import Analysis
    from locator.documents import load_event
    from locator.errors import InputError
    from locator.event import Event
    from locator.line import Line
    from locator.locating import locate
    from locator.result import Result

__all__ = ["Analysis", "Event", "InputError", "Line", "Result", "load_event", "locate"]

_MODULES = {
    "Analysis": "analysis",
    "Event": "event",
    "InputError": "errors",
    "Line": "line",
    "Result": "result",
    "load_event": "documents",
    "locate": "locating",
}


def __getattr__(name: str) -> object:
    """Imports on first use, so that reading a file or a document does not wait for scipy."""
    if name not in _MODULES:
        raise AttributeError(f"module 'locator' has no attribute {name!r}")
    return getattr(import_module(f"locator.{_MODULES[name]}"), name)
