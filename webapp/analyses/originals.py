"""Reads uploaded bytes back from Django's storage, where they lie under their SHA-256, and holds them to it."""

import hashlib
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

FOLDER = "files"


class DamagedFileError(OSError):
    """A stored file no longer has its SHA-256."""

    def __init__(self, name: str) -> None:
        super().__init__(
            f"The stored copy of {name} is damaged: its SHA-256 is not that of the upload. "
            "Upload the file again, which repairs it, and have the server's disk checked."
        )


class Contents(Mapping[str, bytes]):
    """Files' bytes by name, which can also be read a piece at a time."""

    @abstractmethod
    def opened(self, name: str) -> "AbstractContextManager[File[bytes]]": ...

    @abstractmethod
    def size(self, name: str) -> int: ...


class StoredContents(Contents):
    """Files' bytes by name, given their SHA-256 by name. Each is fetched when first asked for, and once only."""

    def __init__(self, hashes: Mapping[str, str]) -> None:
        self._hashes = hashes
        self._fetched: dict[str, bytes] = {}

    def __getitem__(self, name: str) -> bytes:
        if name not in self._fetched:
            with default_storage.open(storage_name(self._hashes[name])) as file:
                content = file.read()
            if hashlib.sha256(content).hexdigest() != self._hashes[name]:
                raise DamagedFileError(name)
            self._fetched[name] = content
        return self._fetched[name]

    def __contains__(self, name: object) -> bool:
        return name in self._hashes

    def __iter__(self) -> Iterator[str]:
        return iter(self._hashes)

    def __len__(self) -> int:
        return len(self._hashes)

    def opened(self, name: str) -> "File[bytes]":
        return open_checked(self._hashes[name], name)

    def size(self, name: str) -> int:
        return default_storage.size(storage_name(self._hashes[name]))

    def fetched(self) -> dict[str, bytes]:
        """Those that have been asked for, by SHA-256."""
        return {self._hashes[name]: content for name, content in self._fetched.items()}


def storage_name(sha256: str) -> str:
    return f"{FOLDER}/{sha256[:2]}/{sha256}"


def opened(files: Mapping[str, bytes], name: str) -> "AbstractContextManager[File[bytes]]":
    return files.opened(name) if isinstance(files, Contents) else nullcontext(ContentFile(files[name]))


def size_of(files: Mapping[str, bytes], name: str) -> int:
    return files.size(name) if isinstance(files, Contents) else len(files[name])


def sha256_of(file: "File[bytes]") -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    return digest.hexdigest()


def open_checked(sha256: str, name: str) -> "File[bytes]":
    """Raises `DamagedFileError`, with the name that the user knows the file by, before any of it is handed on."""
    file = default_storage.open(storage_name(sha256))
    try:
        if sha256_of(file) != sha256:
            raise DamagedFileError(name)
        file.seek(0)
    except BaseException:
        file.close()
        raise
    return file


def is_sound(sha256: str) -> bool:
    try:
        open_checked(sha256, sha256).close()
    except (DamagedFileError, FileNotFoundError):
        return False
    return True
