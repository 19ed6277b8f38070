"""Small SEL text reports, ATP plot files, PQDIF files and workbooks, laid out from each format's description."""

import io
import struct
import zlib
from uuid import UUID

import numpy as np
import openpyxl

from tests.locator.recordings.formats.files import zipped

EVE_ROWS = [(100, -50, 7.5), (30, 60, -2.5), (-100, 50, -7.5), (-30, -60, 2.5)] * 3


def eve(rows=EVE_ROWS, *, per_cycle=4, units="Pri", marks=True, ending="Frequency: 60.00"):
    """Its trigger is at row 5, and it trips at row 6."""
    lines = ["=>>EVE 1", "", f"{'FEEDER 7':<34}Date: 03/04/21  Time: 05:06:07.250", "MILL ROAD", ""]
    lines += ["FID=SEL-351S-7-R512-V0   CID=1234", "", f"  Currents (Amps {units}) Voltages (kV {units})"]
    lines += [f"{'T5':>31}", "     IA     IB     IC     VA R2"]
    flags = ["51 50", "PG PG"]
    for at, (ia, ib, va) in enumerate(rows):
        if at % per_cycle == 0:
            lines.append(f"[{at // per_cycle + 1}]" if marks else "")
            flags.append(f"[{at // per_cycle + 1}]")
        lines.append(f"{ia:7.0f}{ib:7.0f}{-ia - ib:7.0f}{va:7.1f}{'>' if at == 5 else ' '}{'*' if at > 5 else '.'}*")
        flags.append(".p .." if at > 3 else ".. ..")
    lines += ["", "Protection and Control Elements", "", *flags, "", f"Event: AG T   Location: 2.85   {ending}", ""]
    lines += ["CTR   = 120      PTR   = 180.00", "Z1MAG = 2.14     Z1ANG = 68.86    LL    = 4.84", "=>>"]
    return "\r\n".join(lines).encode()


def pl4(named, step_s=1e-4, *, padding=0, plotted=1):
    """`named` holds each variable's samples by its type and two nodes."""
    rows = np.column_stack([np.arange(len(next(iter(named.values())))) * step_s * plotted, *named.values()])
    names = b"".join(f"{kind:4}{first:6}{second:6}".encode() for kind, first, second in named) + bytes(padding)
    first = 81 + len(names)
    head = b"\x8401-Feb-24  10:20:30" + bytes(20) + struct.pack("<fI", step_s, 0)
    head += struct.pack("<III", 2 * len(named), first, first + 4 * rows.size)
    return head.ljust(80, b"\0") + names + rows.astype("<f4").tobytes()


def _guid(first):
    return struct.pack("<I", first) + bytes(12)


def _collection(elements, at):
    """Elements are pairs of a tag and a list, a text, an array, a number, a (day, second) or a GUID's bytes."""
    table, heap = struct.pack("<I", len(elements)), b""
    for tag, value in elements:
        link = at + 4 + 28 * len(elements) + len(heap)
        if isinstance(value, list):
            shape, physical, data = 1, 0, _collection(value, link)
        elif isinstance(value, str):
            shape, physical, data = 3, 10, struct.pack("<I", len(value) + 1) + value.encode() + b"\0"
        elif isinstance(value, np.ndarray):
            shape, physical = 3, {"int16": 21, "float64": 41}[value.dtype.name]
            data = struct.pack("<I", len(value)) + value.tobytes()
        elif isinstance(value, tuple | bytes):
            shape, physical, data = (2, 60, value) if isinstance(value, bytes) else (2, 50, struct.pack("<Id", *value))
        else:
            physical, form = (41, "<d") if isinstance(value, float) else (32, "<I4x")
            table += _guid(tag) + bytes([2, physical, 1, 0]) + struct.pack(form, value)
            continue
        table += _guid(tag) + bytes([shape, physical, 0, 0]) + struct.pack("<II", link, len(data))
        heap += data
    return table + heap


def _definition(name, phase, measured, units, kind):
    time = [(0xB48D859C, _guid(0xC690E862)), (0xB48D859B, 2), (0xB48D85A1, 4)]
    value = [(0xB48D859C, _guid(0x67F6AF97)), (0xB48D859B, units), (0xB48D85A1, 3)]
    series = [(0xB48D859A, time), (0xB48D859A, value)]
    facts = [(0xB48D8590, name), (0xB48D8591, phase), (0xC690E872, measured), (0xB48D8592, _guid(kind))]
    return 0xB48D858E, [*facts, (0xB48D8598, series)]


def observation(channels, second=36_000.5):
    """`channels` holds counts and a step by the index of VA, IA, Breaker or VA rms. None shares the first's times."""
    instances = []
    for index, (counts, step_s) in channels.items():
        time = [(0x3D786F99, np.array([1, len(counts), step_s]))] if step_s else [(0x8973861F, 0), (0x89738620, 0)]
        values = [(0x3D786F99, np.array(counts, np.int16)), (0x3D786F96, 0.5), (0x3D786F97, 0.0 if index == 2 else 1.0)]
        instances.append((0x3D786F92, [(0xB48D858F, index), (0x3D786F93, [(0x3D786F94, time), (0x3D786F94, values)])]))
    # Day 45353 is 2 March 2024.
    times = [(0x3D786F8C, (45_353, second)), (0x3D786F8E, (45_353, second + 0.002))]
    return [(0x3D786F8A, "Sag"), *times, (0x3D786F91, instances)]


def pqdif(observations, *, packed=True, use_ratios=0):
    waveform, trend = 0x67F6AF80, 0x67F6AF82
    kinds = [
        ("VA", 1, 1, 6, waveform),
        ("IA", 1, 2, 7, waveform),
        ("Breaker", 0, 17, 0, trend),
        ("VA rms", 1, 1, 6, trend),
    ]
    source = [(0xB48D8587, "Meter 4"), (0xB48D8589, "Quay"), (0xB48D858D, [_definition(*each) for each in kinds])]
    ratios = [(0x3D786F9A, [(0xB48D858F, 1), (0x62F2818A, 600.0), (0x62F2818B, 5.0)])]
    settings = [(0x62F28181, use_ratios), (0x0FA118C3, 50.0), (0x62F28182, ratios)]
    records = [(0x89738606, [(0x8973861B, 2 * packed)]), (0x89738619, source), (0xB48D858C, settings)]
    records += [(0x8973861A, each) for each in observations]
    data = b""
    for at, (kind, elements) in enumerate(records):
        body = zlib.compress(_collection(elements, 0)) if packed and at else _collection(elements, 0)
        following = (len(data) + 64 + len(body)) * (at < len(records) - 1)
        head = UUID("4a111440-e49f-11cf-9900-505144494600").bytes_le + _guid(kind)
        data += (head + struct.pack("<III", 64, len(body), following)).ljust(64, b"\0") + body
    return data


def xlsx(rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def ods(rows):
    def cell(value):
        kind = 'value-type="string"' if isinstance(value, str) else f'value-type="float" office:value="{value}"'
        return f"<table:table-cell office:{kind}><text:p>{value}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    body = f'<office:spreadsheet><table:table table:name="Samples">{table}</table:table></office:spreadsheet>'
    content = f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": content,
        }
    )
