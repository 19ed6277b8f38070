"""Receives all the files of a form into one temporary file.

So a request holds one descriptor however many files it has, and since that file has no name, a kill leaves nothing.
"""

import io
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler
from django.http.multipartparser import MultiPartParserError


class CutOffError(MultiPartParserError):
    def __init__(self) -> None:
        super().__init__("The upload was cut off, and none of it was kept. Check the connection and send it again.")


class _Spool:
    """Is closed when the last of its parts goes."""

    def __init__(self) -> None:
        self.file = SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE)  # noqa: SIM115

    def __del__(self) -> None:
        with suppress(OSError):  # closing writes what a full disk has refused already
            self.file.close()


class _Part(io.BufferedIOBase):
    def __init__(self, spool: _Spool, start: int, size: int) -> None:
        self._spool, self._start, self._size, self._at = spool, start, size, 0

    def read(self, size: int | None = -1) -> bytes:
        left = max(self._size - self._at, 0)
        self._spool.file.seek(self._start + self._at)
        content = self._spool.file.read(left if size is None or size < 0 else min(size, left))
        self._at += len(content)
        return content

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._at = max(offset + (0, self._at, self._size)[whence], 0)
        return self._at

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        vars(self).pop("_spool", None)
        super().close()


class SpoolingHandler(FileUploadHandler):
    _spool: _Spool | None = None

    def new_file(self, *arguments: Any, **options: Any) -> None:
        super().new_file(*arguments, **options)
        self._spool = self._spool or _Spool()

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        assert self._spool
        self._spool.file.write(raw_data)

    def file_complete(self, file_size: int) -> "UploadedFile[bytes]":
        assert self._spool
        self._spool.file.flush()
        part: Any = _Part(self._spool, self._spool.file.tell() - file_size, file_size)
        return UploadedFile(part, self.file_name, self.content_type, file_size, self.charset)

    def upload_complete(self) -> None:
        self._spool = None

    def upload_interrupted(self) -> None:
        """Django alone would drop the file that never ended, and pass the others on."""
        self._spool = None
        raise CutOffError
