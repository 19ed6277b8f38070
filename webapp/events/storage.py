"""Uploaded bytes in Django's storage, under their SHA-256."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError, transaction
from django.db.models import ProtectedError

from webapp.analyses.originals import storage_name
from webapp.events.models import StoredFile


class StorageError(Exception):
    """The server could not keep an upload. The message gives the cause and the remedy."""

    def __init__(self, cause: Exception) -> None:
        reason = getattr(cause, "strerror", None) or str(cause).partition("\n")[0]
        super().__init__(
            f"The server could not store the upload ({reason}), and kept none of it. "
            "If its disk is full, free some space. Then send the files again."
        )


def digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


@contextmanager
def storing(contents: Mapping[str, bytes]) -> Iterator[None]:
    """A transaction that first stores `contents`, given by SHA-256. If it fails, no new bytes stay behind.

    A file's row is inserted before its bytes are written, so a second upload of that file waits for the first.
    """
    created: list[str] = []
    try:
        with transaction.atomic():
            # One order for all, or two uploads could each wait for the other's row.
            for sha256, content in sorted(contents.items()):
                _, is_new = StoredFile.objects.select_for_update().get_or_create(
                    pk=sha256, defaults={"size": len(content)}
                )
                if is_new:
                    created.append(sha256)
                _write(storage_name(sha256), content)
            yield
    except Exception as error:
        _discard_unrecorded(created)
        if isinstance(error, OSError | OperationalError):
            raise StorageError(error) from error
        raise


def release(hashes: Iterable[str]) -> None:
    """Delete those of these files that nothing uses any more."""
    with transaction.atomic():
        for stored in StoredFile.objects.select_for_update().filter(pk__in=set(hashes)).order_by("pk"):
            with suppress(ProtectedError):  # every row that needs the bytes protects them
                name = storage_name(stored.pk)
                stored.delete()
                default_storage.delete(name)


def _write(name: str, content: bytes) -> None:
    if default_storage.exists(name):
        if default_storage.size(name) == len(content):
            return
        default_storage.delete(name)  # cut short by a crash
    default_storage.save(name, ContentFile(content))


def _discard_unrecorded(hashes: list[str]) -> None:
    """Delete the bytes of a failed upload. Each row is claimed again, since another upload may own it by now."""
    for sha256 in hashes:
        with suppress(OSError, OperationalError), transaction.atomic():
            _, unowned = StoredFile.objects.get_or_create(pk=sha256, defaults={"size": 0})
            if unowned:
                default_storage.delete(storage_name(sha256))
            transaction.set_rollback(True)
