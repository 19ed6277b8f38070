"""The files inside a zip, unpacked in memory and only when asked for. No name in it reaches the file system."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.encoding import decode
from locator.recordings.formats.names import is_clutter, suffix

ARCHIVE_SUFFIXES = ("zip", "zic")
OFFICE_SUFFIXES = ("xlsx", "xlsm", "xlsb", "xls", "docx", "pptx", "ods", "odt", "kmz")
ENCRYPTED_FLAG, UTF8_FLAG = 0x1, 0x800
# Below this size a member is harmless however well it packs.
HARMLESS_BYTES = 32 * 2**20
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError)
DAMAGED = "The archive is damaged or cut short. Copy it from the recorder again."


def is_archive(name: str, data: bytes) -> bool:
    return suffix(name) in ARCHIVE_SUFFIXES or (data.startswith(b"PK\x03\x04") and suffix(name) not in OFFICE_SUFFIXES)


class Archive(Mapping[str, bytes]):
    """Members by path. Those of an inner archive stand under its name, as in a folder."""

    def __init__(self, data: bytes, already_unpacked_bytes: int = 0) -> None:
        self._members: dict[str, tuple[zipfile.ZipFile, zipfile.ZipInfo]] = {}
        self.unpacked_bytes = already_unpacked_bytes
        self._list(data, "", level=1)
        # Many members may each be harmless, and a bomb together.
        check_packing(self.unpacked_bytes - already_unpacked_bytes, len(data))

    def __getitem__(self, name: str) -> bytes:
        return _unpack(*self._members[name])

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def _list(self, data: bytes, prefix: str, level: int) -> None:
        if level > limits.MOST_ARCHIVE_LEVELS:
            raise InputError(
                f"It holds archives nested more than {limits.MOST_ARCHIVE_LEVELS} deep. Unpack it and send the files."
            )
        # Each entry of the directory starts with this mark, so they can be counted before any is parsed.
        limits.check_count(len(self) + data.count(b"PK\x01\x02"), limits.MOST_ARCHIVE_MEMBERS, "members")
        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
        except ZIP_ERRORS as error:
            raise InputError(DAMAGED) from error
        self.unpacked_bytes += sum(member.file_size for member in archive.infolist())
        limits.check_size(self.unpacked_bytes)
        for member in archive.infolist():
            name = prefix + _name(member)
            if name.endswith("/") or is_clutter(name):
                continue
            _check(member)
            if name in self._members:
                raise InputError(f"It holds two files named {name!r}. Put each end's files in a folder of its own.")
            if suffix(name) in ARCHIVE_SUFFIXES:
                self._list(_unpack(archive, member), f"{name}/", level + 1)
            else:
                self._members[name] = (archive, member)


def _name(member: zipfile.ZipInfo) -> str:
    """Without the UTF-8 flag a name is in the code page of the machine that packed it."""
    if member.flag_bits & UTF8_FLAG:
        return member.filename.replace("\\", "/")
    try:
        return decode(member.filename.encode("cp437")).replace("\\", "/")
    except UnicodeEncodeError:
        return member.filename.replace("\\", "/")


def _check(member: zipfile.ZipInfo) -> None:
    if member.flag_bits & ENCRYPTED_FLAG:
        raise InputError("The archive has a password. Unpack it and send the files.")
    # The other methods cannot be stopped at the declared size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("The archive is packed by an unusual method. Unpack it and send the files, or a plain zip.")
    check_packing(member.file_size, member.compress_size)


def check_packing(unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > max(HARMLESS_BYTES, limits.MOST_PACKING_RATIO * packed_bytes):
        raise InputError(
            f"It would unpack to over {limits.MOST_PACKING_RATIO} times its size, which no recording does. "
            "Check that it is the right file."
        )


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size)
    except ZIP_ERRORS as error:
        raise InputError(DAMAGED) from error
