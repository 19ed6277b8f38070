"""Files in, recordings out. Files are bytes by name, and a name is only ever a label."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

from locator.documents.errors import InputError
from locator.recordings.formats import cev, comtrade, limits, matlab, pscad, table
from locator.recordings.formats.archive import Archive, is_archive
from locator.recordings.formats.names import base_name, family, is_clutter, stem, suffix
from locator.recordings.recording import Channel, Recording

__all__ = ["Found", "Problem", "Scan", "companions", "read", "scan"]


class Format(Protocol):
    """A module that reads one format."""

    @property
    def SUFFIXES(self) -> tuple[str, ...]: ...

    def companions(self, name: str, names: Collection[str]) -> tuple[str, ...]: ...

    def read(self, name: str, files: Mapping[str, bytes]) -> Recording: ...


FORMATS: tuple[Format, ...] = (comtrade, cev, pscad, matlab, table)
SEND = "Send COMTRADE (.cfg with .dat, .cff, .zip, .zic), SEL .cev, PSCAD .inf with .out, MATLAB .mat, or a table."
REMEDIES = {
    ("rar", "7z", "gz", "tgz", "tar", "bz2", "xz"): "Unpack it and send the files, or a zip.",
    ("xls", "ods"): "Save it as .xlsx or .csv.",
    ("eve",): "Fetch the event from the relay as COMTRADE or .cev.",
    ("pl4", "psout", "pqd", "wfm", "isf", "trc"): "Export it as COMTRADE or .csv from the program that made it.",
}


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
    found: list[Found] = []
    problems: list[Problem] = []
    unpacked_bytes = 0
    for name, followers in _bundles(files).items():
        try:
            if is_archive(name, data := files[name]):
                archive = Archive(data, unpacked_bytes)
                unpacked_bytes = archive.unpacked_bytes
                inside = _scan_archive(name, archive)
                found += inside.found
                problems += inside.problems
            else:
                found.append(Found(name, None, followers, _read_bundle(name, followers, files)))
        except InputError as error:
            problems.append(Problem(name, str(error)))
    return Scan(tuple(found), tuple(problems))


def read(files: Mapping[str, bytes], file: str, member: str | None = None) -> Recording:
    """The recording in one file, which may be any of its parts. The `InputError` names the file."""
    try:
        if file not in files:
            raise InputError("This file is missing. Add it, or correct its name.")
        if is_archive(file, data := files[file]):
            return _read_member(file, Archive(data), member)
        return _read_bundle(*_bundle_of(file, files), files)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    """The other files among `names` that belong to the same recording as this one."""
    leader, followers = _bundle_of(name, names)
    return tuple(each for each in (leader, *followers) if each != name)


def _format_of(name: str) -> Format | None:
    return next((each for each in FORMATS if suffix(name) in each.SUFFIXES), None)


def _bundles(names: Collection[str]) -> dict[str, tuple[str, ...]]:
    """Each file that leads a recording, such as a .cfg, with those that follow it, such as its .dat."""
    families = defaultdict(list)
    for name in names:
        families[family(name)].append(name)
    bundles = {
        name: reader.companions(name, families[family(name)]) if (reader := _format_of(name)) else ()
        for name in names
        if not is_clutter(name)
    }
    following = {follower for followers in bundles.values() for follower in followers}
    return {name: followers for name, followers in bundles.items() if name not in following}


def _bundle_of(name: str, names: Collection[str]) -> tuple[str, tuple[str, ...]]:
    bundles = _bundles([other for other in names if family(other) == family(name)])
    return next((bundle for bundle in bundles.items() if name == bundle[0] or name in bundle[1]), (name, ()))


def _read_bundle(name: str, followers: tuple[str, ...], files: Mapping[str, bytes]) -> Recording:
    parts = {each: files[each] for each in (name, *followers)}
    limits.check_size(sum(map(len, parts.values())))
    if not parts[name]:
        raise InputError("The file is empty. Copy it from the recorder again.")
    reader = cev if cev.recognises(parts[name]) else _format_of(name)
    if reader is not None:
        return _with_distinct_names(reader.read(name, parts))
    if suffix(name) in ("dat", "hdr"):
        raise InputError(f"It cannot be read without {base_name(stem(name))}.cfg, which is missing. Add that file.")
    remedy = next((remedy for suffixes, remedy in REMEDIES.items() if suffix(name) in suffixes), SEND)
    raise InputError(f"It is not a recording in a known format. {remedy}")


def _with_distinct_names(recording: Recording) -> Recording:
    """Roles are given by name, so a name that comes again gets its channel's number."""
    channels: dict[str, Channel] = {}
    for number, channel in enumerate(recording.channels, 1):
        name = channel.name or f"Channel {number}"
        while name in channels:
            name = f"{name} #{number}"
        channels[name] = replace(channel, name=name)
    return replace(recording, channels=tuple(channels.values()))


def _scan_archive(file: str, archive: Archive) -> Scan:
    """Reports, logs and pictures that were zipped along with a recorder's own files are passed over."""
    bundles = {name: rest for name, rest in _bundles(archive).items() if _format_of(name) or suffix(name) == "dat"}
    bundles = {name: rest for name, rest in bundles.items() if _format_of(name) is not table} or bundles
    found, problems = [], []
    for member, followers in bundles.items():
        try:
            found.append(Found(file, member, (), _read_bundle(member, followers, archive)))
        except InputError as error:
            problems.append(Problem(file, f"{member}: {error}"))
    return Scan(
        tuple(found), tuple(problems) if bundles else (Problem(file, f"The archive holds no recording. {SEND}"),)
    )


def _read_member(file: str, archive: Archive, member: str | None) -> Recording:
    if member is not None:
        if member not in archive:
            raise InputError(f"The archive has no member {member!r}. Correct the name.")
        return _read_bundle(*_bundle_of(member, archive), archive)
    inside = _scan_archive(file, archive)
    if len(inside.found) > 1:
        listed = ", ".join(repr(each.member) for each in inside.found[:6])
        raise InputError(f"The archive holds {len(inside.found)} recordings ({listed}). Name one as its member.")
    if not inside.found:
        raise InputError(inside.problems[0].message)
    # The one that could be read may be the other end's.
    passed_over = tuple(f"Another file in the archive was not read: {each.message}" for each in inside.problems[:3])
    return replace(inside.found[0].recording, warnings=inside.found[0].recording.warnings + passed_over)
