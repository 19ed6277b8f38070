"""`faultline inspect`: what one recording holds."""

import json
import sys
from argparse import Namespace

from locator.errors import InputError
from locator.formats import summary


def run(options: Namespace) -> int:
    try:
        found = summary.inspect(options.file, options.member)
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    print(json.dumps(found) if options.json else summary.as_text(found))
    return 0
