"""The default storage, and how a full disk shows itself."""

import errno
import os
import shutil
from pathlib import Path

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage
from django.db import connection

POSTGRESQL_DISK_FULL = "53100"
# A file system keeps its last few blocks to itself, so a full one need not show nil.
FULL_BELOW_BYTES = 2**20


def is_disk_full(error: BaseException | None) -> bool:
    """Whether a file or the database met it. Django's database errors have the driver's as their cause."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cause = error and error.__cause__
    return (
        getattr(cause, "sqlite_errorname", "") == "SQLITE_FULL"
        or getattr(cause, "sqlstate", "") == POSTGRESQL_DISK_FULL
    )


def is_sqlite_disk_full() -> bool:
    return connection.vendor == "sqlite" and shutil.disk_usage(settings.HOME).free < FULL_BELOW_BYTES


class DurableStorage(FileSystemStorage):
    """A saved file is on the disk before any row can name it, and a failed one leaves no stump."""

    def _save(self, name: str, content: "File[bytes]") -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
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
