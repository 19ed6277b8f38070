"""`faultline restore`."""

import sys
from argparse import Namespace

from webapp.cli.store import store_name
from webapp.operations.restore import restore


def run(options: Namespace) -> int:
    manifest = restore(options.file)
    print(f"Restored {manifest.contents()} into {store_name()}")
    for name in manifest.missing_files:
        print(f"{name} was already missing when the backup was made.", file=sys.stderr)
    return 0
