"""Recordings from this machine's disk, for the command line and notebooks. Uploads never come this way."""

from collections.abc import Iterable
from pathlib import Path

from locator.documents.errors import InputError
from locator.recordings.formats import companions, limits
from locator.recordings.formats.names import base_name, folded


def read_file(path: Path, most_bytes: int = limits.MOST_UNPACKED_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise InputError(
                "This is a folder; name a file in it." if path.is_dir() else "No such file. Check the path."
            )
        limits.check_size(path.stat().st_size, most_bytes)
        return path.read_bytes()
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: It cannot be opened. Check the path and your right to read it.") from error


def load_files(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    """The named files with their companions, such as a .cfg's .dat. Names are relative to the folder."""
    files = {}
    for name in dict.fromkeys(names):
        path = folder / name.replace("\\", "/")
        beside = _listing(path.parent)
        # A document written on Windows need not match the case of the file's name.
        if path.name not in beside:
            path = next((path.parent / each for each in beside if folded(each) == folded(path.name)), path)
        files[name] = read_file(path)
        prefix = name.removesuffix(base_name(name))
        for companion in companions(path.name, beside):
            files[prefix + companion] = read_file(path.parent / companion)
    return files


def _listing(folder: Path) -> list[str]:
    try:
        return sorted(each.name for each in folder.iterdir())
    except (OSError, ValueError):
        return []
