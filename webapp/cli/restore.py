"""`faultline restore`."""

import sys
from argparse import Namespace
from itertools import filterfalse

from webapp.cli.store import store_name
from webapp.operations import audit
from webapp.operations.restore import restore


def run(options: Namespace) -> int:
    manifest = restore(options.file)
    print(f"Restored {manifest.contents()} into {store_name()}")
    for name in manifest.missing_files:
        print(f"{name} was already missing when the backup was made.", file=sys.stderr)
    for name in filterfalse(audit.is_sound, manifest.files):
        print(f"Damaged before the backup was made: {audit.described(name)}", file=sys.stderr)
    return 0
