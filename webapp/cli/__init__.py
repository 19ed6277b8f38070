"""The `faultline` command. A subcommand is a module with `run(options) -> status`, imported only when chosen."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from webapp.cli.arguments import parser

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's code page may lack a station's script, and a supervisor reads each line as it comes.
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        if options.needs_store:
            from webapp.cli.store import run_with_store

            return run_with_store(options)
        status: int = import_module(f"webapp.cli.{options.module}").run(options)
        return status
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
