"""Earlier events → a better line.

`study` reduces one event to a `Lesson`, once. `learn` adds lessons up, which is quick, so it can run again whenever an
event or a finding arrives. The names below are the only door of this room for the web code.
"""

from locator.learning.calibration import calibrate, learn
from locator.learning.lesson import Lesson
from locator.learning.studying import study

__all__ = ["Lesson", "calibrate", "learn", "study"]
