"""The default storage, how a full disk shows itself, and the room that is kept for when it does."""

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import connection

POSTGRESQL_DISK_FULL = "53100"
SQLITE_DISK_FULL = ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE")
# A file system keeps its last few blocks to itself, so a full one need not show nil.
LEAST_HEADROOM_BYTES = 2**20
# No file may take a disk's last room, which the database needs for results. A small disk gives up only a share.
MOST_HEADROOM_BYTES = 16 * 2**20
HEADROOM_SHARE = 0.05
RESERVE = "reserve"


def is_disk_full(error: BaseException | None) -> bool:
    """Whether a file or the database met it. Django's database errors have the driver's as their cause."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cause = error and error.__cause__
    return (
        getattr(cause, "sqlite_errorname", "") in SQLITE_DISK_FULL
        or getattr(cause, "sqlstate", "") == POSTGRESQL_DISK_FULL
    )


def names_in(folder: str) -> list[str]:
    """The whole names of the files in a folder of the default storage, which need not exist."""
    try:
        return [f"{folder}/{name}".lstrip("/") for name in default_storage.listdir(folder)[1]]
    except FileNotFoundError:
        return []


def has_room(folder: Path, size_bytes: int = 0) -> bool:
    left_bytes = shutil.disk_usage(folder).free - size_bytes
    return left_bytes >= LEAST_HEADROOM_BYTES and left_bytes >= _headroom_bytes(folder)


def is_sqlite_disk_full() -> bool:
    return connection.vendor == "sqlite" and not has_room(settings.HOME)


def keep_reserve() -> None:
    """Hold some of SQLite's disk in a file, and give it up when another program has filled the rest.

    Without any room SQLite cannot even be opened. The reserve is too small to let uploads in again.
    """
    if connection.vendor != "sqlite":
        return
    reserve = settings.HOME / RESERVE
    with suppress(OSError):
        size_bytes = _headroom_bytes(settings.HOME) // 4
        if shutil.disk_usage(settings.HOME).free < size_bytes:
            reserve.unlink(missing_ok=True)
        elif not reserve.exists() and has_room(settings.HOME, 2 * size_bytes):
            reserve.write_bytes(os.urandom(size_bytes))  # zeros would take no room on a disk that compresses


def _headroom_bytes(folder: Path) -> int:
    return min(max(int(HEADROOM_SHARE * shutil.disk_usage(folder).total), LEAST_HEADROOM_BYTES), MOST_HEADROOM_BYTES)


class DurableStorage(FileSystemStorage):
    """A saved file is on the disk before any row can name it, and a failed one leaves no stump."""

    def _save(self, name: str, content: "File[bytes]") -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        if not has_room(path.parent, content.size):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        try:
            file = path.open("xb")
        except FileExistsError:
            return self._save(self.get_available_name(name), content)
        try:
            with file:
                file.writelines(content.chunks())
                file.flush()
                os.fsync(file.fileno())
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        return name.replace("\\", "/")
