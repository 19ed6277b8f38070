"""`faultline backup`."""

import sys
from argparse import Namespace
from pathlib import Path

from django.utils import timezone

from webapp.cli.store import require_migrated
from webapp.operations import audit
from webapp.operations.backup import back_up


def run(options: Namespace) -> int:
    require_migrated()
    path: Path = options.file or Path()
    if path.is_dir():
        path /= f"faultline-{timezone.now():%Y%m%d-%H%M%S}.zip"
    manifest = back_up(path)
    print(f"Wrote {manifest.contents()} to {path}")
    for name in manifest.missing_files:
        print(f"{name} is missing from the storage, so the backup lacks it too.", file=sys.stderr)
    for name in manifest.damaged_files:
        print(f"Damaged in the storage, and so in the backup: {audit.described(name)}", file=sys.stderr)
    return 1 if manifest.missing_files or manifest.damaged_files else 0
