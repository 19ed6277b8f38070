"""Locates faults on power lines. These names are the public Python interface; all else may change."""

from typing import TYPE_CHECKING

from locator.doors import on_first_use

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

__getattr__ = on_first_use(__name__)
