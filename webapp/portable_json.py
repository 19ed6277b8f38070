"""JSON values on any database: whether one can be stored, and how to know it again."""

import hashlib
import json
import re
from collections.abc import Mapping

from locator.documents import InputError

# PostgreSQL stores neither NUL nor half of a surrogate pair.
UNSTORABLE = re.compile("[\0\ud800-\udfff]")
# The documents nest five deep.
DEEPEST = 20


def digest(*parts: object) -> str:
    """The same for equal values, in whatever order a database returns their keys."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def check_storable(content: object, what: str, depth: int = 0) -> None:
    if depth > DEEPEST:
        raise InputError(f"{what} is nested more deeply than any document. Check its brackets.")
    if isinstance(content, str) and (found := UNSTORABLE.search(content)):
        raise InputError(f"{what} holds the character U+{ord(found[0]):04X}, which is not text. Remove it.")
    if isinstance(content, Mapping):
        content = [*content, *content.values()]
    if isinstance(content, list):
        for part in content:
            check_storable(part, what, depth + 1)
