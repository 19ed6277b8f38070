"""The product's settings, with a locator that misbehaves as the first word of the line's name says.

While the file `mended` is in the data folder, it behaves. Every call adds the line's name and its process to `calls`.
HANGING_STUDY names a line whose events hang when they are studied for learning.
"""

import os
import time
from importlib import import_module

import locator
from webapp.settings import *  # noqa: F403
from webapp.settings import HOME


def _locate(event, files, progress=None):
    with (HOME / "calls").open("a") as calls:
        print(event.line.name, os.getpid(), file=calls)
    trouble = event.line.name.split()[0]
    while not (HOME / "mended").exists():
        if trouble == "raising":
            raise ZeroDivisionError("a bug")
        if trouble == "dying":
            os._exit(139)
        if trouble != "hanging":
            break
        time.sleep(0.05)
    return import_module("locator.pipeline").locate(event, files, progress)


def _study(event, files, label):
    with (HOME / "calls").open("a") as calls:
        print(event.line.name, os.getpid(), file=calls)
    while not (HOME / "mended").exists():
        time.sleep(0.05)
    return import_module("locator.learning.studying").study(event, files, label)


locator.locate = _locate
if hanging_line := os.environ.get("HANGING_STUDY"):
    _learning = import_module("locator.learning")
    _sound = _learning.study
    _learning.study = lambda event, *rest: (_study if event.line.name == hanging_line else _sound)(event, *rest)
