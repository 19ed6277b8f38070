"""PSCAD output: an .inf that names the channels, and numbered .out files of ten channels each after the time."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.columns import Column, recording_of
from locator.recordings.formats.names import base_name, folded, sibling, stem
from locator.recordings.formats.numbers import BLOCK_BYTES, narrow, read_rows
from locator.recordings.formats.text import decode, delimiter_of, lines_of, number_or_none
from locator.recordings.recording import Numbers, Recording

SUFFIXES = ("inf",)
CHANNELS_PER_FILE = 10
SNIFFED_BYTES = 4096


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    index = sibling(name, "infx", names)
    return tuple(sorted(other for other in names if _part_number(name, other) or other == index))


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    limits.check_size(len(files[name]), limits.MOST_HEADER_BYTES)
    described = _descriptions(decode(files[name]))
    title = base_name(stem(name))
    if not described:
        raise InputError(f"It lists no PSCAD channels. If it belongs to a COMTRADE record, add {title}.cfg and .dat.")
    limits.check_count(len(described), limits.MOST_ANALOG_CHANNELS, "channels")
    parts = {number: _rows(files[other]) for other in files if (number := _part_number(name, other))}
    if not parts:
        raise InputError(f"Its samples are in {title}_01.out and the files after it, which are missing. Add them.")
    count = min(len(rows) for rows in parts.values())
    columns = [Column("time", "s", parts[min(parts)][:count, 0])]
    for number, (label, unit) in described.items():
        part, at = divmod(number - 1, CHANNELS_PER_FILE)
        if part + 1 in parts and at + 1 < parts[part + 1].shape[1]:
            columns.append(Column(label, unit, parts[part + 1][:count, at + 1]))
    warnings = []
    if absent := len(described) + 1 - len(columns):
        warnings.append(f"{absent} of its {len(described)} channels are in .out files that are missing.")
    if any(len(rows) > count for rows in parts.values()):
        warnings.append(f"Its .out files differ in length, and were all cut to the shortest, {count:,} samples.")
    return replace(recording_of("PSCAD output", columns), warnings=tuple(warnings))


def _part_number(inf: str, other: str) -> int:
    """1 for the .inf's own _01.out or its only .out, and 0 for any file that is not one of its parts."""
    if folded(other) == f"{folded(stem(inf))}.out":
        return 1
    match = re.fullmatch(r"(.*)_(\d{2,3})\.out", folded(other), re.ASCII)
    return int(match[2]) if match and match[1] == folded(stem(inf)) else 0


def _descriptions(text: str) -> dict[int, tuple[str, str]]:
    """Each channel's name and unit by its number."""
    described = {}
    for line in lines_of(text):
        if number := re.match(r"PGB\( *(\d{1,6}) *\)", line):
            fields = dict(re.findall(r'\b(Desc|Units)="([^"]*)"', line))
            described[int(number[1])] = (fields.get("Desc", "").strip() or number[0], fields.get("Units", "").strip())
    return described


def _rows(data: bytes) -> Numbers:
    """The first line is the run's title, and may be blank."""
    data = narrow(data)
    title, _, rest = data[:BLOCK_BYTES].partition(b"\n")
    delimiter = delimiter_of(lines_of(decode(rest[:SNIFFED_BYTES])))
    is_numbers = all(number_or_none(cell) is not None for cell in decode(title).strip().split(delimiter))
    return read_rows(data, delimiter, start=0 if is_numbers else len(title))
