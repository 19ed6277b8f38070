"""Locates faults on power lines. These names are the public Python interface; all else may change."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from locator.documents.analysis import Analysis
    from locator.documents.errors import InputError
    from locator.documents.event import Event
    from locator.documents.line import Line
    from locator.documents.result import Result
    from locator.learning import calibrate
    from locator.pipeline import locate
    from locator.recordings.loading import load_event

__all__ = ["Analysis", "Event", "InputError", "Line", "Result", "calibrate", "load_event", "locate"]

_MODULES = {
    "Analysis": "documents.analysis",
    "Event": "documents.event",
    "InputError": "documents.errors",
    "Line": "documents.line",
    "Result": "documents.result",
    "calibrate": "learning",
    "load_event": "recordings.loading",
    "locate": "pipeline",
}


def __getattr__(name: str) -> object:
    """Imports on first use, so that reading a file or a document does not wait for scipy."""
    if name not in _MODULES:
        raise AttributeError(f"module 'locator' has no attribute {name!r}")
    return getattr(import_module(f"locator.{_MODULES[name]}"), name)
