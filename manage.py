#!/usr/bin/env python
"""Django's administrative commands."""

import os
import subprocess
import sys
from pathlib import Path

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    if sys.argv[1:2] == ["test"]:
        # Django's own runner would find none of the tests, and report success.
        sys.exit(subprocess.call([sys.executable, Path(__file__).with_name("run"), *sys.argv[1:]]))
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "webapp.settings")
    execute_from_command_line(sys.argv)
