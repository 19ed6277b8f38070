"""Uploaded bytes in Django's storage, under their SHA-256."""

import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError, transaction
from django.db.models import ProtectedError

from webapp.analyses import jobs
from webapp.analyses.models import Analysis, State
from webapp.analyses.originals import is_sound, opened, sha256_of, size_of, storage_name
from webapp.events.models import StoredFile
from webapp.storage import is_disk_full, names_in

# Holds a note for each upload under way, which lists the new files that it is writing.
UNFINISHED = "unfinished"


class StorageError(Exception):
    """The server could not keep an upload. The message gives the cause and the remedy."""

    def __init__(self, cause: Exception) -> None:
        reason = getattr(cause, "strerror", None) or str(cause).partition("\n")[0]
        remedy = "Its disk is full: free some space" if is_disk_full(cause) else "Have its administrator mend that"
        super().__init__(
            f"The server could not store the upload ({reason}), and kept none of it. {remedy}, then send it again."
        )


def digests(files: Mapping[str, bytes]) -> dict[str, str]:
    hashes = {}
    for name in files:
        with opened(files, name) as file:
            hashes[name] = sha256_of(file)
    return hashes


@contextmanager
def storing(files: Mapping[str, bytes], hashes: Mapping[str, str] | None = None) -> Iterator[None]:
    """A transaction that first stores `files`, or repairs them. If it fails, no new bytes stay behind.

    `hashes` gives each one's SHA-256, unless that is its name. A file's row is inserted before its bytes are written,
    so a second upload of that file, or a sweep, waits for the first.
    """
    names = {hashes[name] if hashes else name: name for name in files}
    created: list[str] = []
    note = ""
    try:
        with transaction.atomic():
            # One order for all, or two uploads could each wait for the other's row.
            for sha256 in sorted(names):
                size = size_of(files, names[sha256])
                if StoredFile.objects.select_for_update().get_or_create(pk=sha256, defaults={"size": size})[1]:
                    created.append(sha256)
            if created:
                note = default_storage.save(f"{UNFINISHED}/{uuid.uuid4()}", ContentFile("\n".join(created).encode()))
                transaction.on_commit(partial(default_storage.delete, note), robust=True)
            written = [sha256 for sha256, name in names.items() if _write(sha256, files, name)]
            _retry_with(set(written) - set(created))
            yield
    except Exception as error:
        with suppress(OSError, OperationalError):  # then the note stays, for the sweep
            discard_unrecorded(created)
            if note:
                default_storage.delete(note)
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


def sweep_unfinished() -> None:
    """Delete what killed uploads left.

    Only files that a note lists are touched. Were every file without a row, a server started on a wrong or a new
    database would empty its storage.
    """
    for note in names_in(UNFINISHED):
        with suppress(FileNotFoundError), default_storage.open(note) as file:
            discard_unrecorded(line for line in file.read().decode(errors="replace").split() if _is_sha256(line))
        default_storage.delete(note)


def discard_unrecorded(hashes: Iterable[str]) -> None:
    """Delete those of these files that have no row. Each row is claimed first, since an upload may own it by now."""
    for sha256 in hashes:
        with transaction.atomic():
            _, unowned = StoredFile.objects.get_or_create(pk=sha256, defaults={"size": 0})
            if unowned:
                default_storage.delete(storage_name(sha256))
            transaction.set_rollback(True)


def _is_sha256(text: str) -> bool:
    return len(text) == 64 and text.isalnum()


def _write(sha256: str, files: Mapping[str, bytes], name: str) -> bool:
    """Says whether the file was missing or damaged."""
    if is_sound(sha256):
        return False
    default_storage.delete(storage_name(sha256))
    with opened(files, name) as file:
        default_storage.save(storage_name(sha256), file)
    return True


def _retry_with(repaired: set[str]) -> None:
    for analysis in Analysis.objects.filter(state=State.FAILED, event__files__stored__in=repaired):
        jobs.retry(analysis)
