"""`faultline sign-in-link`."""

from argparse import Namespace

from webapp.accounts.links import new_sign_in_path
from webapp.cli.address import served_url
from webapp.cli.store import require_migrated


def run(options: Namespace) -> int:
    require_migrated()
    print(served_url() + new_sign_in_path(options.user))
    return 0
