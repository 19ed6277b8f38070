"""`faultline inspect`: what one recording holds."""

import json
import sys
from argparse import Namespace

from locator.documents import InputError
from locator.recordings import as_text, inspect


def run(options: Namespace) -> int:
    try:
        found = inspect(options.file, options.member)
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    print(json.dumps(found) if options.json else as_text(found))
    return 0
