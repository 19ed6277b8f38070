"""PQDIF's physical layout: a chain of records, each a tree of tagged collections, scalars and vectors."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from uuid import UUID

import numpy as np

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.archive import check_packing
from locator.recordings.formats.encoding import decode
from locator.recordings.recording import Numbers

SIGNATURE = UUID("4a111440-e49f-11cf-9900-505144494600").bytes_le
# A GUID's first four bytes tell the standard's tags and values apart, so only those are read.
RECORD = struct.Struct("<16sI12xIII")
ELEMENT = struct.Struct("<I12xBB?xII")
COLLECTION, VECTOR = 1, 3
TEXT_TYPES = {10: 1, 11: 2}  # bytes a letter
TIMESTAMP = np.dtype([("day", "<u4"), ("second", "<f8")])
NUMBER_TYPES = {
    1: "u1", 2: "<u2", 3: "<u4", 20: "i1", 21: "<i2", 22: "<i4", 30: "u1", 31: "<u2", 32: "<u4", 40: "<f4", 41: "<f8",
    60: "<u4",
}  # fmt: skip
DTYPES = {code: np.dtype(name) for code, name in NUMBER_TYPES.items()} | {50: TIMESTAMP}
LONGEST_TEXT = 500
DEEPEST = 8
WHOLE_FILE_PACKED, RECORDS_PACKED = 1, 2
DAMAGED = "It is not a PQDIF file, or it is damaged. Export it again."


class Tag(IntEnum):
    CONTAINER = 0x89738606
    DATA_SOURCE = 0x89738619
    MONITOR_SETTINGS = 0xB48D858C
    OBSERVATION = 0x8973861A
    VERSION = 0x89738607
    COMPRESSION_STYLE = 0x8973861B
    APPLICATION = 0x89738623
    SERIAL_NUMBER = 0xB48D8585
    SOURCE_VERSION = 0xB48D8586
    SOURCE_NAME = 0xB48D8587
    SOURCE_OWNER = 0xB48D8588
    SOURCE_LOCATION = 0xB48D8589
    SOURCE_TIME_ZONE = 0xB48D858A
    CHANNEL_DEFINITIONS = 0xB48D858D
    DEFINITION_INDEX = 0xB48D858F
    CHANNEL_NAME = 0xB48D8590
    PHASE = 0xB48D8591
    QUANTITY_TYPE = 0xB48D8592
    QUANTITY_MEASURED = 0xC690E872
    SERIES_DEFINITIONS = 0xB48D8598
    UNITS = 0xB48D859B
    VALUE_TYPE = 0xB48D859C
    STORAGE_METHOD = 0xB48D85A1
    USE_TRANSDUCER = 0x62F28181
    CHANNEL_SETTINGS = 0x62F28182
    SYSTEM_SIDE = 0x62F2818A
    MONITOR_SIDE = 0x62F2818B
    NOMINAL_FREQUENCY = 0x0FA118C3
    OBSERVATION_NAME = 0x3D786F8A
    TIME_START = 0x3D786F8C
    TIME_TRIGGERED = 0x3D786F8E
    CHANNEL_INSTANCES = 0x3D786F91
    SERIES_INSTANCES = 0x3D786F93
    SCALE = 0x3D786F96
    OFFSET = 0x3D786F97
    VALUES = 0x3D786F99
    SHARED_CHANNEL = 0x8973861F
    SHARED_SERIES = 0x89738620


@dataclass(frozen=True, eq=False)
class Node:
    """A collection. What is absent or of the wrong kind reads as empty."""

    values: dict[int, "Node | Numbers | bytes"]
    members: list["Node"]

    def children(self, tag: Tag) -> list["Node"]:
        return value.members if isinstance(value := self.values.get(tag), Node) else []

    def text(self, tag: Tag) -> str:
        return " ".join(decode(value).split()) if isinstance(value := self.values.get(tag), bytes) else ""

    def array(self, tag: Tag) -> Numbers:
        return value if isinstance(value := self.values.get(tag), np.ndarray) else np.empty(0)

    def number(self, tag: Tag, otherwise: float = 0.0) -> float:
        array = self.array(tag)
        return float(array[0]) if len(array) and array.dtype != TIMESTAMP and np.isfinite(array[0]) else otherwise


class CutShort(InputError):
    pass


def records(data: bytes) -> Iterator[tuple[int, Node]]:
    """Each record's type and tree, in the file's order."""
    at, style, unpacked_bytes = 0, 0.0, 0
    while True:
        if at + RECORD.size > len(data):
            raise CutShort(DAMAGED)
        signature, kind, header_bytes, body_bytes, following = RECORD.unpack_from(data, at)
        end = at + header_bytes + body_bytes
        if signature != SIGNATURE or header_bytes < RECORD.size or 0 < following < end:
            raise InputError(DAMAGED)
        if end > len(data):
            raise CutShort(DAMAGED)
        body = data[at + header_bytes : end]
        if style == RECORDS_PACKED and body:
            body = _unpacked(body, unpacked_bytes, len(data))
            unpacked_bytes += len(body)
        tree = _Parser(body).tree()
        if kind == Tag.CONTAINER and (style := tree.number(Tag.COMPRESSION_STYLE)) == WHOLE_FILE_PACKED:
            raise InputError("It is compressed as a whole, which PQDIF has withdrawn. Export it as version 1.5.")
        yield kind, tree
        if not (at := following):
            return


def _unpacked(body: bytes, earlier_bytes: int, file_bytes: int) -> bytes:
    unpacker, parts = zlib.decompressobj(), []
    try:
        while not unpacker.eof and (part := unpacker.decompress(body, 2**22)):
            parts.append(part)
            body, earlier_bytes = unpacker.unconsumed_tail, earlier_bytes + len(part)
            limits.check_size(earlier_bytes)
            check_packing(earlier_bytes, file_bytes)
    except zlib.error as error:
        raise InputError(DAMAGED) from error
    return b"".join(parts)


class _Parser:
    """Links may point anywhere, so it reads no more elements than the record has room for."""

    def __init__(self, body: bytes) -> None:
        self.body, self.room = body, min(len(body) // ELEMENT.size, limits.MOST_CELLS)

    def tree(self) -> Node:
        try:
            return self._collection(0, 0) if self.body else Node({}, [])
        except (struct.error, ValueError) as error:
            raise InputError(DAMAGED) from error

    def _collection(self, at: int, depth: int) -> Node:
        (count,) = struct.unpack_from("<I", self.body, at)
        self.room -= count
        if self.room < 0 or depth > DEEPEST:
            raise InputError(DAMAGED)
        node = Node({}, [])
        for place in range(at + 4, at + 4 + count * ELEMENT.size, ELEMENT.size):
            tag, shape, physical, is_embedded, link, _ = ELEMENT.unpack_from(self.body, place)
            if shape == COLLECTION:
                node.values[tag] = child = self._collection(link, depth + 1)
                node.members.append(child)
            elif physical in DTYPES or physical in TEXT_TYPES:
                node.values[tag] = self._value(place + ELEMENT.size - 8 if is_embedded else link, shape, physical)
        return node

    def _value(self, at: int, shape: int, physical: int) -> Numbers | bytes:
        count = 1
        if shape == VECTOR:
            (count,), at = struct.unpack_from("<I", self.body, at), at + 4
        if physical in DTYPES:
            return np.frombuffer(self.body, DTYPES[physical], count, at)
        text = self.body[at : at + min(count, LONGEST_TEXT) * TEXT_TYPES[physical]]
        return (text if TEXT_TYPES[physical] == 1 else text.decode("utf-16-le", "replace").encode()).partition(b"\0")[0]
