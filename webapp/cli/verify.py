"""`faultline verify`."""

import sys
from argparse import Namespace

from django.core.files.storage import default_storage

from locator.documents import InputError
from webapp.cli.store import require_migrated
from webapp.operations import audit


def run(options: Namespace) -> int:
    require_migrated()
    try:
        names = audit.stored_names()
        unsound = [name for name in names if not audit.is_sound(name)]
        # An event may have been deleted meanwhile.
        unsound = sorted(set(unsound) & set(audit.stored_names()))
        for name in unsound:
            print(
                f"{'Damaged' if default_storage.exists(name) else 'Missing'}: {audit.described(name)}", file=sys.stderr
            )
        print(f"{len(names) - len(unsound):,} of {len(names):,} stored files are sound.")
        _deal_with_strays(list(audit.strays()), options.sweep)
    except OSError as error:
        raise InputError(f"The storage cannot be used ({error.strerror or error}). Check its volume.") from error
    return 1 if unsound else 0


def _deal_with_strays(strays: list[str], sweep: bool) -> None:
    if strays and sweep:
        for name in strays:
            audit.delete_stray(name)
        print(f"Deleted {len(strays):,} more that belonged to nothing.")
    elif strays:
        print(f"{len(strays):,} more belong to nothing. If this is the storage's own database, --sweep deletes them.")
