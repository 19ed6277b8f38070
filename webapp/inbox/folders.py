"""Where the inbox is, and which folder is which line's and station's."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from django.conf import settings

from lines.models import Line

# Windows has the strictest rules, and most shares are its.
UNHOLDABLE = r'<>:"/\\|?*'
DEVICE_NAMES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def root() -> Path:
    stated = os.environ.get("FAULTLINE_INBOX", "").strip()
    return Path(stated).expanduser().absolute() if stated else own_root()


def own_root() -> Path:
    return Path(settings.HOME) / "inbox"


def folder_name(name: str) -> str:
    """A folder that `fits` this name on any system."""
    held = re.sub(f"[{UNHOLDABLE}]", "-", name).strip(". ") or "-"
    return f"{held}_" if DEVICE_NAMES.fullmatch(held) else held


def fits(folder: str, name: str) -> bool:
    """Whatever the case, and whether a character that no folder can hold was dropped or replaced."""
    parts = re.split(rf"\s*[{UNHOLDABLE}][\s{UNHOLDABLE}]*|^[. ]+|[. ]+$", _plain(name))
    pattern = r"[\W_]*".join(map(re.escape, parts))
    return bool(re.fullmatch(pattern, _plain(folder))) or _plain(folder) == _plain(folder_name(name))


def fitting(folder: str, names: Iterable[str]) -> list[str]:
    return [name for name in names if fits(folder, name)]


class LineFolders:
    """The lines' names as they were when this was made, for many look-ups."""

    def __init__(self) -> None:
        self._by_letters: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for pk, name in Line.objects.values_list("pk", "name"):
            self._by_letters[_letters(name)].append((pk, name))

    def lines(self, folder: str) -> list[Line]:
        keys = [pk for pk, name in self._by_letters.get(_letters(folder), ()) if fits(folder, name)]
        return list(Line.objects.filter(pk__in=keys)) if keys else []


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", _plain(name))
