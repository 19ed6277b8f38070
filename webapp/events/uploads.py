"""From a request's files to bytes under names that keep each recording's files together, and the ends apart."""

import itertools
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import PurePosixPath

from django.core.files.uploadedfile import UploadedFile

from locator.documents import InputError
from webapp.analyses.originals import Contents
from webapp.events.models import LONGEST_FILE_NAME
from webapp.events.storage import digests

MOST_FILES = 500
MOST_BYTES = 10**9
# Leaves room for the numbered folder that tells two ends' files apart.
LONGEST_NAME = LONGEST_FILE_NAME - 10
PARTNER_SUFFIX = {".cfg": ".dat", ".dat": ".cfg"}


class Uploads(Contents):
    """A request's files by name. They stay on the disk, and are read each time that they are asked for."""

    def __init__(self, files: dict[str, "UploadedFile[bytes]"]) -> None:
        self._files = files

    def __getitem__(self, name: str) -> bytes:
        self._files[name].seek(0)
        return bytes(self._files[name].read())

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def opened(self, name: str) -> "nullcontext[UploadedFile[bytes]]":
        self._files[name].seek(0)
        return nullcontext(self._files[name])

    def size(self, name: str) -> int:
        return self._files[name].size or 0

    def take(self, name: str) -> "UploadedFile[bytes]":
        self._files[name].seek(0)
        return self._files.pop(name)


def read_uploads(uploads: Iterable["UploadedFile[bytes]"], paths: Sequence[str] = ()) -> Uploads:
    """The files' bytes by name. `paths` gives their names with folders, which Django strips from an upload."""
    uploads = list(uploads)
    check_limits(len(uploads), sum(upload.size or 0 for upload in uploads))
    if len(paths) != len(uploads):
        paths = [upload.name or "" for upload in uploads]
    # The second file of a name belongs with the other second files: the far end, sent under the same names.
    batches: dict[int, dict[str, UploadedFile[bytes]]] = {}
    occurrences: Counter[str] = Counter()
    for path, upload in zip(paths, uploads, strict=True):
        name = _clean_name(path)
        occurrences[name.casefold()] += 1
        batches.setdefault(occurrences[name.casefold()], {})[name] = upload
    files = batches.pop(1, {})
    for batch in batches.values():
        names = place(digests(Uploads(batch)), digests(Uploads(files)))
        files |= {new: batch[old] for old, new in names.items()}
    return Uploads(files)


def check_limits(count: int, size: int) -> None:
    if count > MOST_FILES:
        raise InputError(f"That makes {count} files, and an event takes {MOST_FILES}. Send only this event's files.")
    if size > MOST_BYTES:
        raise InputError(
            f"That makes {size / 1e9:.2f} GB, and an event takes {MOST_BYTES / 1e9:g} GB. "
            "Send only this event's files, or export a shorter stretch."
        )


def place(new: Mapping[str, str], present: Mapping[str, str]) -> dict[str, str]:
    """The name that each new file gets among those present; both map names to SHA-256.

    If any name is taken by other bytes, the whole batch moves into a numbered folder. Files already there are left out.
    """
    taken = {name.casefold(): sha256 for name, sha256 in present.items()}
    folders = itertools.chain([""], (f"{number}/" for number in itertools.count(2)))
    folder = next(
        folder
        for folder in folders
        if all(taken.get((folder + name).casefold(), sha256) == sha256 for name, sha256 in new.items())
    )
    return {
        name: _beside_its_partner(name, new, present) or folder + name
        for name in new
        if (folder + name).casefold() not in taken
    }


def _beside_its_partner(name: str, new: Mapping[str, str], present: Mapping[str, str]) -> str | None:
    """A .dat sent by itself joins the one .cfg that lacks it, whatever its folder, and the other way round."""
    path = PurePosixPath(name.casefold())
    if path.suffix not in PARTNER_SUFFIX or "/" in name:
        return None
    partner = path.stem + PARTNER_SUFFIX[path.suffix]
    if partner in map(str.casefold, new):
        return None
    taken = set(map(str.casefold, present))
    places = [PurePosixPath(other) for other in present if PurePosixPath(other).name.casefold() == partner]
    free = [str(other.with_name(name)) for other in places if str(other.with_name(name)).casefold() not in taken]
    return free[0] if len(free) == 1 else None


def _clean_name(path: str) -> str:
    printable = "".join(c for c in unicodedata.normalize("NFC", path) if unicodedata.category(c) not in ("Cc", "Cs"))
    parts = (part.strip() for part in printable.replace("\\", "/").split("/"))
    name = "/".join(part for part in parts if part not in ("", ".", "..")) or "unnamed"
    if len(name) > LONGEST_NAME:
        raise InputError(f"The name of {name[:60]}… is longer than {LONGEST_NAME} characters. Shorten it.")
    return name
