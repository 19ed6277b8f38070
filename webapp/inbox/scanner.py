"""Finds the inbox's finished files by listing it, since a network share sends no change notices. It only ever reads."""

import hashlib
import os
import stat
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from locator.recordings import companions, family, is_clutter

# A file is finished once two listings this far apart show the same size and time.
SETTLE_S = 3.0
# A file that is overwritten leaves its folder's time alone. So each look also spends this long on unchanged folders.
SPARE_LISTING_S = 0.2
RETRY_S = 10.0
DEEPEST = 20

Parts = tuple[str, ...]


class Stamp(NamedTuple):
    size: int
    modified_ns: int


@dataclass(frozen=True)
class Bundle:
    """One recording's files, or one file that belongs with no other."""

    folder: Parts
    stamps: dict[str, Stamp]

    @property
    def path(self) -> str:
        return readable("/".join((*self.folder, min(self.stamps, key=str.casefold))))

    @property
    def keys(self) -> dict[str, Stamp]:
        return {key_of(self.folder, name): self.stamps[name] for name in sorted(self.stamps, key=str.casefold)}


class StillChangingError(Exception):
    """A file is no longer as it was listed."""


@dataclass
class _Listing:
    modified_ns: int
    at_s: float
    files: dict[str, Stamp] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)
    obstacles: dict[str, str] = field(default_factory=dict)
    new_since_s: dict[str, float] = field(default_factory=dict)  # of the files that are not taken yet

    @cached_property
    def families(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in self.files:
            found[family(name)].append(name)
        return found

    def is_settled(self, name: str) -> bool:
        return name not in self.new_since_s or self.at_s - self.new_since_s[name] >= SETTLE_S


def key_of(folder: Parts, name: str) -> str:
    """Stands for a path, which may be too long for an index, or in no encoding at all."""
    return hashlib.sha256(os.fsencode("/".join((*folder, name)))).hexdigest()[:32]


def readable(path: str) -> str:
    text = os.fsencode(path).decode(errors="replace")
    return "".join(each if each.isprintable() or each == "\xa0" else "\ufffd" for each in text)


class Scanner:
    def __init__(self, root: Path, taken: Mapping[str, Stamp]) -> None:
        self.root, self._taken = root, dict(taken)
        self._listings: dict[Parts, _Listing] = {}
        self._unlisted: dict[Parts, str] = {}
        self._real_root = root

    @property
    def file_count(self) -> int:
        return sum(len(listing.files) for listing in self._listings.values())

    @property
    def obstacles(self) -> dict[str, str]:
        """What cannot be looked at, by its path, with the cause and the remedy. The inbox's own path is empty."""
        found = {(*at, name): why for at, each in self._listings.items() for name, why in each.obstacles.items()}
        return {readable("/".join(parts)): why for parts, why in (self._unlisted | found).items()}

    @property
    def has_listed_all(self) -> bool:
        return not self._unlisted

    def present_keys(self) -> set[str]:
        return {key_of(folder, name) for folder, listing in self._listings.items() for name in listing.files}

    def look(self, now_s: float) -> None:
        """List each folder that has changed or holds growing files, and then those that were listed longest ago."""
        earlier, self._listings, self._unlisted = self._listings, {}, {}
        self._real_root = Path(os.path.realpath(self.root))
        self._walk((), (), earlier, now_s)
        until = time.monotonic() + SPARE_LISTING_S
        for folder, listing in sorted(self._listings.items(), key=lambda item: item[1].at_s):
            if listing.at_s >= now_s or time.monotonic() > until:
                break
            with suppress(OSError):
                self._listings[folder] = self._list(folder, listing.modified_ns, listing, now_s)
        top = self._listings.get(())
        if top and self._taken and not (top.files or top.folders or top.obstacles):
            self._unlisted[()] = "The inbox is empty, though it has held files. If it is a share, check its mount."

    def finished(self) -> Iterator[Bundle]:
        """The latest first, so that a fresh fault does not wait behind an archive."""
        waiting = [
            (since_s, listing.files[name].modified_ns, folder, name)
            for folder, listing in self._listings.items()
            for name, since_s in listing.new_since_s.items()
        ]
        for *_, folder, name in sorted(waiting, reverse=True):
            listing = self._listings[folder]
            if name in listing.new_since_s and listing.is_settled(name):
                names = (name, *companions(name, listing.families[family(name)]))
                if all(map(listing.is_settled, names)):
                    yield Bundle(folder, {each: listing.files[each] for each in names})

    def read(self, bundle: Bundle) -> dict[str, bytes]:
        return {name: self._read(bundle.folder, name, stamp) for name, stamp in bundle.stamps.items()}

    def mark_taken(self, bundle: Bundle) -> None:
        self._taken |= bundle.keys
        for name in bundle.stamps:
            self._listings[bundle.folder].new_since_s.pop(name, None)
            self._listings[bundle.folder].obstacles.pop(name, None)

    def put_off(self, bundle: Bundle, why: str = "") -> None:
        """Offer it again later. With a cause, it is an obstacle meanwhile."""
        listing = self._listings[bundle.folder]
        listing.new_since_s |= dict.fromkeys(bundle.stamps, listing.at_s + RETRY_S * bool(why))
        if why:
            listing.obstacles[min(bundle.stamps, key=str.casefold)] = why

    def forget(self, keys: set[str]) -> None:
        """These files have gone, and are new if they come back."""
        for key in keys:
            self._taken.pop(key, None)

    def _walk(self, folder: Parts, above: tuple[Path, ...], earlier: Mapping[Parts, _Listing], now_s: float) -> None:
        try:
            path = self._inside(folder)
            if path in above or len(folder) > DEEPEST:
                self._unlisted[folder] = "It leads back into itself or lies too deep, so it is passed over. Remove it."
                return
            modified_ns, listing = path.stat().st_mtime_ns, earlier.get(folder)
            if not (
                listing and listing.modified_ns == modified_ns and all(map(listing.is_settled, listing.new_since_s))
            ):
                listing = self._list(folder, modified_ns, listing, now_s)
        except OSError as error:
            what = "This folder" if folder else f"The inbox {readable(str(self.root))}"
            remedy = "Check that it is there and that Faultline may read it. The watch then goes on by itself."
            self._unlisted[folder] = (
                str(error) if error.errno is None else f"{what} cannot be listed ({error.strerror}). {remedy}"
            )
            return
        self._listings[folder] = listing
        for name in listing.folders:
            self._walk((*folder, name), (*above, path), earlier, now_s)

    def _list(self, folder: Parts, modified_ns: int, earlier: _Listing | None, now_s: float) -> _Listing:
        listing, earlier = _Listing(modified_ns, now_s), earlier or _Listing(0, now_s)
        with os.scandir(self._inside(folder)) as entries:
            for entry in entries:
                # Copying programs and file servers keep their own affairs under a leading dot.
                if not (entry.name.startswith(".") or is_clutter(entry.name)):
                    self._note(folder, entry, listing)
        for name, stamp in listing.files.items():
            if earlier.files.get(name) != stamp:
                if self._taken.get(key_of(folder, name)) != stamp:
                    listing.new_since_s[name] = now_s
            elif name in earlier.new_since_s:
                listing.new_since_s[name] = earlier.new_since_s[name]
                if name in earlier.obstacles:
                    listing.obstacles[name] = earlier.obstacles[name]
        return listing

    def _note(self, folder: Parts, entry: os.DirEntry[str], listing: _Listing) -> None:
        try:
            if entry.is_symlink():
                self._inside((*folder, entry.name))
            status = entry.stat()
        except OSError as error:
            if error.errno is None:
                listing.obstacles[entry.name] = str(error)
            elif os.path.lexists(entry.path):  # else it was renamed just now
                listing.obstacles[entry.name] = f"It cannot be looked at ({error.strerror}). Mend it, or remove it."
            return
        if stat.S_ISDIR(status.st_mode):
            listing.folders.append(entry.name)
        elif stat.S_ISREG(status.st_mode):
            listing.files[entry.name] = Stamp(status.st_size, status.st_mtime_ns)
        else:
            listing.obstacles[entry.name] = "It is neither a file nor a folder, so it is passed over. Remove it."

    def _inside(self, parts: Parts) -> Path:
        path = Path(os.path.realpath(self.root.joinpath(*parts)))
        if not path.is_relative_to(self._real_root):
            raise OSError(
                "It is a link that leads out of the inbox, and is not followed. Put the files themselves here."
            )
        return path

    def _read(self, folder: Parts, name: str, stamp: Stamp) -> bytes:
        # Since it was listed, the file may have been swapped for a link or a pipe.
        flags = sum(getattr(os, flag, 0) for flag in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY"))
        with os.fdopen(os.open(self._inside((*folder, name)), os.O_RDONLY | flags), "rb") as file:
            before = os.fstat(file.fileno())
            content = file.read(stamp.size + 1) if stat.S_ISREG(before.st_mode) else None
            if content is None or len(content) != stamp.size or os.fstat(file.fileno()).st_mtime != before.st_mtime:
                raise StillChangingError
        return content
