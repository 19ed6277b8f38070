"""Small recordings written for the tests, each part of which a test can replace."""

import io
import struct
import zipfile

import numpy as np

from locator.recordings.formats import read

COUNTS = [[10, -20], [30, -40], [50, -60], [70, -80]]
ANALOG_LINES = ["1,IA,A,,A,0.5,1,0,-32767,32767,1,1,P", "2,VA,A,,kV,2,0,0,-32767,32767,1,1,P"]
PACKING = {"BINARY": "h", "BINARY32": "i", "FLOAT32": "f"}


def cfg(
    *,
    first="North,DFR,1999",
    analogs=ANALOG_LINES,
    statuses=(),
    rates=("1000,4",),
    start="02/03/2024,10:20:30.500000",
    trigger="02/03/2024,10:20:30.501000",
    data_type="ASCII",
    ending=("1",),
):
    counts = f"{len(analogs) + len(statuses)},{len(analogs)}A,{len(statuses)}D"
    status_lines = [f"{number},{name},,,0" for number, name in enumerate(statuses, 1)]
    rate_count = "0" if rates[0].startswith("0,") else str(len(rates))
    lines = [first, counts, *analogs, *status_lines, "50", rate_count, *rates, start, trigger, data_type, *ending]
    return "\r\n".join(lines) + "\r\n"


def dat(counts=COUNTS, *, stamps=None, data_type="ASCII", states=None):
    stamps = [1000 * at for at in range(len(counts))] if stamps is None else stamps
    rows = zip(range(1, len(counts) + 1), stamps, counts, states or [[]] * len(counts), strict=True)
    if data_type == "ASCII":
        return "".join(",".join(map(str, [n, stamp, *row, *bits])) + "\r\n" for n, stamp, row, bits in rows).encode()
    return b"".join(
        struct.pack(f"<II{len(row)}{PACKING[data_type]}", number, stamp % 2**32, *row)
        + sum(bit << at for at, bit in enumerate(bits)).to_bytes(2 * -(-len(bits) // 16), "little")
        for number, stamp, row, bits in rows
    )


def pair(config=None, data=None, name="r"):
    config = cfg() if config is None else config
    return {
        f"{name}.cfg": config.encode() if isinstance(config, str) else config,
        f"{name}.dat": dat() if data is None else data,
    }


def recording(config=None, data=None):
    return read(pair(config, data), "r.cfg")


def waveforms(signals, rate_hz=1000, *, lines=None, stamps=None, **config):
    """A FLOAT32 record of signals named like "IA [kA]"."""
    labels = [label.removesuffix("]").split(" [") for label in signals]
    lines = lines or [f"{at},{name},,,{unit},1,0,0,0,0,1,1,P" for at, (name, unit) in enumerate(labels, 1)]
    rows = np.column_stack(list(signals.values())).tolist()
    config = {"rates": (f"{rate_hz},{len(rows)}",), "data_type": "FLOAT32"} | config
    return pair(cfg(analogs=lines, **config), dat(rows, stamps=stamps or [0] * len(rows), data_type="FLOAT32"))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return packed.getvalue()


def cev(rows, *, per_cycle=4, summary='"IA"', summary_values="0"):
    head = [
        '"FID","0143"',
        '"FID=SEL-311C-R100","0A00"',
        '"MONTH","DAY","YEAR","HOUR","MIN","SEC","MSEC","0ACA"',
        '3,4,2021,5,6,7,250,"0400"',
        f'"FREQ","SAM/CYC_A","SAM/CYC_D","NUM_OF_CYC",{summary},"0B00"',
        f'50.00,{per_cycle},4,{len(rows) // per_cycle},{summary_values},"0500"',
        '"IA","VA(kV)","TRIG","TRIP * 52A 51G","0C00"',
    ]
    body = [f'{ia},{va},{mark},"{bits}","0600"' for ia, va, mark, bits in rows]
    return "\r\n".join([*head, *body, '"SETTINGS","02E1"', '"CTR = 120","0700"', "\x1a"]).encode()


def values(found, name):
    return next(channel for channel in found.channels if channel.name == name).values().tolist()
