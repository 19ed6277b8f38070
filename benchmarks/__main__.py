"""Reruns the speed benchmarks: `python -m benchmarks` for all, or with the names of some."""

import os
import pkgutil
import platform
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path

FOLDER = Path(__file__).parent
NOT_SPEED = ("accuracy", "fuzz", "soak")


def names() -> list[str]:
    """The modules that have a `run()`. They are read and not imported, so that none warms another up."""
    modules = [module.name for module in pkgutil.iter_modules([str(FOLDER)]) if not module.ispkg]
    return [name for name in modules if "\ndef run(" in (FOLDER / f"{name}.py").read_text(encoding="utf-8")]


def main() -> int:
    known = names()
    parser = ArgumentParser(prog="python -m benchmarks", description="Each prints ratios measured in one run.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(known)}; default: those of speed")
    chosen = parser.parse_args().names or [name for name in known if name not in NOT_SPEED]
    if unknown := [name for name in chosen if name not in known]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {', '.join(known)}")

    print(f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = []
    for name in chosen:
        print(f"\n== {name}", flush=True)
        # A process each, so that memory and Django's settings start afresh.
        command = [sys.executable, "-c", f"from benchmarks.{name} import run; run()"]
        if subprocess.call(command, cwd=FOLDER.parent, env={"OMP_NUM_THREADS": "1"} | os.environ):
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
