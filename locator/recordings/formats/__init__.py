"""Files in, recordings out. Files are bytes by name, and a name is only ever a label."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from locator.documents.errors import InputError
from locator.recordings.formats import cev, comtrade, eve, limits, matlab, pl4, pqdif, pscad, table
from locator.recordings.formats.archive import Archive, is_archive
from locator.recordings.formats.dates import iso_time
from locator.recordings.formats.names import base_name, family, is_clutter, stem, suffix
from locator.recordings.recording import Channel, Recording

__all__ = ["Found", "Problem", "Scan", "companions", "read", "scan"]

# A file's recordings, each with its name where there are several.
Parts = list[tuple[str | None, Recording]]


class Format(Protocol):
    """A module that reads one format."""

    @property
    def SUFFIXES(self) -> tuple[str, ...]: ...

    def companions(self, name: str, names: Collection[str]) -> tuple[str, ...]: ...

    def read(self, name: str, files: Mapping[str, bytes]) -> Recording: ...


FORMATS: tuple[Format, ...] = (comtrade, cev, eve, pl4, pscad, matlab, table)
SEND = (
    "Send COMTRADE (.cfg with .dat, .cff, .zip, .zic), an SEL event report, PQDIF, ATP .pl4, PSCAD .inf with .out, "
    "MATLAB .mat, or a table."
)
REMEDIES = {
    ("rar", "7z", "gz", "tgz", "tar", "bz2", "xz"): "Unpack it and send the files, or a zip.",
    ("psout", "wfm", "isf", "trc"): "Export it as COMTRADE or .csv from the program that made it.",
}
MOST_LISTED = 20


@dataclass(frozen=True)
class Found:
    file: str
    member: str | None  # its path inside the archive that `file` names, or which of a PQDIF file's waveforms it is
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
                found += [Found(name, part, followers, each) for part, each in _read_bundle(name, followers, files)]
        except InputError as error:
            problems.append(Problem(name, str(error)))
    return Scan(_without_twins(found), tuple(problems))


def read(files: Mapping[str, bytes], file: str, member: str | None = None) -> Recording:
    """The recording in one file, which may be any of its parts. The `InputError` names the file."""
    try:
        if file not in files:
            raise InputError("This file is missing. Add it, or correct its name.")
        if is_archive(file, data := files[file]):
            return _read_member(file, Archive(data), member)
        return _chosen(_read_bundle(*_bundle_of(file, files), files), member)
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


def _read_bundle(name: str, followers: tuple[str, ...], files: Mapping[str, bytes]) -> Parts:
    parts = {each: files[each] for each in (name, *followers)}
    limits.check_size(sum(map(len, parts.values())))
    if not (data := parts[name]):
        raise InputError("The file is empty. Copy it from the recorder again.")
    if pqdif.recognises(data) or suffix(name) in pqdif.SUFFIXES:
        waveforms = [_with_distinct_names(each) for each in pqdif.read_all(data)]
        return [(f"waveform {at}" if len(waveforms) > 1 else None, each) for at, each in enumerate(waveforms, 1)]
    if (reader := _reader_of(name, data)) is not None:
        return [(None, _with_distinct_names(reader.read(name, parts)))]
    if suffix(name) in ("dat", "hdr"):
        raise InputError(f"It cannot be read without {base_name(stem(name))}.cfg, which is missing. Add that file.")
    remedy = next((remedy for suffixes, remedy in REMEDIES.items() if suffix(name) in suffixes), SEND)
    raise InputError(f"It is not a recording in a known format. {remedy}")


def _reader_of(name: str, data: bytes) -> Format | None:
    """Text is often saved under another extension, so its content comes first."""
    named = _format_of(name)
    if named is comtrade or suffix(name) == "hdr":
        return named
    if cev.recognises(data):
        return cev
    if eve.recognises(data):
        return eve
    return comtrade if comtrade.recognises(data) else named


def _chosen(parts: Parts, member: str | None) -> Recording:
    """The only recording, or the one that is named."""
    if len(parts) == 1:
        return parts[0][1]
    if named := [each for name, each in parts if name == member]:
        return named[0]
    starts = {name: each.clock.start_ns for name, each in parts[:MOST_LISTED]}
    listed = ", ".join(repr(name) + (f" of {iso_time(start)[:19]}" if start else "") for name, start in starts.items())
    raise InputError(f"It holds {len(parts)} recordings ({listed}). Name one as its member.")


def _without_twins(found: list[Found]) -> tuple[Found, ...]:
    """One record may come in two forms, such as a .cff beside its .cfg and .dat. The second joins the first."""
    kept: dict[object, list[Found]] = defaultdict(list)
    for each in found:
        recording = each.recording
        alike = kept[family(each.file), recording.clock.start_ns, recording.samples, recording.station]
        at = next((at for at, other in enumerate(alike) if _are_twins(other, each)), None)
        if at is None:
            alike.append(each)
            continue
        first, second = sorted((alike[at], each), key=lambda twin: not twin.recording.header.text)
        files = dict.fromkeys((*first.companions, second.file, *second.companions))
        alike[at] = replace(first, companions=tuple(name for name in files if name != first.file))
    order = {(each.file, each.member): at for at, each in enumerate(found)}
    return tuple(sorted((each for alike in kept.values() for each in alike), key=lambda e: order[e.file, e.member]))


def _are_twins(one: Found, other: Found) -> bool:
    # Copies in one form under two names may be meant as two stations', which is an error to be shown.
    first, second = one.member or one.file, other.member or other.file
    if suffix(first) == suffix(second) and family(first) != family(second):
        return False
    ours, theirs = one.recording.channels, other.recording.channels
    if [each.name for each in ours] != [each.name for each in theirs]:
        return False
    # The two forms may round their samples differently.
    pairs = ((np.nan_to_num(a.values()), np.nan_to_num(b.values())) for a, b in zip(ours, theirs, strict=True))
    return all(np.abs(a - b).max() <= 1e-3 * np.abs(a).max() for a, b in pairs)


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
    bundles = _bundles(archive)
    known = [name for name in bundles if _format_of(name) or suffix(name) in ("dat", *pqdif.SUFFIXES)]
    # A relay's text report is a lesser copy of its other files, and a table may be anything.
    members = [name for name in known if _format_of(name) not in (table, eve)] or known
    found, problems = [], []
    for member in members:
        try:
            for part, each in _read_bundle(member, bundles[member], archive):
                found.append(Found(file, f"{member}/{part}" if part else member, (), each))
        except InputError as error:
            problems.append(Problem(file, f"{member}: {error}"))
    if not members:
        problems.append(Problem(file, f"The archive holds no recording. {SEND}"))
    return Scan(_without_twins(found), tuple(problems))


def _read_member(file: str, archive: Archive, member: str | None) -> Recording:
    if member is not None:
        path, _, part = (member, "", None) if member in archive else member.rpartition("/")
        if path not in archive:
            raise InputError(f"The archive has no member {member!r}. Correct the name.")
        return _chosen(_read_bundle(*_bundle_of(path, archive), archive), part)
    inside = _scan_archive(file, archive)
    if not inside.found:
        raise InputError(inside.problems[0].message)
    recording = _chosen([(each.member, each.recording) for each in inside.found], None)
    # The one that could be read may be the other end's.
    passed_over = tuple(f"Another file in the archive was not read: {each.message}" for each in inside.problems[:3])
    return replace(recording, warnings=recording.warnings + passed_over)
