"""The variables in a MATLAB file of level 4 or 5.

scipy's reader trusts the sizes and type codes in a file: a damaged one can exhaust the memory or crash the process.
This one reads only numbers, text, structures and cells, and never past the bytes that are there.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.archive import check_packing
from locator.recordings.recording import Numbers

Variable = tuple[str, Numbers | str]  # its path, such as "out.signals(2).values", and a matrix or a line of text
Element = tuple[int, memoryview]  # a type code and its bytes

HEADER_BYTES = 128
ELEMENT_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
TEXT_TYPES = {16: "u1", 17: "u2", 18: "u4"}
MATRIX, COMPRESSED = 14, 15
CELL, STRUCTURE, TEXT, NUMERIC = 1, 2, 4, range(6, 16)
COMPLEX_FLAG = 0x800
LEVEL_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
DEEPEST_NESTING = 6
LONGEST_TEXT = 200
MOST_ELEMENTS = 100_000
DAMAGED = "It is not a MATLAB file, or is damaged. Save it again with save(..., '-v7')."


def variables(data: bytes) -> list[Variable]:
    if data.startswith(b"MATLAB 7.3") or data[512:516] == b"\x89HDF":
        raise InputError("It is in MATLAB's HDF5 form (-v7.3). Save it again with save(..., '-v7').")
    order = {b"IM": "<", b"MI": ">"}.get(data[HEADER_BYTES - 2 : HEADER_BYTES])
    found: list[Variable] = []
    try:
        for path, value in _level_5(memoryview(data), order) if order else _level_4(data):
            # Writers in C pad names and text with NUL, which PostgreSQL cannot store.
            found.append((path.replace("\0", ""), value.replace("\0", "") if isinstance(value, str) else value))
            limits.check_count(len(found), MOST_ELEMENTS, "variables")
    except InputError:
        raise
    except (struct.error, zlib.error, ValueError, LookupError, OverflowError) as error:
        raise InputError(DAMAGED) from error
    return found


def _level_4(data: bytes) -> Iterator[Variable]:
    at = 0
    while at < len(data):
        order = "<" if 0 <= struct.unpack_from("<i", data, at)[0] < 1000 else ">"
        kind, rows, columns, imaginary, name_bytes = struct.unpack_from(f"{order}5I", data, at)
        if kind >= 2000 or not 0 < name_bytes <= LONGEST_TEXT:
            raise InputError(DAMAGED)
        name = data[at + 20 : at + 20 + name_bytes].rstrip(b"\x00").decode("latin-1")
        at += 20 + name_bytes
        values = np.frombuffer(data, order + LEVEL_4_TYPES[kind // 10 % 10], rows * columns, at)
        at += values.nbytes * (2 if imaginary else 1)
        if kind % 10 == 0 and not imaginary:
            yield name, values.reshape(columns, rows).T


def _level_5(data: memoryview, order: str) -> Iterator[Variable]:
    unpacked_bytes = 0
    for kind, content in _elements(data[HEADER_BYTES:], order):
        if kind == COMPRESSED:
            # The tag inside states the size, so it is known before the rest is unpacked.
            kind, size = struct.unpack(f"{order}2I", zlib.decompressobj().decompress(content[:1024], 8))
            unpacked_bytes += size
            limits.check_size(unpacked_bytes)
            check_packing(unpacked_bytes, len(data))
            content = memoryview(zlib.decompressobj().decompress(content, size + 8))[8:]
        if kind == MATRIX:
            yield from _matrix(content, order, None, depth=0)


def _elements(data: memoryview, order: str) -> list[Element]:
    elements: list[Element] = []
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, at)
        if kind >> 16:  # up to four bytes share the tag's own eight
            elements.append((kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]))
            at += 8
        elif at + 8 + size > len(data):
            raise InputError(DAMAGED)
        else:
            elements.append((kind, data[at + 8 : at + 8 + size]))
            at += 8 + size + (0 if kind == COMPRESSED else -size % 8)
        limits.check_count(len(elements), MOST_ELEMENTS, "variables")
    return elements


def _matrix(content: memoryview, order: str, path: str | None, depth: int) -> Iterator[Variable]:
    elements = _elements(content, order)
    if len(elements) < 4 or depth > DEEPEST_NESTING:
        return
    flags = struct.unpack_from(f"{order}I", elements[0][1])[0]
    kind, parts = flags & 0xFF, elements[3:]
    path = bytes(elements[2][1][:LONGEST_TEXT]).decode("latin-1") if path is None else path
    if kind in (CELL, STRUCTURE):
        for name, (_, child) in _children(path, parts, order, is_cell=kind == CELL):
            yield from _matrix(child, order, name, depth + 1)
    elif kind == TEXT:
        codes = np.frombuffer(parts[0][1], order + (ELEMENT_TYPES | TEXT_TYPES)[parts[0][0]])[:LONGEST_TEXT]
        text = (
            codes.tobytes().decode(errors="replace") if codes.itemsize == 1 else "".join(map(chr, codes.astype("u2")))
        )
        yield path, text.encode(errors="replace").decode()
    elif kind in NUMERIC and not flags & COMPLEX_FLAG and path:
        shape = [int(size) for size in np.frombuffer(elements[1][1][:32], f"{order}i4")]
        values = np.frombuffer(parts[0][1], order + ELEMENT_TYPES[parts[0][0]])
        if math.prod(shape) != len(values):
            raise InputError(DAMAGED)
        sizes = [size for size in shape if size != 1]
        if len(values) and len(sizes) <= 2:
            yield path, values.reshape([*sizes, 1, 1][:2], order="F")


def _children(path: str, parts: list[Element], order: str, *, is_cell: bool) -> Iterator[tuple[str, Element]]:
    if is_cell:
        yield from ((f"{path}{{{number}}}", part) for number, part in enumerate(parts, 1))
        return
    width, packed = max(1, struct.unpack_from(f"{order}i", parts[0][1])[0]), bytes(parts[1][1][:MOST_ELEMENTS])
    names = [packed[at : at + width].partition(b"\x00")[0].decode("latin-1") for at in range(0, len(packed), width)]
    for at, part in enumerate(parts[2:] if names else ()):
        number = f"({at // len(names) + 1})" if len(parts) - 2 > len(names) else ""
        yield f"{path}{number}.{names[at % len(names)][:LONGEST_TEXT]}", part
