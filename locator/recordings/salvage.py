"""What can still be told of a recording whose samples cannot be read."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.archive import Archive, is_archive
from locator.recordings.formats.comtrade.cff import split_sections
from locator.recordings.formats.comtrade.config import parse_config
from locator.recordings.formats.encoding import decode
from locator.recordings.formats.names import suffix


@dataclass(frozen=True)
class Remains:
    station: str
    device: str
    start_ns: int | None
    declared_samples: int
    analog_names: tuple[str, ...]
    status_names: tuple[str, ...]


def remains_of(files: Mapping[str, bytes], name: str) -> Remains | None:
    """What a COMTRADE configuration says, whether it is loose, in a .cff, or an archive's only one."""
    with suppress(InputError):
        if is_archive(name, data := files[name]):
            archive = Archive(data)
            inside = [member for member in archive if suffix(member) in ("cfg", "cff")]
            return remains_of(archive, inside[0]) if len(inside) == 1 else None
        if suffix(name) in ("cfg", "cff"):
            text = split_sections(data)["cfg"] if suffix(name) == "cff" else data
            limits.check_size(len(text), limits.MOST_HEADER_BYTES)
            config = parse_config(decode(text))
            analog_names = tuple(line.name for line in config.analogs)
            stated = (config.station, config.device, config.clock.start_ns, config.declared_samples)
            return Remains(*stated, analog_names, tuple(config.status_names))
    return None
