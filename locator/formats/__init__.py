"""Files in, recordings out. Files are bytes by name, and a name is only ever a label."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

from locator.errors import InputError
from locator.formats import comtrade
from locator.formats.archive import Archive, is_archive
from locator.formats.names import base_name, folded, is_clutter, stem, suffix
from locator.recording import Channel, Recording

__all__ = ["Found", "Problem", "Scan", "companions", "read", "scan"]


class Format(Protocol):
    """A module that reads one format."""

    @property
    def SUFFIXES(self) -> tuple[str, ...]: ...

    def companions(self, name: str, names: Collection[str]) -> tuple[str, ...]: ...

    def read(self, name: str, files: Mapping[str, bytes]) -> Recording: ...


FORMATS: tuple[Format, ...] = (comtrade,)
KNOWN = "COMTRADE (.cfg with .dat, .cff, .zip, .zic), SEL .cev, PSCAD .inf with .out, MATLAB .mat, or a table"


@dataclass(frozen=True)
class Found:
    file: str
    member: str | None  # its path inside the archive that `file` names
    companions: tuple[str, ...]  # the other files that it is read from
    recording: Recording


@dataclass(frozen=True)
class Problem:
    file: str
    message: str  # the cause and the remedy, without the file's name


@dataclass(frozen=True)
class Scan:
    found: tuple[Found, ...]
    problems: tuple[Problem, ...]


def scan(files: Mapping[str, bytes]) -> Scan:
    """Every recording among the files, and a problem for each file that gives none."""
    outcomes: list[Found | Problem] = []
    for name in _leading(files):
        try:
            if is_archive(name, files[name]):
                outcomes += _scan_archive(name, Archive(files[name]))
            else:
                outcomes.append(Found(name, None, companions(name, files), _read_one(name, files)))
        except InputError as error:
            outcomes.append(Problem(name, str(error)))
    return Scan(
        tuple(each for each in outcomes if isinstance(each, Found)),
        tuple(each for each in outcomes if isinstance(each, Problem)),
    )


def read(files: Mapping[str, bytes], file: str, member: str | None = None) -> Recording:
    """The recording in one file, which may be any of its parts. The `InputError` names the file."""
    try:
        if file not in files:
            raise InputError("This file is missing. Add it, or correct its name.")
        if is_archive(file, files[file]):
            return _read_member(file, Archive(files[file]), member)
        return _read_one(_leader_of(file, files), files)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    """The other files among `names` that belong to the same recording as this one."""
    leader = _leader_of(name, names)
    return tuple(each for each in (leader, *_followers(leader, names)) if each != name)


def _format_of(name: str) -> Format | None:
    return next((each for each in FORMATS if suffix(name) in each.SUFFIXES), None)


def _followers(name: str, names: Collection[str]) -> tuple[str, ...]:
    reader = _format_of(name)
    return reader.companions(name, names) if reader else ()


def _leader_of(name: str, names: Collection[str]) -> str:
    """The file that describes this one, such as a .dat's .cfg, or else the file itself."""
    kin = [other for other in names if folded(name).startswith(folded(stem(other)))]
    return next((other for other in kin if name in _followers(other, kin)), name)


def _leading(names: Collection[str]) -> list[str]:
    """The files that are not part of another's recording."""
    followers = {follower for name in names for follower in _followers(name, names)}
    return [name for name in names if name not in followers and not is_clutter(name)]


def _read_one(name: str, files: Mapping[str, bytes]) -> Recording:
    reader = _format_of(name)
    if reader is None:
        if suffix(name) in ("dat", "hdr", "inf"):
            raise InputError(f"It cannot be read without {base_name(stem(name))}.cfg, which is missing. Add that file.")
        raise InputError(f"It is not a recording in a known format. Send {KNOWN}.")
    return _with_distinct_names(reader.read(name, files))


def _with_distinct_names(recording: Recording) -> Recording:
    """Roles are given by name, so a name that comes again gets its channel's number."""
    channels: dict[str, Channel] = {}
    for number, channel in enumerate(recording.channels, 1):
        name = channel.name
        while name in channels:
            name = f"{name} #{number}"
        channels[name] = replace(channel, name=name)
    return replace(recording, channels=tuple(channels.values()))


def _scan_archive(file: str, archive: Archive) -> Iterator[Found | Problem]:
    """Reports and pictures that were zipped along with the recordings are passed over."""
    members = [name for name in _leading(archive) if _format_of(name) or suffix(name) == "dat"]
    if not members:
        yield Problem(file, f"The archive holds no recording. Send {KNOWN}.")
    for member in members:
        try:
            yield Found(file, member, (), _read_one(member, archive))
        except InputError as error:
            yield Problem(file, f"{member}: {error}")


def _read_member(file: str, archive: Archive, member: str | None) -> Recording:
    if member is not None:
        if member not in archive:
            raise InputError(f"The archive has no member {member!r}. Correct the name.")
        return _read_one(_leader_of(member, archive), archive)
    outcomes = list(_scan_archive(file, archive))
    found = [each for each in outcomes if isinstance(each, Found)]
    if len(found) > 1:
        listed = ", ".join(repr(each.member) for each in found[:6])
        raise InputError(f"The archive holds {len(found)} recordings ({listed}). Name one as its member.")
    if not found:
        raise InputError(next(each.message for each in outcomes if isinstance(each, Problem)))
    return found[0].recording
