"""File names as labels. They may hold folders, commas, several dots and any script, and are never opened."""

import re
import unicodedata
from collections.abc import Iterable

CLUTTER = ("thumbs.db", "desktop.ini", ".ds_store")
# Text editors and mail filters add .txt to a name that has an extension already.
SAVED_AS_TEXT = re.compile(r"(\.(?:cfg|dat|hdr|cff|inf|cev|eve|d\d\d))\.txt$", re.IGNORECASE)


def base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


def suffix(name: str) -> str:
    """The last extension in lower case, without its dot. That of "a.cfg.txt" is cfg."""
    _, dot, extension = base_name(_as_written(name)).rpartition(".")
    return extension.strip().lower() if dot else ""


def stem(name: str) -> str:
    """The name with its folders and without its last extension."""
    return _as_written(name).rpartition(".")[0] if suffix(name) else name


def _as_written(name: str) -> str:
    return SAVED_AS_TEXT.sub(r"\1", name)


def folded(name: str) -> str:
    """A name as file systems that ignore case and accent composition see it."""
    return unicodedata.normalize("NFC", name).replace("\\", "/").casefold()


def family(name: str) -> str:
    """What the files of one recording share: all but the extension, and the number that ends a PSCAD part."""
    return re.sub(r"_\d{2,3}$", "", folded(stem(name))) if suffix(name) == "out" else folded(stem(name))


def sibling(name: str, extension: str, names: Iterable[str]) -> str | None:
    """The file of the same name in the same folder with this extension, in the same case if there is a choice."""
    wanted = folded(stem(name))
    matches = [other for other in names if suffix(other) == extension and folded(stem(other)) == wanted]
    return min(matches, key=lambda other: stem(other) != stem(name), default=None)


def is_clutter(name: str) -> bool:
    """Whether an operating system left the file there."""
    return "__MACOSX/" in name or base_name(name).startswith(("._", "~$")) or base_name(name).lower() in CLUTTER
