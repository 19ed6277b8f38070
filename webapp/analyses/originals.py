"""Reads uploaded bytes back from Django's storage, where they lie under their SHA-256."""

from collections.abc import Iterator, Mapping

from django.core.files.storage import default_storage


def storage_name(sha256: str) -> str:
    return f"files/{sha256[:2]}/{sha256}"


class StoredContents(Mapping[str, bytes]):
    """Files' bytes by name, given their SHA-256 by name. Each is fetched when first asked for, and once only."""

    def __init__(self, hashes: Mapping[str, str]) -> None:
        self._hashes = hashes
        self._fetched: dict[str, bytes] = {}

    def __getitem__(self, name: str) -> bytes:
        if name not in self._fetched:
            with default_storage.open(storage_name(self._hashes[name])) as file:
                self._fetched[name] = file.read()
        return self._fetched[name]

    def __contains__(self, name: object) -> bool:
        return name in self._hashes

    def __iter__(self) -> Iterator[str]:
        return iter(self._hashes)

    def __len__(self) -> int:
        return len(self._hashes)
